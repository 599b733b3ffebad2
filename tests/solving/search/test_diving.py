"""Dives, and the crossover of two plans."""

from dataclasses import replace

import numpy as np
import pytest

from pam_core import City, Instance, Scenario
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.bounds import evidently_infeasible
from pam_core.solving.problem.layout import with_units
from pam_core.solving.problem.score import is_valid, total_cost
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.beam_construction import dual_prices
from pam_core.solving.search.greedy_drop import greedy_drop
from pam_core.solving.search.neighbourhoods import crossover
from pam_core.solving.search.operators import Subproblem, by_diving
from tests.solving.brute_force import RULES, random_case


def dived(problem, start):
    part = Subproblem(problem, start, dual_prices(problem, start), total_cost(problem, start))
    return by_diving(part, np.random.default_rng(0))[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_dive_comes_near_the_optimum_from_a_greedy_plan(seed):
    instance, scenario = random_case(seed, "fewest-units", kind="plain", size=50)
    units = int(greedy_drop(build_problem(instance, scenario)).units.sum())
    problem = build_problem(instance, replace(scenario, formulation="4", units=units))
    start = greedy_drop(problem)
    found, optimum = dived(problem, start), Tree(problem, start).search(np.inf).value
    assert is_valid(problem, found) and total_cost(problem, start) > optimum
    assert optimum - 1e-6 <= total_cost(problem, found) <= 1.03 * optimum


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "split_demand"])
def test_a_dive_keeps_every_rule_and_loses_nothing(rule):
    cases = [random_case(seed, "4", [rule], size=20) for seed in range(8)]
    problems = [
        build_problem(instance, replace(scenario, units=scenario.units * 4 // 3)) for instance, scenario in cases
    ]
    starts = [(problem, greedy_drop(problem)) for problem in problems if not evidently_infeasible(problem)]
    found = [(problem, start, end) for problem, start in starts if start and (end := dived(problem, start))]
    assert found
    for problem, start, end in found:
        assert is_valid(problem, end) and total_cost(problem, end) <= total_cost(problem, start)


def test_crossover_takes_the_better_host_of_each_pair_of_towns():
    cities = tuple(City(str(number), str(number), demand) for number, demand in enumerate([90, 10, 10, 90]))
    places = np.array([0.0, 10, 500, 510])
    problem = build_problem(Instance(cities, np.abs(places[:, None] - places)), Scenario(units=2, capacity=100))
    west, east = (with_units(problem, np.array(layout)) for layout in ([0, 0, 2, 2], [1, 1, 3, 3]))
    assert crossover(problem, west, east).site.tolist() == crossover(problem, east, west).site.tolist() == [0, 0, 3, 3]


def test_crossover_moves_a_unit_only_together_with_the_place_that_gives_it_up():
    cities = tuple(City(str(number), str(number), demand) for number, demand in enumerate([60, 40, 10, 90]))
    places = np.array([0.0, 10, 500, 510])
    problem = build_problem(Instance(cities, np.abs(places[:, None] - places)), Scenario(units=3, capacity=100))
    better, worse = (with_units(problem, np.array(layout)) for layout in ([0, 1, 3, 3], [0, 0, 2, 3]))
    assert crossover(problem, worse, better).site.tolist() == [0, 1, 3, 3]
    assert crossover(problem, better, worse) is better
