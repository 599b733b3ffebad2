"""Table 1 of the paper, through the public API: five instances by default, all twenty with `-m slow`."""

from dataclasses import replace

import pytest

from benchmarks.references import TABLE_1, or_library
from pam_core import Status, solve

QUICK = {1, 2, 4, 6, 13}
NUMBERS = [*QUICK, *(pytest.param(number, marks=pytest.mark.slow) for number in TABLE_1)]


def solved(test_data, number, formulation):
    instance, scenario = or_library(test_data, number, formulation)
    return solve(instance, replace(scenario, time_limit=600))


@pytest.mark.parametrize("number", NUMBERS)
def test_model_1(test_data, number):
    plan, published = solved(test_data, number, "1"), TABLE_1[number]
    expected = (Status.INFEASIBLE, None) if published.excess else (Status.OPTIMAL, published.objective)
    assert (plan.status, plan.objective) == expected


@pytest.mark.parametrize("number", NUMBERS)
def test_model_2(test_data, number):
    plan, published = solved(test_data, number, "2"), TABLE_1[number]
    assert (plan.status, plan.objective, plan.total_excess) == (Status.OPTIMAL, published.objective, published.excess)
    assert plan.total_distance + plan.penalty == published.objective
