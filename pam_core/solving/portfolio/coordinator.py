"""Runs lanes side by side and keeps the best that they post. Nothing is kept before the checker has passed it."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from pam_core.checking.plan import check_plan
from pam_core.model.instance import Instance
from pam_core.model.plan import Plan, Status, StopReason
from pam_core.model.scenario import Scenario, Solver
from pam_core.running.failures import SLOWER_METHOD, OutOfMemoryError, RejectedError, rejected, report
from pam_core.running.worker import Work
from pam_core.running.workers import Post, Workers, reason_to_end
from pam_core.solving import compiling
from pam_core.solving.portfolio.incumbent import Lane, run_lane
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.bounds import simple_bound
from pam_core.solving.problem.conversion import plan_from
from pam_core.solving.problem.score import TWO_STAGES, direction, is_better, is_valid, rank, slack

_REPORT_EVERY = 0.2
_LONGEST_DELAY = 180.0
# CBC tells its solution only as it ends, so it gets a moment to do that.
_CBC_GRACE = {StopReason.TIME_LIMIT: 1.1, StopReason.STOPPED: 0.4}


class Coordinator:
    """What is known about one problem. `run` may be called again, with other lanes, to learn more."""

    def __init__(
        self,
        instance: Instance,
        scenario: Scenario,
        problem: Problem,
        stop: threading.Event,
        on_plan: Callable[[Plan], None] | None = None,
    ) -> None:
        self.instance, self.scenario, self.problem = instance, scenario, problem
        self.best: Solution | None = None
        self.infeasible = False
        self._stop, self._on_plan = stop, on_plan
        self._plan: Plan | None = None
        self._rank = (math.inf, math.inf)
        self._sign = direction(problem)
        self._bounds = [self._sign * simple_bound(problem)]
        """Rising, with lower objectives better. All are kept in case a plan shows the last to be wrong."""
        self._declared_optimal = False
        self._team = Workers((), 0.0)
        self.delay = 0.0
        """Seconds for which the clock stood while lanes compiled. `run` adds them to its deadline."""
        self._compiling, self._ticked = 0, 0.0
        self._news, self._reported_at, self._next_bare_bound = False, -math.inf, time.monotonic() + _REPORT_EVERY

    @property
    def bound(self) -> float:
        return self._sign * self._bounds[-1] + 0.0

    @property
    def objective_is_proven(self) -> bool:
        return self.best is not None and self._bounds[-1] >= self._rank[0] - slack(self._rank[0])

    @property
    def settled(self) -> bool:
        """A bound that meets another lane's plan is not enough: which of the tied plans that is depends on luck."""
        return self.infeasible or self._declared_optimal

    def plan(self, reason: StopReason) -> Plan:
        if self.infeasible:
            return Plan(scenario=self.scenario, status=Status.INFEASIBLE, stop_reason=reason)
        if self._plan is None:
            return Plan(scenario=self.scenario, status=Status.UNKNOWN, stop_reason=reason, bound=self.bound)
        gap_closed = self.objective_is_proven and self.problem.formulation not in TWO_STAGES
        status = Status.OPTIMAL if reason != StopReason.RUNNING and (self.settled or gap_closed) else Status.FEASIBLE
        bound = self._plan.objective if self.objective_is_proven else self.bound
        return replace(self._plan, status=status, stop_reason=reason, bound=bound)

    def run(
        self, lanes: Iterable[Lane], deadline: float, until: Callable[[], bool] | None = None, spare: Lane | None = None
    ) -> StopReason:
        """Until the problem is settled, or until `until` says so in its place. No lane outlives the call.

        `spare`, a slower method that needs less, takes the place of the first lane that fails.
        """
        until = until or (lambda: self.settled)
        self._team, self._compiling = Workers(()), 0
        if reason := reason_to_end(deadline + self.delay, self._stop, until):
            return reason
        with Workers(map(self._work_of, lanes), deadline + self.delay) as self._team:
            while not (reason := reason_to_end(deadline + self._tick(), self._stop, until)):
                if spare and self._team.failure and not isinstance(self._team.failure, OutOfMemoryError):
                    report(SLOWER_METHOD)
                    self._team.add(self._work_of(spare), deadline + self.delay)
                    spare = None
                if not self._team.is_working:
                    break
                self._report()
                self._take_posts(self._team.posts())
            if reason in _CBC_GRACE and self.scenario.solver == Solver.CBC:
                self._take_posts(self._team.wind_down(_CBC_GRACE[reason]))
        if not until():
            self._take_posts(self._team.posts(wait=0))
        compiling.waiting.pop(self, None)
        if until():
            return StopReason.FINISHED
        if reason is None and deadline + self.delay - time.monotonic() < 0.5:
            return StopReason.TIME_LIMIT
        return reason or StopReason.FINISHED

    def _work_of(self, lane: Lane) -> Work:
        return partial(run_lane, lane, self.problem, self.scenario.seed, self.best, self.bound)

    def _tick(self) -> float:
        before, self._ticked = self._ticked, time.monotonic()
        if self._compiling and not self._team.failure:
            self.delay = min(self.delay + self._ticked - before, _LONGEST_DELAY)
        else:
            compiling.waiting.pop(self, None)
        return self.delay

    def _report(self) -> None:
        if self._on_plan and self._news and time.monotonic() >= self._reported_at + _REPORT_EVERY:
            self._news = False
            self._on_plan(self.plan(StopReason.RUNNING))
            # The first plan is never held back by a bound that came just before it.
            self._reported_at = time.monotonic() if self._plan else -math.inf
            self._next_bare_bound = time.monotonic() + _REPORT_EVERY

    def _take_posts(self, posts: list[Post]) -> None:
        # Newest first: a lane's latest solution is usually its best, and the rest then need no check.
        solutions = [post for post in reversed(posts) if post.content[0] == "solution"]
        self._team.hand_over([*solutions, *(post for post in posts if post.content[0] != "solution")], self._take)

    def _take(self, post: tuple[str, Any]) -> None:
        kind, content = post
        if kind == "solution":
            self._keep(content)
        elif kind == "bound":
            self._take_bound(content)
        elif kind == "compiling":
            if not compiling.waiting:
                logging.getLogger("pam_core.notices").warning(content)
            self._compiling, compiling.waiting[self] = self._compiling + 1, content
        elif kind == "compiled":
            self._compiling -= 1
        elif kind == "optimal" and self._keep(content, wins_ties=True):
            self._declared_optimal = True
            self._bounds.append(self._rank[0])
        elif kind == "infeasible" and self.best is None:
            self.infeasible = True
        elif kind in ("optimal", "infeasible"):
            raise rejected([f"a lane said {kind}, which the plans at hand refute"])

    def _take_bound(self, bound: float) -> None:
        floor = self._sign * bound
        if math.isfinite(floor) and self._bounds[-1] < floor <= self._rank[0] + slack(floor):
            self._bounds.append(floor)
            self._news = self._news or self._plan is not None or time.monotonic() >= self._next_bare_bound
            self._team.tell(("bound", bound))

    def offer(self, solution: Solution, wins_ties: bool = False) -> None:
        """A solution made in this process."""
        try:
            self._keep(solution, wins_ties)
        except RejectedError as error:
            report(error)

    def _keep(self, solution: Solution, wins_ties: bool = False) -> bool:
        """Keeps a better solution. A proven one also wins a tie, so that the answer does not depend on the race."""
        if not is_valid(self.problem, solution):
            raise rejected(["a solution breaks a rule"])
        standing = rank(self.problem, solution)
        compared = 2 if self.problem.formulation in TWO_STAGES else 1
        if self.best is not None and not is_better(standing, self._rank):
            worse = is_better(self._rank[:compared], standing[:compared])
            if worse or not wins_ties:
                return False
        plan = plan_from(self.instance, self.scenario, self.problem, solution)
        if faults := check_plan(self.instance, plan):
            raise rejected(faults)
        self.best, self._plan, self._rank, self._news, self.infeasible = solution, plan, standing, True, False
        while len(self._bounds) > 1 and self._bounds[-1] > standing[0] + slack(standing[0]):
            self._bounds.pop()
        self._team.tell(("solution", solution))
        return True
