"""The lane that only looks for better plans, from the seed and from the best plan of either lane."""

import sys
import time

import numpy as np

from pam_core.solving.auto.difficulty import is_large, is_tight
from pam_core.solving.board import Board
from pam_core.solving.problem import Problem

_HEAD_START = 1.0
"""Seconds in which the other lane settles an easy problem, so that Numba is never loaded for one."""
_HEAD_START_IF_LOADED = 0.4


def improve(problem: Problem, board: Board) -> None:
    counts_units = problem.total_units is None and problem.size > 20
    if not (is_large(problem) or is_tight(problem) or counts_units):
        time.sleep(min(_HEAD_START_IF_LOADED if "numba" in sys.modules else _HEAD_START, board.seconds_left()))
    if board.seconds_left() <= 0 or not np.diff(problem.first_pair).all():
        return
    from pam_core.solving.auto.improver import Improver
    from pam_core.solving.auto.squeezing import Squeezer

    improver, squeezer = Improver(problem, board.seed + 1), Squeezer(problem, board.seed + 1)
    while board.seconds_left() > 0:
        improver.offer(board.best_solution())
        improver.bound = board.best_bound() or 0.0
        share = 2.0 if improver.best is None else 0.3
        squeezing = squeezer.work < share * improver.work and squeezer.may_help(improver.best, improver.bound)
        for solution in squeezer.step() if squeezing else improver.step():
            board.post_solution(solution)
