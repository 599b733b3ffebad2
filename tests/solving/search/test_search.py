"""Local search keeps every rule and follows its seed."""

import subprocess
import sys
from dataclasses import replace

import pytest

from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.layout import value_of
from pam_core.solving.problem.score import is_valid
from pam_core.solving.search.annealing import Annealer
from pam_core.solving.search.dropping_units import construct
from pam_core.solving.search.improver import Improver
from pam_core.solving.search.squeezing import Squeezer
from tests.solving.brute_force import RULES, random_case


def annealed(problem, seed):
    return [solution for solution in Annealer(problem, seed).run(300) if solution]


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "split_demand"])
def test_every_solution_keeps_the_rules(rule):
    found = 0
    for seed, formulation in enumerate(["1", "4", "fewest-units", "max-coverage"] * 3):
        problem = build_problem(*random_case(seed, formulation, [rule], size=14))
        solutions = [*filter(None, [construct(problem)]), *annealed(problem, seed)]
        assert all(is_valid(problem, solution) for solution in solutions)
        found += len(solutions)
    assert found


def test_a_seed_fixes_the_search():
    problem = build_problem(*random_case(1, "4", size=60))
    first, again, other = ([each.site.tolist() for each in annealed(problem, seed)] for seed in (5, 5, 6))
    assert first == again != other


@pytest.mark.parametrize("rules", [[], ["max_moves"], ["host_serves_itself"]])
def test_areas_put_back_into_the_map_only_improve_it(rules):
    problem = build_problem(*random_case(0, "4", rules, size=40))
    improver = Improver(problem, 0)
    found = [solution for _ in range(12) for solution in improver.step()]
    values = [value_of(problem, solution) for solution in found]
    assert found and all(is_valid(problem, solution) for solution in found)
    assert values == sorted(values, reverse=True)


@pytest.mark.parametrize("formulation", ["3", "4"])
def test_counting_units_finds_a_plan_within_the_radius_with_none_to_spare(formulation):
    instance, scenario = random_case(0, formulation, size=40, radius=20)
    fewest = annealed(build_problem(instance, replace(scenario, formulation="fewest-units")), 0)[-1]
    problem = build_problem(instance, replace(scenario, units=int(fewest.units.sum())))
    squeezer = Squeezer(problem, 0)
    assert squeezer.may_help(None, 0)
    found = next(solution for _ in range(50) for solution in squeezer.step())
    assert is_valid(problem, found) and not squeezer.may_help(found, 0)


def test_an_easy_case_is_proven_without_loading_numba():
    code = """
import sys
from pam_core import load_case
from pam_core.solving.compiling import interpreting as compiled
from pam_core.solving.search import dropping_units as construct
from pam_core.solving.proof import tree
from pam_core.solving.problem.arrays import build_problem
compiled._PATIENCE = 600
problem = build_problem(*load_case("m1"))
search = tree.Tree(problem, construct.construct(problem))
while not search.exhausted:
    search.step()
print(search.proven, "numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "False"]
