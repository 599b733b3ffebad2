"""The beam search: exact where its beam holds everything, valid always."""

import math

import numpy as np
import pytest

from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.score import is_valid, value_of
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.beam_construction import (
    DualPrices,
    beam_applies,
    beam_from_any_side,
    beam_search,
    dual_prices,
    inward_order,
)
from pam_core.solving.search.lns import LNS
from tests.solving.brute_force import KINDS, random_case


def proven_best(problem):
    tree = Tree(problem, None)
    while not tree.exhausted:
        tree.step()
    assert tree.proven
    return tree.best


def solvable(kind, size, rules=()):
    for seed, formulation in enumerate("1234" * 3):
        problem = build_problem(*random_case(seed, formulation, rules, kind, size))
        if np.diff(problem.first_pair).all() and (best := proven_best(problem)):
            yield problem, best


@pytest.mark.parametrize("kind", KINDS)
def test_a_wide_beam_finds_the_optimum_from_any_side_and_nothing_below_it(kind):
    cases = list(solvable(kind, 6))
    for centre, (problem, best) in enumerate(cases):
        value, order = value_of(problem, best), inward_order(problem, centre % problem.size)
        no_prices = DualPrices(np.zeros(problem.size), 0.0)
        found, _ = beam_search(problem, no_prices, order, 500, 2 * value + 1)
        assert is_valid(problem, found) and value_of(problem, found) == pytest.approx(value)
        assert beam_search(problem, no_prices, order, 500, value - 1e-3)[0] is None
    assert cases


@pytest.mark.parametrize("rules", [[], ["max_units_per_city"], ["barred"], ["candidate"], ["within_region"]])
def test_prices_lead_a_beam_that_cannot_hold_everything_to_the_optimum(rules):
    hits = []
    for problem, best in solvable("tight", 18, rules):
        value = value_of(problem, best)
        found, _ = beam_from_any_side(
            problem, dual_prices(problem, best), 700, 1.5 * value + 1, np.random.default_rng(0)
        )
        assert found is None or is_valid(problem, found)
        hits.append(math.isclose(value_of(problem, found), value))
    assert np.mean(hits) >= 0.75


def test_the_order_runs_inward_over_usable_trips():
    instance, scenario = random_case(0, "4", kind="real-valued", size=12)
    order = inward_order(build_problem(instance, scenario), 3)
    assert sorted(order) == list(range(12)) and order[-1] == 3


@pytest.mark.parametrize("rule", ["pinned", "host_serves_itself"])
def test_rules_that_place_units_are_left_to_the_other_methods(rule):
    assert beam_applies(build_problem(*random_case(0, "4", size=12)))
    assert not beam_applies(build_problem(*random_case(0, "4", [rule], size=12)))


def test_a_dearer_fresh_start_never_reaches_the_caller():
    problem = build_problem(*random_case(0, "4", kind="tight", size=30))
    lns = LNS(problem, 0)
    found = [solution for _ in range(10) if (solution := lns.step())]
    values = [value_of(problem, solution) for solution in found]
    assert lns.spent["restart"] and all(is_valid(problem, solution) for solution in found)
    assert values == sorted(values, reverse=True) and values[-1] == value_of(problem, lns.best)
