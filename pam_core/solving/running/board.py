"""What a solving lane can see and say. A lane is a function `(problem, board) -> None` run in its own process."""

from collections.abc import Callable
from typing import Protocol

from pam_core.solving.problem.arrays import Problem, Solution


class Board(Protocol):
    """Shared by the lanes of one solve. A lane may be killed at any moment, so it posts as soon as it knows."""

    @property
    def seed(self) -> int: ...

    def seconds_left(self) -> float: ...

    def best_solution(self) -> Solution | None:
        """The best that any lane has posted."""

    def best_bound(self) -> float | None: ...

    def post_solution(self, solution: Solution) -> None:
        """Offer a solution that keeps every rule, surplus units placed; the board keeps it if it is better."""

    def post_bound(self, bound: float) -> None:
        """No solution of the full problem has a better objective than this."""

    def post_optimal(self, solution: Solution) -> None:
        """This solution is proven best, in the tie-break too. Ends the solve."""

    def post_infeasible(self) -> None:
        """The full problem is proven to have no solution. Ends the solve."""


Lane = Callable[[Problem, Board], None]
