"""Any PuLP model, on both engines."""

import itertools

import numpy as np
import pulp
import pytest

from pam_core.model import Solver
from pam_core.solving.mip.validation import Callbacks, run_pulp

pytestmark = pytest.mark.parametrize("solver", [Solver.CBC, Solver.HIGHS])
WEIGHTS, PROFITS = np.array([12, 7, 11, 8, 9, 6, 14]), np.array([24, 13, 23, 15, 16, 11, 29])
BEST = 100 + max(PROFITS @ picks for picks in itertools.product([0, 1], repeat=7) if WEIGHTS @ picks <= 33)


def knapsack():
    model = pulp.LpProblem("knapsack", pulp.LpMaximize)
    picks = [model.add_variable(f"pick_{9 - number}", cat="Binary") for number in range(7)]
    model += pulp.lpDot(PROFITS.tolist(), picks) + 100
    model += pulp.lpDot(WEIGHTS.tolist(), picks) <= 33, "room"
    return model, picks


@pytest.mark.parametrize("start", [None, {"pick_9": 1}, {f"pick_{9 - number}": 1 for number in range(7)}])
def test_a_maximum_is_proven_from_no_start_a_poor_one_or_an_invalid_one(solver, start):
    (model, picks), solutions, bounds = knapsack(), [], []
    result = run_pulp(model, 60, Callbacks(solutions.append, bounds.append), solver=solver, start=start)
    assert (result.proven, result.bound) == (True, BEST)
    assert 100 + PROFITS @ [result.solution[pick.name] for pick in picks] == BEST
    assert solutions[-1] == result.solution and all(bound >= BEST for bound in bounds)


def test_no_solution_is_proven(solver):
    model, picks = knapsack()
    model += pulp.lpSum(picks) >= 6
    result = run_pulp(model, 60, solver=solver)
    assert (result.solution, result.bound, result.proven) == (None, None, True)


def test_fractions_and_free_variables(solver):
    model = pulp.LpProblem()
    share, count = model.add_variable("share"), model.add_variable("count", 0, cat="Integer")
    model += 7 * share + 3 * count
    model += 3 * share + count >= -1_000_000
    result = run_pulp(model, 60, solver=solver)
    assert result.proven and result.solution == pytest.approx({"share": -1_000_000 / 3, "count": 0})


def test_a_model_with_no_whole_variable(solver):
    model, picks = knapsack()
    for pick in picks:
        pick.cat = pulp.LpContinuous
    result = run_pulp(model, 60, solver=solver, gap=0.1)
    assert (result.proven, result.bound) == (True, pytest.approx(168))


def hard_model():
    model, chance = pulp.LpProblem("wide", pulp.LpMaximize), np.random.default_rng(0)
    picks = [model.add_variable(f"pick_{number}", cat="Binary") for number in range(200)]
    model += pulp.lpDot(chance.integers(900, 999, 200).tolist(), picks)
    for _ in range(30):
        model += pulp.lpDot(chance.integers(1, 999, 200).tolist(), picks) <= 25_000
    return model


def test_a_gap_ends_a_run_unproven_with_a_true_bound(solver):
    model = hard_model()
    result = run_pulp(model, 600, solver=solver, gap=0.2)
    value = sum(result.solution[pick.name] * profit for pick, profit in model.objective.items())
    assert not result.proven and value < result.bound <= 1.25 * value


def test_a_run_with_no_time_keeps_its_start_and_proves_nothing(solver):
    result = run_pulp(hard_model(), 0, solver=solver, start={"pick_0": 1})
    assert result.solution and not result.proven
