"""The lane that proves: minimax, max-coverage and split demand under `auto`.

It takes only objective values from the other lane, never a plan, so the plan that it proves is the same on every run.
"""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from pam_core.model.scenario import Formulation, Solver
from pam_core.solving.lanes import whole_cities
from pam_core.solving.lanes.plain import break_tie, watching
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Goal
from pam_core.solving.mip.referee import Outcome, Watch
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import objective
from pam_core.solving.proof.probes import units_suffice
from pam_core.solving.running.board import Board
from pam_core.solving.search.first_plan import first_solution
from pam_core.solving.search.tidy import with_spare_units_placed

_NEAREST = 40
_OVER_THE_RADIUS = 6
_FIRST_PATIENCE = 0.5


def prove(problem: Problem, board: Board) -> None:
    start = first_solution(problem)
    if start:
        board.post_solution(start)
    if problem.formulation == Formulation.MINIMAX:
        _prove_minimax(problem, board)
    elif problem.formulation == Formulation.MAX_COVERAGE:
        _prove_coverage(problem, board, start)
    elif problem.formulation == Formulation.FEWEST_UNITS:
        _conclude(board, run_mip(problem, board.seconds_left(), watching(board, bounds=True), seed=board.seed))
    else:
        _prove_on_near_pairs(problem, board)


def _conclude(board: Board, outcome: Outcome) -> None:
    if outcome.proven and outcome.solution:
        board.post_optimal(outcome.solution)
    elif outcome.proven:
        board.post_infeasible()


def _best_value(problem: Problem, board: Board) -> float | None:
    best = board.best_solution()
    return objective(problem, best) if best else None


def _prove_coverage(problem: Problem, board: Board, start: Solution | None) -> None:
    def closed() -> bool:
        return _best_value(problem, board) == board.best_bound()

    if not closed():
        watch = replace(watching(board, bounds=True), should_stop=closed)
        outcome = run_mip(problem, board.seconds_left(), watch, start=start, seed=board.seed)
        if outcome.proven and outcome.bound is None:
            board.post_infeasible()
        elif outcome.proven and outcome.bound is not None:
            board.post_bound(outcome.bound)
    if not closed():
        return
    served = board.best_bound() or 0.0
    if served == problem.demand.sum() and problem.demand.all() and not problem.split_demand:
        _prove_least_travel(problem, board)
    else:
        break_tie(problem, board, Solver.AUTO, served, start)


class _TieBreakBoard:
    """A board that is not told bounds, since they are on travel and not on the objective."""

    def __init__(self, board: Board) -> None:
        self._board = board

    def __getattr__(self, name: str) -> Any:
        return getattr(self._board, name)

    def post_bound(self, bound: float) -> None:
        pass


def _prove_least_travel(problem: Problem, board: Board) -> None:
    """With every city served whole, the tie-break is model 3."""
    whole_cities.prove(replace(problem, formulation=Formulation.TRAVEL), _TieBreakBoard(board))


def within(problem: Problem, radius: float) -> Problem:
    """Fewest units within the radius. Counting units guides an engine far better than asking for any plan."""
    return replace(problem.keeping(problem.distance <= radius), formulation=Formulation.FEWEST_UNITS, total_units=None)


def find_any(problem: Problem, radius: float, seconds: float, seed: int, watch: Watch | None = None) -> Outcome:
    """Any solution of the problem within the radius; proven with none, there is none."""
    total, found = problem.total_units, list[Solution]()
    interrupted = (watch or Watch()).should_stop
    if problem.host_serves_itself:
        # Here a spare unit may have nowhere to go, so enough units is not the same as exactly that many.
        near = problem.keeping(problem.distance <= radius)
        return run_mip(near, seconds, Watch(should_stop=interrupted), goal=Goal.ANY, seed=seed)
    fewest, deadline = within(problem, radius), time.monotonic() + seconds
    outcome = Outcome(None, None, False)
    if total is not None and not problem.split_demand:
        outcome = units_suffice(fewest, total, lambda: time.monotonic() > deadline or interrupted())
    if not (outcome.solution or outcome.proven) and (left := deadline - time.monotonic()) > 0:
        watch = Watch(found.append, should_stop=lambda: bool(found) or interrupted())
        outcome = run_mip(fewest, left, watch, cutoff=total, seed=seed)
    solution = outcome.solution and with_spare_units_placed(problem, outcome.solution)
    return Outcome(solution, None, outcome.proven and not outcome.solution)


def _prove_minimax(problem: Problem, board: Board) -> None:
    """Halves the interval of radii. A probe that runs out of patience is put off, and shorter radii are tried."""
    radii, patience = np.unique(problem.distance), _FIRST_PATIENCE * max(1, problem.size / 300)
    low, undecided = int(np.searchsorted(radii, board.best_bound() or 0.0)), len(radii)

    def high() -> int:
        value = _best_value(problem, board)
        return len(radii) if value is None else int(np.searchsorted(radii, value))

    while low < high() and board.seconds_left() > 0:
        if low >= min(undecided, high()):
            undecided, patience = len(radii), patience * 3
        # Growing from below keeps the models small.
        wider = int(np.searchsorted(radii, 1.5 * radii[low] + radii[-1] / 50))
        probe = min((low + min(undecided, high()) - 1) // 2, wider)
        beaten = Watch(should_stop=lambda probe=probe: high() <= probe)  # type: ignore[misc]
        outcome = find_any(problem, radii[probe], min(patience, board.seconds_left()), board.seed, beaten)
        if outcome.solution:
            board.post_solution(outcome.solution)
        elif outcome.proven:
            low = probe + 1
            board.post_bound(radii[min(low, len(radii) - 1)])
        else:
            undecided = probe
    if low >= len(radii):
        board.post_infeasible()
    elif low >= high() and not problem.split_demand:
        board.post_bound(radii[low])
        _prove_least_travel(problem.keeping(problem.distance <= radii[low]), board)
    elif low >= high():
        break_tie(problem, board, Solver.AUTO, float(radii[low]), None)


def near_pairs(problem: Problem) -> np.ndarray:
    """How many of each city's pairs are worth a variable at first: those within the radius and a few more."""
    unpenalised = np.bincount(problem.home[problem.within_radius], minlength=problem.size)
    return np.minimum(unpenalised + _OVER_THE_RADIUS, _NEAREST)


def _prove_on_near_pairs(problem: Problem, board: Board) -> None:
    """Stands one unlimited site in for each city's far pairs, at the cost of the nearest of them.

    That can only lower the optimum, so its bounds hold, and a best solution that shuns that site is the true one.
    """
    kept, size = near_pairs(problem), problem.size

    def real(solution: Solution) -> Solution | None:
        rows = solution.home < size
        if (solution.site[rows] == size).any():
            return None
        return Solution(solution.units[:size], solution.home[rows], solution.site[rows], solution.exams[rows])

    def post(solution: Solution) -> None:
        if found := real(solution):
            board.post_solution(found)

    while board.seconds_left() > 0:
        watch = replace(watching(board, bounds=True), on_solution=post)
        outcome = run_mip(_with_stand_in(problem, kept), board.seconds_left(), watch, seed=board.seed)
        if not (outcome.proven and outcome.solution) or real(outcome.solution):
            _conclude(board, replace(outcome, solution=outcome.solution and real(outcome.solution)))
            return
        board.post_bound(outcome.bound or -math.inf)
        far = outcome.solution.home[outcome.solution.site == size]
        kept[far[far < size]] *= 3
        kept += 2


def _with_stand_in(problem: Problem, kept: np.ndarray) -> Problem:
    size, limit, place = problem.size, kept[problem.home], problem.place
    near, first_far = problem.keeping(place <= limit), (place == limit)[place <= limit]
    return replace(
        near,
        demand=np.append(near.demand, 0),
        capacity=np.append(near.capacity, max(near.demand.sum(), 1)),
        min_units=np.append(near.min_units, 1),
        max_units=np.append(near.max_units, 1),
        installed=np.append(near.installed, 0),
        total_units=(near.total_units or 0) + 1,
        home=np.append(near.home, size),
        site=np.append(np.where(first_far, size, near.site), size),
        distance=np.append(near.distance, 0.0),
        cost=np.append(near.cost, 0.0),
    )
