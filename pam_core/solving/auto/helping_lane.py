"""The lane that looks for better plans, from the seed and from the best plan of either lane."""

import time

import numpy as np

from pam_core.solving.auto.difficulty import is_large, is_tight
from pam_core.solving.auto.layout import layout_of
from pam_core.solving.board import Board
from pam_core.solving.problem import Problem

_HEAD_START = 1.0
"""Seconds in which the other lane settles an easy problem, so that Numba is never loaded for one."""
_AREA_WORK = 3_000_000


def improve(problem: Problem, board: Board) -> None:
    if not (is_large(problem) or is_tight(problem)):
        time.sleep(min(_HEAD_START, board.seconds_left()))
    if board.seconds_left() > 0 and np.diff(problem.first_pair).all():
        _Improver(problem, board).run()


class _Improver:
    def __init__(self, problem: Problem, board: Board) -> None:
        from pam_core.solving.auto.search import Annealer

        self._problem, self._board = problem, board
        self._random = np.random.default_rng([board.seed, 1])
        self._annealer = Annealer(problem, board.seed + 1)
        self._area_size = 40.0

    def run(self) -> None:
        sweeps = 300
        while self._board.seconds_left() > 0:
            began = time.monotonic()
            self._annealer.offer(self._board.best_solution())
            for solution in self._annealer.run(sweeps):
                if solution is not None:
                    self._board.post_solution(solution)
            if sweeps > 2_000:
                self._solve_areas(time.monotonic() - began)
            sweeps = min(3 * sweeps, 20_000)

    def _solve_areas(self, seconds: float) -> None:
        from pam_core.solving.auto.neighbourhood import area_around, groups_of, solve_area

        problem, deadline = self._problem, time.monotonic() + min(seconds, self._board.seconds_left())
        while time.monotonic() < deadline and (best := self._board.best_solution()) is not None:
            groups = groups_of(layout_of(problem, best))
            centres = self._random.integers(problem.size, size=self._random.integers(1, 3)).tolist()
            size = int(self._area_size / len(centres))
            area = np.any([area_around(problem, groups, centre, size) for centre in centres], axis=0)
            better, finished = solve_area(problem, best, area, _AREA_WORK)
            self._area_size = min(max(self._area_size * (1.03 if finished else 0.9), 12), problem.size)
            if better is not None:
                self._board.post_solution(better)
