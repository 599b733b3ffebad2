"""The plain MIP of every question, as a lane: what `--solver cbc` and `--solver highs` run."""

from dataclasses import replace

import numpy as np

from pam_core.model.scenario import Formulation, Solver
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Goal
from pam_core.solving.mip.referee import Outcome, Watch
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.bounds import simple_bound
from pam_core.solving.problem.score import objective
from pam_core.solving.running.board import Board


def watching(board: Board, *, bounds: bool) -> Watch:
    """Posts an engine's solutions, and its bounds where they hold for the full problem's objective."""
    watch = Watch(board.post_solution, should_stop=lambda: board.seconds_left() <= 0)
    return replace(watch, on_bound=board.post_bound) if bounds else watch


def solve_plainly(problem: Problem, board: Board, solver: Solver, start: Solution | None = None) -> None:
    if problem.formulation == Formulation.MINIMAX:
        first = _shortest_radius(problem, board, solver)
    else:
        watch = watching(board, bounds=True)
        first = run_mip(problem, board.seconds_left(), watch, solver=solver, start=start, seed=board.seed)
    if not first.proven:
        return
    if first.solution is None:
        board.post_infeasible()
    elif problem.formulation in (Formulation.MINIMAX, Formulation.MAX_COVERAGE):
        board.post_solution(first.solution)
        break_tie(problem, board, solver, objective(problem, first.solution), first.solution)
    else:
        board.post_optimal(first.solution)


def break_tie(problem: Problem, board: Board, solver: Solver, value: float, start: Solution | None) -> None:
    """The second stage: least travel among the solutions whose objective is `value`, proven the best."""
    board.post_bound(value)
    minimax = problem.formulation == Formulation.MINIMAX
    outcome = run_mip(
        problem.keeping(problem.distance <= value) if minimax else problem,
        board.seconds_left(),
        watching(board, bounds=False),
        solver=solver,
        goal=Goal.COST,
        start=start,
        least_served=0 if minimax else int(value),
        seed=board.seed,
    )
    if outcome.proven and outcome.solution:
        board.post_optimal(outcome.solution)


def _shortest_radius(problem: Problem, board: Board, solver: Solver) -> Outcome:
    """Grows the radius until there is a plan, which keeps the models small, then halves the interval."""
    radii, best = np.unique(problem.distance), None
    low = int(np.searchsorted(radii, simple_bound(problem)))
    while low < (high := int(np.searchsorted(radii, objective(problem, best))) if best else len(radii)):
        board.post_bound(radii[low])
        wider = int(np.searchsorted(radii, 1.5 * radii[low] + radii[-1] / 50))
        probe = (low + high - 1) // 2 if best else min(wider, high - 1)
        within = problem.keeping(problem.distance <= radii[probe])
        watch = watching(board, bounds=False)
        outcome = run_mip(within, board.seconds_left(), watch, solver=solver, goal=Goal.ANY, seed=board.seed)
        if outcome.solution:
            best = outcome.solution
        elif outcome.proven:
            low = probe + 1
        else:
            return Outcome(best, None, False)
    return Outcome(best, None, True)
