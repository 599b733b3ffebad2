"""Runs lanes side by side and keeps the best that they post. Nothing is kept before the checker has passed it."""

import logging
import math
import queue
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from pam_core.checking.plan import check_plan
from pam_core.errors import PamError, SolverError
from pam_core.model.instance import Instance
from pam_core.model.plan import Plan, Status, StopReason
from pam_core.model.scenario import Scenario, Solver
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.bounds import simple_bound
from pam_core.solving.problem.conversion import plan_from
from pam_core.solving.problem.score import TWO_STAGES, direction, is_better, is_valid, rank, slack
from pam_core.solving.running.board import Lane
from pam_core.solving.running.lane_process import Job
from pam_core.solving.running.launcher import Inbox, LaneProcess
from pam_core.text import text

_log = logging.getLogger(__name__)
_POLL = 0.02
_REPORT_EVERY = 0.2
_JOIN = 0.4
# CBC tells its solution only as it ends, so it gets a moment to do that.
_CBC_GRACE = {StopReason.TIME_LIMIT: 1.1, StopReason.STOPPED: 0.4}
_CRASH = text(
    "The solver stopped unexpectedly before it found a plan. Try again, or choose another solver.",
    "O otimizador parou de forma inesperada antes de achar um plano. Tente de novo ou escolha outro otimizador.",
)


class Race:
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
        self.failure: PamError | None = None
        self._stop, self._on_plan = stop, on_plan
        self._plan: Plan | None = None
        self._rank = (math.inf, math.inf)
        self._sign = direction(problem)
        self._bounds = [self._sign * simple_bound(problem)]
        """Rising, with lower objectives better. All are kept in case a plan shows the last to be wrong."""
        self._declared_optimal = False
        self._lanes: dict[LaneProcess, bool] = {}
        """Whether each running lane has said that it is done."""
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

    def run(self, lanes: Iterable[Lane], deadline: float, until: Callable[[], bool] | None = None) -> StopReason:
        """Until the problem is settled, or until `until` says so in its place. No lane outlives the call."""
        until = until or (lambda: self.settled)
        inbox: Inbox = queue.SimpleQueue()
        self.failure = None
        if reason := self._reason_to_end(deadline, until):
            return reason
        try:
            for lane in lanes:
                job = Job(lane, self.problem, deadline, self.scenario.seed, self.best, self.bound)
                self._lanes[LaneProcess(job, inbox)] = False
            while not (reason := self._reason_to_end(deadline, until)) and self._lanes:
                self._report()
                self._take_posts(inbox, _POLL)
            if reason in _CBC_GRACE and self.scenario.solver == Solver.CBC:
                self._wind_down(inbox, _CBC_GRACE[reason])
        finally:
            self._end_lanes()
        if not until():
            failure = self.failure
            self._take_posts(inbox, 0)
            self.failure = failure
        if until():
            return StopReason.FINISHED
        if reason is None and self.failure is None and deadline - time.monotonic() < 0.5:
            return StopReason.TIME_LIMIT
        return reason or (StopReason.ENGINE_FAILED if self.failure else StopReason.FINISHED)

    def _reason_to_end(self, deadline: float, until: Callable[[], bool]) -> StopReason | None:
        if until():
            return StopReason.FINISHED
        if self._stop.is_set():
            return StopReason.STOPPED
        return StopReason.TIME_LIMIT if time.monotonic() >= deadline else None

    def _wind_down(self, inbox: Inbox, seconds: float) -> None:
        self._tell_lanes("wind-down", None)
        deadline = time.monotonic() + seconds
        while self._lanes and time.monotonic() < deadline:
            self._take_posts(inbox, _POLL)

    def _end_lanes(self) -> None:
        lanes, self._lanes = self._lanes, {}
        for lane in lanes:
            lane.end()
        deadline = time.monotonic() + _JOIN
        for lane in lanes:
            lane.join(max(deadline - time.monotonic(), 0))

    def _tell_lanes(self, kind: str, content: object) -> None:
        for lane in self._lanes:
            lane.tell(kind, content)

    def _report(self) -> None:
        if self._on_plan and self._news and time.monotonic() >= self._reported_at + _REPORT_EVERY:
            self._news = False
            self._on_plan(self.plan(StopReason.RUNNING))
            # The first plan is never held back by a bound that came just before it.
            self._reported_at = time.monotonic() if self._plan else -math.inf
            self._next_bare_bound = time.monotonic() + _REPORT_EVERY

    def _take_posts(self, inbox: Inbox, wait: float) -> None:
        try:
            posts = [inbox.get(timeout=wait)]
        except queue.Empty:
            return
        posts += [inbox.get() for _ in range(inbox.qsize())]
        # Newest first: a lane's latest solution is usually its best, and the rest then need no check.
        for _, kind, content in reversed(posts):
            if kind == "solution":
                self.offer(content)
        for lane, kind, content in posts:
            self._take(lane, kind, content)

    def _take(self, lane: LaneProcess, kind: str, content: Any) -> None:
        if kind == "bound":
            self._take_bound(content)
        elif kind == "optimal" and self.offer(content, wins_ties=True):
            self._declared_optimal = True
            self._bounds.append(self._rank[0])
        elif kind == "infeasible" and self.best is None:
            self.infeasible = True
        elif kind in ("optimal", "infeasible"):
            self._fail(f"a lane said {kind}, which the plans at hand refute")
        elif kind == "error":
            self._fail(content)
        if kind in ("done", "error") and lane in self._lanes:
            self._lanes[lane] = True
        elif kind == "gone" and not self._lanes.pop(lane, True):
            self._fail("a lane was killed")

    def _fail(self, cause: PamError | str) -> None:
        _log.info("Lane failed: %s", cause)
        if isinstance(cause, PamError):
            self.failure = cause
        elif self.failure is None:
            self.failure = SolverError(_CRASH)
            self.failure.add_note(cause)

    def _take_bound(self, bound: float) -> None:
        floor = self._sign * bound
        if math.isfinite(floor) and self._bounds[-1] < floor <= self._rank[0] + slack(floor):
            self._bounds.append(floor)
            self._news = self._news or self._plan is not None or time.monotonic() >= self._next_bare_bound
            self._tell_lanes("bound", bound)

    def offer(self, solution: Solution, wins_ties: bool = False) -> bool:
        """Keeps a better solution. A proven one also wins a tie, so that the answer does not depend on the race."""
        if not is_valid(self.problem, solution):
            self._fail("a lane posted a solution that breaks a rule")
            return False
        standing = rank(self.problem, solution)
        compared = 2 if self.problem.formulation in TWO_STAGES else 1
        if self.best is not None and not is_better(standing, self._rank):
            worse = is_better(self._rank[:compared], standing[:compared])
            if worse or not wins_ties:
                return False
        plan = plan_from(self.instance, self.scenario, self.problem, solution)
        if faults := check_plan(self.instance, plan):
            self._fail(f"the checker refused a solution: {faults[:3]}")
            return False
        self.best, self._plan, self._rank, self._news, self.infeasible = solution, plan, standing, True, False
        while len(self._bounds) > 1 and self._bounds[-1] > standing[0] + slack(standing[0]):
            self._bounds.pop()
        self._tell_lanes("solution", solution)
        return True
