"""Bounds, cuts and fixing, against enumeration on small cases and the plain MIP on larger ones."""

import itertools
import math
import random
import subprocess
import sys

import numpy as np
import pytest

from pam_core.solving.mip.exact import run_mip
from pam_core.solving.portfolio.any_plan import units_suffice
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.bounds import without_costly_pairs
from pam_core.solving.problem.layout import with_units
from pam_core.solving.problem.score import is_valid, value_of
from pam_core.solving.proof.cuts import capacity_row
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.greedy_drop import greedy_drop
from tests.solving.brute_force import KINDS, RULES, brute_force, random_case

MODELS = ("1", "2", "3", "4", "fewest-units")
WHOLE_CITY_RULES = [rule for rule in RULES if rule != "split_demand"]


def cases(kind, seeds, size=None):
    """Each model in turn, every other case under two rules; those with a stranded city never reach the tree."""
    for seed in seeds:
        rules = random.Random(seed).sample(WHOLE_CITY_RULES, 2 * (seed % 2))
        instance, scenario = random_case(seed, MODELS[seed % len(MODELS)], rules, kind, size)
        problem = build_problem(instance, scenario)
        if np.diff(problem.first_pair).all() and (problem.min_units <= problem.max_units).all():
            yield instance, scenario, problem


def assert_proves(problem, optimum, start):
    bounds = []
    tree = Tree(problem, start, bounds.append)
    while not tree.exhausted:
        tree.step()
        bounds.append(tree.bound)
    assert max(bounds, default=0) <= optimum + 1e-6
    # A tree left open hands over to the plain model, which happens when there is no plan at all.
    assert tree.proven or optimum == math.inf
    assert tree.value == pytest.approx(optimum, rel=1e-9, abs=1e-6)
    assert tree.best is None or is_valid(problem, tree.best)


def plain_optimum(problem):
    result = run_mip(problem, 600)
    assert result.proven
    return value_of(problem, result.solution)


def every_solution(problem):
    options = np.split(problem.site, problem.first_pair[1:-1])
    return [found for layout in itertools.product(*options) if (found := with_units(problem, np.array(layout)))]


@pytest.mark.parametrize("kind", KINDS)
def test_against_brute_force(kind):
    for instance, scenario, problem in cases(kind, range(40)):
        answer = brute_force(instance, scenario)
        for start in (None, greedy_drop(problem)):
            assert_proves(problem, answer.objective if answer else math.inf, start)


@pytest.mark.parametrize(
    "seeds", [range(10), pytest.param(range(10, 150), marks=pytest.mark.slow)], ids=["few", "many"]
)
@pytest.mark.parametrize("kind", KINDS)
def test_against_the_plain_model(kind, seeds):
    for _, _, problem in cases(kind, seeds, size=11):
        assert_proves(problem, plain_optimum(problem), greedy_drop(problem))


@pytest.mark.parametrize("kind", KINDS)
def test_the_fewest_units_suffice_and_one_less_does_not(kind):
    for _, _, problem in cases(kind, range(4, 40, len(MODELS)), size=9):
        if math.isfinite(fewest := plain_optimum(problem)):
            assert units_suffice(problem, int(fewest), lambda: False).solution.units.sum() == fewest
            assert units_suffice(problem, int(fewest) - 1, lambda: False).solution is None


@pytest.mark.parametrize("kind", KINDS)
def test_no_capacity_cut_removes_a_solution(kind):
    checked = 0
    for _, _, problem in cases(kind, range(10), size=4):
        pricer, solutions = Tree(problem, None).pricer, every_solution(problem)
        for area in map(np.array, itertools.product([False, True], repeat=problem.size)):
            row = capacity_row(pricer, area) if area.any() else None
            for solution in solutions if row else ():
                served_inside = row.weights[solution.home[area[solution.site]]].sum()
                assert solution.units[area].sum() - served_inside >= row.lower
                checked += 1
    assert checked


@pytest.mark.parametrize("kind", KINDS)
def test_pruning_costly_pairs_keeps_every_solution_as_good(kind):
    for _, _, problem in cases(kind, range(10), size=4):
        for solution in every_solution(problem):
            assert is_valid(without_costly_pairs(problem, value_of(problem, solution)), solution)


def test_an_easy_case_is_proven_without_loading_numba():
    code = """
import sys
from pam_core import load_case
from pam_core.solving.compiling import interpreting as compiled
from pam_core.solving.search import greedy_drop
from pam_core.solving.proof import tree
from pam_core.solving.problem.arrays import build_problem
compiled._PATIENCE = 600
problem = build_problem(*load_case("m1"))
search = tree.Tree(problem, greedy_drop.greedy_drop(problem))
while not search.exhausted:
    search.step()
print(search.proven, "numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "False"]
