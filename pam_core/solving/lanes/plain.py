"""The plain MIP of every question: what `--solver cbc` and `--solver highs` run, and `auto` falls back on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pam_core.model.scenario import Formulation, Solver
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Goal
from pam_core.solving.mip.referee import Outcome, Watch
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import TWO_STAGES, objective
from pam_core.solving.running.board import Board


def run_on_board(problem: Problem, board: Board, watch: dict[str, Any] | None = None, **options: Any) -> Outcome:
    """Posts the engine's solutions, and its bounds if the goal is the objective, unless `watch` says otherwise."""
    posting = Watch(board.post_solution, should_stop=lambda: board.seconds_left() <= 0)
    posting = replace(posting if "goal" in options else replace(posting, on_bound=board.post_bound), **watch or {})
    if problem.has_every_pair:
        return run_mip(problem, board.seconds_left(), posting, seed=board.seed, **options)
    outcome = run_mip(problem, board.seconds_left(), replace(posting, on_bound=lambda bound: None), **options)
    return Outcome(outcome.solution, None, False)


def conclude(board: Board, outcome: Outcome[Solution]) -> None:
    if outcome.proven and outcome.solution:
        board.post_optimal(outcome.solution)
    elif outcome.proven:
        board.post_infeasible()


def solve_plainly(problem: Problem, board: Board, solver: Solver, start: Solution | None = None) -> None:
    def reach(radius: float, _: Callable[[], bool]) -> Outcome[Solution]:
        return run_on_board(problem.keeping(problem.distance <= radius), board, solver=solver, goal=Goal.ANY)

    minimax = problem.formulation == Formulation.MINIMAX
    first = (
        shortest_radius(problem, board, reach) if minimax else run_on_board(problem, board, solver=solver, start=start)
    )
    if first.proven and first.bound is not None and problem.formulation in TWO_STAGES:
        break_tie(problem, board, solver, first.bound, first.solution)
    else:
        conclude(board, first)


def break_tie(problem: Problem, board: Board, solver: Solver, value: float, start: Solution | None) -> None:
    """The second stage: least travel among the solutions whose objective is `value`, proven the best."""
    board.post_bound(value)
    tied, served = (problem, int(value)) if problem.may_leave_out else (problem.keeping(problem.distance <= value), 0)
    outcome = run_on_board(tied, board, solver=solver, goal=Goal.COST, start=start, least_served=served)
    if outcome.solution:
        conclude(board, outcome)


def shortest_radius(problem: Problem, board: Board, reach: Callable[[float, Callable[[], bool]], Outcome]) -> Outcome:
    """Halves the interval of radii; the bound is the shortest. Gives up once every radius left is undecided.

    `reach` looks for a solution within a radius, and may stop when its second argument says that one is known.
    """
    radii, found = np.unique(problem.distance), None
    low, undecided = int(np.searchsorted(radii, board.best_bound() or 0.0)), len(radii)

    def high() -> int:
        best = board.best_solution()
        return int(np.searchsorted(radii, objective(problem, best))) if best else len(radii)

    while low < (top := min(undecided, high())) and board.seconds_left() > 0:
        # Growing from below keeps the models small.
        probe = min((low + top - 1) // 2, int(np.searchsorted(radii, 1.5 * radii[low] + radii[-1] / 50)))
        outcome = reach(radii[probe], lambda: high() <= probe)  # noqa: B023
        if outcome.solution:
            board.post_solution(found := outcome.solution)
        elif outcome.proven:
            low = probe + 1
            board.post_bound(radii[min(low, len(radii) - 1)])
        else:
            undecided = probe
    return Outcome(found, float(radii[low]) if low < len(radii) else None, low >= high())
