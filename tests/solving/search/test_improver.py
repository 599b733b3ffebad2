"""Areas cut out, solved and put back."""

import pytest

from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.score import is_valid, value_of
from pam_core.solving.search.improver import Improver
from tests.solving.brute_force import random_case


@pytest.mark.parametrize("rules", [[], ["max_moves"], ["host_serves_itself"]])
def test_areas_put_back_into_the_map_only_improve_it(rules):
    problem = build_problem(*random_case(0, "4", rules, size=40))
    improver = Improver(problem, 0)
    found = [solution for _ in range(12) for solution in improver.step()]
    values = [value_of(problem, solution) for solution in found]
    assert found and all(is_valid(problem, solution) for solution in found)
    assert values == sorted(values, reverse=True)
