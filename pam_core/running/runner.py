"""Runs the search of any question, with its clock, its stop, its workers, its incumbent and the checker.

A question brings a `Search`, which hands work to the `Context` and offers it the answers that come back.
"""

import contextlib
import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Generic

from pam_core.checking.plan import check_plan
from pam_core.errors import PamError, SolverError
from pam_core.model import Diagnosis, Instance, Scenario, Solver, Status, StopReason
from pam_core.running import failures, pool
from pam_core.running.failures import AnswerT
from pam_core.running.watchdog import under_watchdog
from pam_core.running.worker import Work
from pam_core.running.workers import Post, Workers

_PUBLISH_EVERY = 0.2
_LONGEST_PAUSE = 180.0
# CBC tells its solution only as it ends, so it gets these seconds to do that.
_CBC_GRACE = {StopReason.TIME_LIMIT: 1.1, StopReason.STOPPED: 0.4}


class Context(Generic[AnswerT]):
    """The incumbent of one search, its deadline and its workers."""

    def __init__(self, instance: Instance, blank: AnswerT, deadline: float, stop: threading.Event) -> None:
        self.instance, self.stop = instance, stop
        self.incumbent = blank
        """The best answer that has passed the checker. Until there is one, it has no plan."""
        self.deadline = deadline
        """On the monotonic clock. It moves on while a worker has paused the clock."""
        self.failure: PamError | None = None
        """Why the last worker that was dropped failed."""
        self.publish: Callable[[AnswerT], None] = lambda answer: None
        """Gets the incumbent as it improves, a few times a second at most."""
        self._workers, self._latest_deadline = Workers(()), deadline + _LONGEST_PAUSE
        self._trivial_objective: float | None = None
        self._has_news, self._plan_due, self._bound_due = False, -math.inf, time.monotonic() + _PUBLISH_EVERY

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def accept(self, answer: AnswerT, *, trivial: bool = False) -> None:
        """Makes it the incumbent, or raises RejectedError if it fails the checker.

        A `trivial` answer, such as trucks that stay at home, counts only if the search ends without a failure.
        """
        if faults := check_plan(self.instance, answer):
            raise failures.rejected(faults)
        if trivial:
            self._trivial_objective = answer.objective
        self._change_to(answer)

    def claim(self, **claims: Any) -> None:
        """Changes what is proven of the incumbent, such as its bound."""
        self._change_to(self.incumbent.amended(**claims))

    @property
    def is_trivial(self) -> bool:
        """Whether the incumbent is unproven, and no better than the trivial answer."""
        return self.incumbent.status == Status.FEASIBLE and self.incumbent.objective == self._trivial_objective

    def tell_workers(self, news: object) -> None:
        self._workers.tell(news)

    def run_workers(
        self,
        works: Iterable[Work],
        on_post: Callable[[Any], object],
        *,
        until: Callable[[], bool] = lambda: False,
        fallback: Callable[[], Work] | None = None,
        newest_first: Callable[[Any], bool] = lambda post: False,
    ) -> StopReason:
        """Runs each picklable work in a process, and calls `on_post` on this thread with what they post or return.

        It ends when all have returned, when `until` says so, on the stop or at the deadline, and no work outlives it.
        A work that fails, or whose post `on_post` rejects, is reported and dropped; `fallback` makes the work that
        takes the place of the first such. Of the posts that wait, those that `newest_first` picks go first.
        """

        def take(posts: list[Post]) -> None:
            first = [post for post in reversed(posts) if newest_first(post.content)]
            workers.hand_over([*first, *(post for post in posts if not newest_first(post.content))], on_post)

        if reason := self._reason_to_end(until):
            return reason
        workers = self._workers = Workers(works, self.deadline)
        with workers:
            while not (reason := self._reason_to_end(until)):
                # A larger model would only run out of memory too.
                if fallback and workers.failure and not isinstance(workers.failure, failures.OutOfMemoryError):
                    failures.report(failures.SLOWER_METHOD)
                    workers.add(fallback(), self.deadline)
                    fallback = None
                if not workers.is_working:
                    break
                self._publish_if_due()
                was_paused, before = workers.is_paused, time.monotonic()
                take(workers.posts())
                if was_paused:
                    self.deadline = min(self.deadline + time.monotonic() - before, self._latest_deadline)
            if reason in _CBC_GRACE and self.incumbent.scenario.solver == Solver.CBC:
                take(workers.wind_down(_CBC_GRACE[reason]))
        if not until():
            take(workers.posts(wait=0))
        self.failure = workers.failure or self.failure
        if workers.failure and not isinstance(workers.failure, SolverError):
            raise workers.failure
        return StopReason.FINISHED if until() else reason or StopReason.FINISHED

    def _reason_to_end(self, until: Callable[[], bool]) -> StopReason | None:
        if until():
            return StopReason.FINISHED
        if self.stop.is_set():
            return StopReason.STOPPED
        return StopReason.TIME_LIMIT if self.seconds_left() <= 0 else None

    def _change_to(self, answer: AnswerT) -> None:
        self._has_news |= answer != self.incumbent
        self.incumbent = answer
        self._publish_if_due()

    def _publish_if_due(self) -> None:
        now, found = time.monotonic(), self.incumbent.found
        # A bound with no plan waits its turn, and never holds back the first plan.
        due = now >= (self._plan_due if found else self._bound_due)
        # A proof that there is no plan waits for its diagnosis.
        if self._has_news and due and not self.is_trivial and self.incumbent.status != Status.INFEASIBLE:
            self._has_news, self._bound_due = False, now + _PUBLISH_EVERY
            self._plan_due = self._bound_due if found else now
            self.publish(self.incumbent.amended(stop_reason=StopReason.RUNNING))


class Search(ABC, Generic[AnswerT]):
    """What a question brings to `run`."""

    instance: Instance
    scenario: Scenario

    @abstractmethod
    def prepare(self, stop: threading.Event) -> AnswerT:
        """The answer before any search, with the status unknown. Raises InputError for settings that cannot hold."""

    @abstractmethod
    def solve(self, context: Context[AnswerT]) -> StopReason:
        """Improves the context's incumbent, and says why it ended."""

    def conclude(self, answer: AnswerT) -> AnswerT:
        """The incumbent, with whatever may be claimed of it only once the search is over."""
        return answer

    def diagnose(self, answer: AnswerT, deadline: float, stop: threading.Event) -> Diagnosis | None:
        """Why the answer has no plan. It must return at once if `stop` is set."""
        return None


def run(
    search: Search[AnswerT], *, on_plan: Callable[[AnswerT], None] | None = None, stop: threading.Event | None = None
) -> AnswerT:
    """The best checked answer within the scenario's time limit. `on_plan` gets each better one, on this thread.

    The answer names the failures on the way to it. If they left no plan and no proof, it raises SolverError.
    """
    began, stop = time.monotonic(), stop or threading.Event()

    def stamped(answer: AnswerT) -> AnswerT:
        return failures.with_failures(answer.amended(seconds=time.monotonic() - began), failed)

    def work(publish: Callable[[AnswerT], None], halt: threading.Event) -> AnswerT:
        context.publish, context.stop = publish, halt
        return final(search.solve(context), halt)

    def cut_short(reason: StopReason) -> AnswerT:
        no_more_time = threading.Event()
        no_more_time.set()
        return final(reason, no_more_time)

    def final(reason: StopReason, halt: threading.Event) -> AnswerT:
        answer = blank if failed and context.is_trivial else search.conclude(context.incumbent)
        answer = answer.amended(stop_reason=reason)
        if answer.found or (failed and answer.status != Status.INFEASIBLE):
            return answer
        # If the diagnosis fails, that has been reported, and the proof still stands.
        with contextlib.suppress(SolverError):
            if diagnosis := search.diagnose(answer, context.deadline, halt):
                return answer.amended(diagnosis=diagnosis)
        return answer

    def on_post(answer: AnswerT) -> None:
        if on_plan:
            on_plan(stamped(answer))

    with failures.recording() as failed:
        blank = search.prepare(stop)
        pool.warm_up()
        context = Context(search.instance, blank, began + search.scenario.time_limit, stop)
        return stamped(under_watchdog(work, cut_short, deadline=context.deadline, stop=stop, on_post=on_post))
