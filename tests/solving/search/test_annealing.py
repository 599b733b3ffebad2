"""Annealing keeps every rule and follows its seed."""

import pytest

from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.score import is_valid
from pam_core.solving.search.annealing import Annealer
from pam_core.solving.search.greedy_drop import greedy_drop
from tests.solving.brute_force import RULES, random_case


def annealed(problem, seed):
    return [solution for solution in Annealer(problem, seed).run(300) if solution]


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "split_demand"])
def test_every_solution_keeps_the_rules(rule):
    found = 0
    for seed, formulation in enumerate(["1", "4", "fewest-units", "max-coverage"] * 3):
        problem = build_problem(*random_case(seed, formulation, [rule], size=14))
        solutions = [*filter(None, [greedy_drop(problem)]), *annealed(problem, seed)]
        assert all(is_valid(problem, solution) for solution in solutions)
        found += len(solutions)
    assert found


def test_a_seed_fixes_the_search():
    problem = build_problem(*random_case(1, "4", size=60))
    first, again, other = ([each.site.tolist() for each in annealed(problem, seed)] for seed in (5, 5, 6))
    assert first == again != other
