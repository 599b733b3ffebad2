"""The lanes that find better plans: for minimax, max-coverage and split demand, and least travel for fewest units."""

import math
import time
from dataclasses import replace

import numpy as np

from pam_core.model.scenario import Formulation, Solver
from pam_core.solving.lanes.plain import watching
from pam_core.solving.lanes.proving import find_any, near_pairs
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Goal
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.difficulty import is_large
from pam_core.solving.problem.score import is_better, is_valid, objective, rank
from pam_core.solving.proof.tree import Tree
from pam_core.solving.running.board import Board
from pam_core.solving.search.first_plan import first_solution
from pam_core.solving.search.mip_areas import Neighbourhoods

_HEAD_START = 0.15
"""Seconds in which an easy case is proven, and loading Numba would be wasted."""
_STEP_SECONDS = 0.25
_SMALL_AREA = 16
_TRAVEL_ROUNDS = 16
_TRAVEL_WORK = 40_000_000
"""About two seconds."""


def improve(problem: Problem, board: Board) -> None:
    time.sleep(_HEAD_START)
    if problem.formulation == Formulation.MINIMAX:
        _shorten_longest_trip(problem, board)
        return
    improver, turn = _Improver(problem, board), 0.4 + problem.size / 400
    while board.seconds_left() > 0:
        if board.best_solution() is None and problem.formulation != Formulation.MAX_COVERAGE:
            _find_first(problem, board, 4 * turn)
        if not problem.split_demand:
            _anneal(problem, board, turn, board.best_solution())
        improver.run(turn if problem.split_demand else turn / 2)
        turn *= 1.5


def _find_first(problem: Problem, board: Board, seconds: float) -> None:
    if found := first_solution(problem):
        board.post_solution(found)
    elif problem.total_units is not None:
        near = problem.keeping(problem.place < near_pairs(problem)[problem.home])
        if found := find_any(near, np.inf, min(seconds, board.seconds_left()), board.seed).solution:
            board.post_solution(found)


def _anneal(problem: Problem, board: Board, seconds: float, start: Solution | None) -> Solution | None:
    from pam_core.solving.search.annealing import search

    seed = board.seed + int(1000 * seconds)
    return search(problem, min(seconds, board.seconds_left()), seed, start, board.post_solution)


class _Improver:
    """Solves neighbourhoods of the best solution, as large as an engine can do in a moment."""

    def __init__(self, problem: Problem, board: Board) -> None:
        self.problem, self.board = problem, board
        self.areas, self.cities = Neighbourhoods(problem, board.seed), float(_SMALL_AREA)
        self.current: Solution | None = None

    def run(self, seconds: float) -> None:
        problem, board, end = self.problem, self.board, time.monotonic() + seconds
        while (began := time.monotonic()) < end and board.seconds_left() > 0:
            if (solution := self._starting_point()) is None:
                time.sleep(0.02)
                continue
            short = problem.formulation == Formulation.MAX_COVERAGE and solution.exams.sum() != board.best_bound()
            area = self.areas.pick(solution, int(self.cities))
            found = self.areas.solve(solution, area, 3 * _STEP_SECONDS, all_served=not short).solution
            self.current = found or solution
            if is_better(rank(problem, self.current), rank(problem, solution)):
                board.post_solution(self.current)
            growth = 1.1 if time.monotonic() - began < _STEP_SECONDS else 0.85
            self.cities = min(max(self.cities * growth, 6), problem.size)

    def _starting_point(self) -> Solution | None:
        best = self.board.best_solution()
        if best and self.current and self.problem.total_units is None and self.current.units.sum() <= best.units.sum():
            return self.current
        return best if best and is_valid(self.problem, best) else self.current


def _shorten_longest_trip(problem: Problem, board: Board) -> None:
    """Halves the interval of radii, where a failure proves nothing; between rounds, shortens the other trips."""
    radii, patience = np.unique(problem.distance), 0.1 + problem.size / 1500
    while board.seconds_left() > 0:
        failed = 0
        while board.seconds_left() > 0:
            best = board.best_solution()
            low = max(failed, int(np.searchsorted(radii, board.best_bound() or 0.0)))
            high = int(np.searchsorted(radii, objective(problem, best))) if best else len(radii)
            if low >= high or (best and board.seconds_left() < 4 * patience):
                break
            probe = min((low + high) // 2, int(np.searchsorted(radii, 2 * radii[low] + radii[-1] / 20)))
            if not _reach(problem, board, radii[probe], patience):
                failed = probe + 1
        if best := board.best_solution():
            within = problem.keeping(problem.distance <= objective(problem, best))
            if not problem.split_demand:
                _anneal(within, board, 2 * patience, best)
            _Improver(within, board).run((6 if problem.split_demand else 2) * patience)
        patience *= 2


def _reach(problem: Problem, board: Board, radius: float, seconds: float) -> bool:
    within = problem.keeping(problem.distance <= radius)
    found = first_solution(within)
    if not found and problem.split_demand:
        found = find_any(within, radius, min(3 * seconds, board.seconds_left()), board.seed + 1).solution
    elif not found:
        found = _anneal(within, board, seconds, None)
    if found:
        board.post_solution(found)
    return found is not None


def shorten_travel(problem: Problem, board: Board, solver: Solver, proven: bool) -> None:
    """Fewest units' tie-break. After a proof it does a fixed amount of work, so that the plan is always the same."""
    best = board.best_solution()
    assert best is not None
    travel = replace(problem, formulation=Formulation.TRAVEL, total_units=int(best.units.sum()))
    if problem.size <= _SMALL_AREA:
        watch = watching(board, bounds=False)
        run_mip(travel, board.seconds_left(), watch, solver=solver, goal=Goal.COST, start=best, node_limit=1000)
    elif solver == Solver.AUTO and not problem.split_demand:
        _shorten_whole_trips(travel, board, best, _TRAVEL_WORK if proven else math.inf)
    elif proven:
        areas = Neighbourhoods(travel, 0, solver)
        for _ in range(min(problem.size // 6, _TRAVEL_ROUNDS)):
            best = areas.solve(best, areas.pick(best, _SMALL_AREA), board.seconds_left()).solution or best
            board.post_solution(best)
    else:
        _Improver(travel, board).run(board.seconds_left())


def _shorten_whole_trips(travel: Problem, board: Board, start: Solution, work: float) -> None:
    best = start
    if not is_large(travel):
        tree = Tree(travel, start)
        while not tree.exhausted and tree.master.work < _TRAVEL_WORK / 4:
            tree.step()
        best = tree.best or start
        board.post_solution(best)
        if tree.exhausted:
            return
    from pam_core.solving.search.improver import Improver

    improver = Improver(travel, 0)
    improver.offer(best)
    while improver.work < work and board.seconds_left() > 0:
        for solution in improver.step():
            board.post_solution(solution)


def find_one(problem: Problem, board: Board) -> None:
    """For a diagnosis, which only asks whether there is a plan."""
    if problem.total_units is None or problem.formulation == Formulation.MAX_COVERAGE:
        outcome = run_mip(problem, board.seconds_left(), goal=Goal.ANY)
    else:
        outcome = find_any(problem, np.inf, board.seconds_left(), board.seed)
    if outcome.solution:
        board.post_solution(outcome.solution)
