"""The incumbent as a strategy sees it. A strategy is a function `(problem, incumbent)`, run in a worker."""

import threading
from collections.abc import Callable
from typing import Any

from pam_core.running.worker import Channel
from pam_core.solving.precompiling import compiling_if_needed
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import direction, is_better, rank


class Incumbent:
    """The best solution and bound of one solve. A strategy may be killed at any moment, so it posts at once.

    Posts go straight to the coordinator, and the other strategies' news is taken in when this one looks.
    """

    def __init__(self, channel: Channel, problem: Problem, seed: int, start: Solution | None, bound: float) -> None:
        self.seed, self.seconds_left = seed, channel.seconds_left
        self._channel, self._problem, self._best, self._bound = channel, problem, start, bound
        self._updating = threading.Lock()

    def time_is_up(self) -> bool:
        return self.seconds_left() <= 0

    def best_solution(self) -> Solution | None:
        """The best that any strategy has posted."""
        self._catch_up()
        return self._best

    def best_bound(self) -> float:
        self._catch_up()
        return self._bound

    def post_solution(self, solution: Solution | None) -> None:
        """Offers the solution, if there is one. It must keep every rule, with its surplus units placed."""
        if solution is not None:
            self._channel.post(("solution", solution))
            self._channel.news.put(("solution", solution))

    def post_bound(self, bound: float) -> None:
        """No solution of the full problem has a better objective than this."""
        self._catch_up()
        if self._keep("bound", float(bound)):
            self._channel.post(("bound", float(bound)))

    def post_optimal(self, solution: Solution) -> None:
        """This solution is proven best, in the tie-break too. Ends the solve."""
        self._channel.post(("optimal", solution))

    def post_infeasible(self) -> None:
        """The full problem is proven to have no solution. Ends the solve."""
        self._channel.post(("infeasible", None))

    def _catch_up(self) -> None:
        with self._updating:
            while not self._channel.news.empty():
                self._keep(*self._channel.news.get())

    def _keep(self, kind: str, content: Any) -> bool:
        """Keeps a better bound or solution, and says whether it was."""
        problem = self._problem
        if kind == "bound" and direction(problem) * (content - self._bound) > 0:
            self._bound = content
        elif kind == "solution" and (not self._best or is_better(rank(problem, content), rank(problem, self._best))):
            self._best = content
        else:
            return False
        return True


Strategy = Callable[[Problem, Incumbent], None]


def run_strategy(
    strategy: Strategy, problem: Problem, seed: int, start: Solution | None, bound: float, channel: Channel
) -> None:
    incumbent = Incumbent(channel, problem, seed, start, bound)
    compiling_if_needed(lambda: strategy(problem, incumbent), channel)
