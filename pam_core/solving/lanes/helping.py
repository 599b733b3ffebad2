"""The lane that only looks for better plans, from the seed and from the best plan of either lane."""

import sys
import time

import numpy as np

from pam_core.solving.problem.arrays import Problem
from pam_core.solving.problem.difficulty import is_large, is_tight
from pam_core.solving.problem.layout import value_of
from pam_core.solving.proof.tree import without_dear_pairs
from pam_core.solving.running.board import Board

_HEAD_START = 1.0
"""Seconds in which the other lane settles an easy problem, so that Numba is never loaded for one."""
_HEAD_START_IF_LOADED = 0.4
_GREEDY_SECONDS = 0.1
_EAGER_SQUEEZING_WORK = 120_000_000


def improve(problem: Problem, board: Board) -> None:
    _wait_for_the_other_lane(problem, board)
    if board.seconds_left() <= 0 or not np.diff(problem.first_pair).all():
        return
    from pam_core.solving.search.improver import Improver
    from pam_core.solving.search.squeezing import Squeezer

    seed, pruned_at = board.seed + 1, value_of(problem, board.best_solution())
    problem = without_dear_pairs(problem, pruned_at)
    improver, squeezer = Improver(problem, seed), Squeezer(problem, seed)
    while board.seconds_left() > 0:
        best = board.best_solution()
        # A soft radius brings every pair; a far better plan rules most of them out, and each step gets quicker.
        if (value := value_of(problem, best)) < pruned_at / 2:
            pruned_at, pruned = value, without_dear_pairs(problem, value)
            if len(pruned.home) < len(problem.home) / 2:
                problem, improver = pruned, Improver(pruned, seed)
        improver.offer(best)
        improver.bound = board.best_bound() or 0.0
        share = 2.0 if best is None or squeezer.work < _EAGER_SQUEEZING_WORK else 0.3
        squeezing = squeezer.work < share * improver.work and squeezer.may_help(best, improver.bound)
        for solution in squeezer.step() if squeezing else improver.step():
            board.post_solution(solution)


def _wait_for_the_other_lane(problem: Problem, board: Board) -> None:
    counts_units = problem.total_units is None and problem.size > 20
    if is_large(problem) or is_tight(problem) or counts_units:
        return
    time.sleep(_GREEDY_SECONDS)
    if board.best_solution() is not None:
        time.sleep(min(_HEAD_START_IF_LOADED if "numba" in sys.modules else _HEAD_START, board.seconds_left()))
