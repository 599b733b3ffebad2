"""The incumbent as a strategy sees it. A strategy is a function `(problem, incumbent) -> None`, run in a worker."""

import threading
from collections.abc import Callable
from typing import Any, Protocol

from pam_core.running.worker import Channel
from pam_core.solving.precompiling import compiling_if_needed
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import direction, is_better, rank


class Incumbent(Protocol):
    """Shared by the strategies of one solve. One may be killed at any moment, so it posts as soon as it knows."""

    @property
    def seed(self) -> int: ...

    def seconds_left(self) -> float: ...

    def best_solution(self) -> Solution | None:
        """The best that any strategy has posted."""

    def best_bound(self) -> float | None: ...

    def post_solution(self, solution: Solution) -> None:
        """Offer a solution that keeps every rule, surplus units placed; it is kept if it is better."""

    def post_bound(self, bound: float) -> None:
        """No solution of the full problem has a better objective than this."""

    def post_optimal(self, solution: Solution) -> None:
        """This solution is proven best, in the tie-break too. Ends the solve."""

    def post_infeasible(self) -> None:
        """The full problem is proven to have no solution. Ends the solve."""


Strategy = Callable[[Problem, Incumbent], None]


def run_strategy(
    strategy: Strategy, problem: Problem, seed: int, start: Solution | None, bound: float | None, channel: Channel
) -> None:
    incumbent = _WorkerIncumbent(channel, problem, seed, start, bound)
    compiling_if_needed(lambda: strategy(problem, incumbent), channel)


class _WorkerIncumbent:
    """Posts go straight to the coordinator, and the other strategies' news is taken in when this one looks."""

    def __init__(
        self, channel: Channel, problem: Problem, seed: int, start: Solution | None, bound: float | None
    ) -> None:
        self.seed, self._channel, self._problem, self._best, self._bound = seed, channel, problem, start, bound
        self._updating = threading.Lock()

    def seconds_left(self) -> float:
        return self._channel.seconds_left()

    def best_solution(self) -> Solution | None:
        self._catch_up()
        return self._best

    def best_bound(self) -> float | None:
        self._catch_up()
        return self._bound

    def post_solution(self, solution: Solution) -> None:
        self._channel.post(("solution", solution))
        self._channel.news.put(("solution", solution))

    def post_bound(self, bound: float) -> None:
        self._catch_up()
        if self._hear("bound", float(bound)):
            self._channel.post(("bound", float(bound)))

    def post_optimal(self, solution: Solution) -> None:
        self._channel.post(("optimal", solution))

    def post_infeasible(self) -> None:
        self._channel.post(("infeasible", None))

    def _catch_up(self) -> None:
        with self._updating:
            while not self._channel.news.empty():
                self._hear(*self._channel.news.get())

    def _hear(self, kind: str, content: Any) -> bool:
        problem = self._problem
        if kind == "bound" and (self._bound is None or direction(problem) * (content - self._bound) > 0):
            self._bound = content
        elif kind == "solution" and (not self._best or is_better(rank(problem, content), rank(problem, self._best))):
            self._best = content
        else:
            return False
        return True
