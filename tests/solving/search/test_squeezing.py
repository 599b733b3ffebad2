"""Counting units to reach the radius."""

from dataclasses import replace

import pytest

from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.score import is_valid
from pam_core.solving.search.annealing import Annealer
from pam_core.solving.search.squeezing import Squeezer
from tests.solving.brute_force import random_case


def annealed(problem, seed):
    return [solution for solution in Annealer(problem, seed).run(300) if solution]


@pytest.mark.parametrize("formulation", ["3", "4"])
def test_counting_units_finds_a_plan_within_the_radius_with_none_to_spare(formulation):
    instance, scenario = random_case(0, formulation, size=40, radius=20)
    fewest = annealed(build_problem(instance, replace(scenario, formulation="fewest-units")), 0)[-1]
    problem = build_problem(instance, replace(scenario, units=int(fewest.units.sum())))
    squeezer = Squeezer(problem, 0)
    assert squeezer.may_help(None, 0)
    found = next(solution for _ in range(50) for solution in squeezer.step())
    assert is_valid(problem, found) and not squeezer.may_help(found, 0)
