"""The anytime solver for whole cities under models 1–4 and fewest units; docs/solver.md explains it.

The caller imports this module, so engines and Numba load only inside the lanes.
"""

from pam_core.solving.problem.arrays import Problem
from pam_core.solving.running.board import Board, Lane


def lanes(problem: Problem) -> tuple[Lane, ...]:
    return _prove, _improve


def _prove(problem: Problem, board: Board) -> None:
    from pam_core.solving.auto.deciding_lane import prove

    prove(problem, board)


def _improve(problem: Problem, board: Board) -> None:
    from pam_core.solving.auto.helping_lane import improve

    improve(problem, board)


def precompile() -> None:
    """Fill Numba's disk cache, so that no later solve compiles anything. Quick when it is already full."""
    from pam_core.solving.auto.rehearsal import rehearse

    rehearse()
