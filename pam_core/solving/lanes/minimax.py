"""Minimax: the shortest radius at which the units suffice, then the least travel within it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pam_core.model.scenario import Solver
from pam_core.solving.lanes import give_head_start, whole_cities
from pam_core.solving.lanes.any_plan import find_any
from pam_core.solving.lanes.plain import break_tie, shortest_radius
from pam_core.solving.mip.referee import Outcome
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import objective
from pam_core.solving.running.board import Board
from pam_core.solving.search.areas_by_mip import MipAreas
from pam_core.solving.search.first_plan import first_solution


def prove(problem: Problem, board: Board) -> None:
    """A radius that outlasts the lane's patience is put off, and shorter ones are tried."""

    def reach(radius: float, beaten: Callable[[], bool]) -> Outcome[Solution]:
        within = problem.keeping(problem.distance <= radius)
        return find_any(within, min(patience, board.seconds_left()), board.seed, beaten)

    carries_every_pair, problem = problem.has_every_pair, _within_its_radius(problem)
    if start := first_solution(problem):
        board.post_solution(start)
    patience = 0.5 * max(1, problem.size / 300)
    while not (shortest := shortest_radius(problem, board, reach)).proven:
        if board.seconds_left() <= 0:
            return
        patience *= 3
    if shortest.bound is None:
        if carries_every_pair:
            board.post_infeasible()
    elif problem.split_demand:
        break_tie(problem, board, Solver.AUTO, shortest.bound, None)
    else:
        board.post_bound(shortest.bound)
        whole_cities.prove(problem.keeping(problem.distance <= shortest.bound), board)


def improve(problem: Problem, board: Board) -> None:
    """Halves the interval of radii, where a failure proves nothing; between rounds, shortens the other trips."""
    give_head_start(board)
    problem = _within_its_radius(problem)
    radii, patience, failed = np.unique(problem.distance), 0.1 + problem.size / 1500, 0
    while board.seconds_left() > 0:
        best = board.best_solution()
        low = max(failed, int(np.searchsorted(radii, board.best_bound() or 0.0)))
        high = int(np.searchsorted(radii, objective(problem, best))) if best else len(radii)
        if low < high and not (best and board.seconds_left() < 4 * patience):
            probe = min((low + high) // 2, int(np.searchsorted(radii, 2 * radii[low] + radii[-1] / 20)))
            if not _reach(problem.keeping(problem.distance <= radii[probe]), board, patience):
                failed = probe + 1
            continue
        if best and problem.split_demand:
            MipAreas(problem.keeping(problem.distance <= radii[high]), board.seed).improve(board, 6 * patience)
        elif best:
            _anneal(problem.keeping(problem.distance <= radii[high]), board, 4 * patience, best)
        patience, failed = 2 * patience, 0


def _within_its_radius(problem: Problem) -> Problem:
    """The pairs left out are longer than all those kept, so no plan with one of them beats a plan with none."""
    return replace(problem, beyond=np.full(problem.size, np.inf))


def _reach(within: Problem, board: Board, seconds: float) -> bool:
    found = first_solution(within)
    if not found and within.split_demand:
        found = find_any(within, 3 * seconds, board.seed + 1, lambda: board.seconds_left() <= 0).solution
    if found := found or (None if within.split_demand else _anneal(within, board, seconds, None)):
        board.post_solution(found)
    return found is not None


def _anneal(within: Problem, board: Board, seconds: float, start: Solution | None) -> Solution | None:
    from pam_core.solving.search.annealing import anneal_for

    return anneal_for(within, board, seconds, start)
