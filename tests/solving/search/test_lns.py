"""Neighbourhoods cut out, solved and put back."""

from dataclasses import replace

import numpy as np
import pytest

from pam_core import City, Instance, Scenario
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.bounds import evidently_infeasible
from pam_core.solving.problem.score import is_valid, value_of
from pam_core.solving.search.annealing import Annealer
from pam_core.solving.search.lns import LNS
from tests.solving.brute_force import RULES, random_case


def annealed(problem, seed):
    return [solution for solution in Annealer(problem, seed).run(300) if solution]


def solutions_of(lns, steps):
    return filter(None, (lns.step() for _ in range(steps)))


@pytest.mark.parametrize("formulation", ["3", "4"])
def test_counting_units_finds_a_plan_within_the_radius_with_none_to_spare(formulation):
    instance, scenario = random_case(0, formulation, size=40, radius=20)
    fewest = annealed(build_problem(instance, replace(scenario, formulation="fewest-units")), 0)[-1]
    problem = build_problem(instance, replace(scenario, units=int(fewest.units.sum())))
    lns = LNS(problem, 0)
    found = solutions_of(lns, 200)
    within = next(solution for solution in found if problem.within_radius[problem.pairs_of(solution)].all())
    assert is_valid(problem, within) and not lns._needs_feasibility()


@pytest.mark.parametrize("rules", [[], ["max_moves"], ["host_serves_itself"]])
def test_neighbourhoods_put_back_into_the_map_only_improve_it(rules):
    problem = build_problem(*random_case(0, "4", rules, size=40))
    lns = LNS(problem, 0)
    found = list(solutions_of(lns, 12))
    values = [value_of(problem, solution) for solution in found]
    assert found and all(is_valid(problem, solution) for solution in found)
    assert values == sorted(values, reverse=True)


def test_a_seed_fixes_the_search():
    problem = build_problem(*random_case(0, "3", kind="plain", size=40))
    first, again = ([each.site.tolist() for each in solutions_of(LNS(problem, 3), 15)] for _ in range(2))
    assert first and first == again


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "split_demand"])
def test_every_solution_keeps_the_rules_while_units_are_traded(rule):
    for seed, formulation in enumerate(["2", "3", "fewest-units"]):
        problem = build_problem(*random_case(seed, formulation, [rule], size=14))
        if not evidently_infeasible(problem):
            lns = LNS(problem, seed)
            assert all(is_valid(problem, solution) for solution in solutions_of(lns, 25))


def test_counting_units_sends_a_large_city_far_only_where_nothing_else_fits():
    cities = tuple(City(name, name, demand) for name, demand in (("capital", 950), ("between", 20), ("far", 30)))
    places = np.array([0.0, 55, 110])
    problem = build_problem(Instance(cities, np.abs(places[:, None] - places)), Scenario(units=10, capacity=100))
    lns = LNS(problem, 0)
    assert lns._feasibility_lns._problem.pair_index(0, 1) == -1
    while lns._limits_travel:
        lns._seek_feasibility()
    while lns.best is None:
        lns._seek_feasibility()
    assert lns.best.site.tolist() == [1, 1, 1]
