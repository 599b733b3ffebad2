"""One server's solves: a bounded queue, a bounded cache, and cancellation of what nobody waits for."""

import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from pam_core.errors import PamError
from pam_core.running.failures import failure_from, recording
from pam_core.text import Text

_log = logging.getLogger(__name__)


class QueueFullError(PamError):
    """Too many solves are waiting; asking again later may succeed."""


@dataclass(frozen=True)
class Task:
    """Tasks with equal keys give equal results, so they share one job."""

    key: Hashable
    work: Callable[[Callable[[Any], None], threading.Event], Any]
    """Called with a function that publishes partial results, and an event that asks it to stop."""
    worth_caching: bool = True


@dataclass(eq=False)
class Job:
    key: Hashable
    result: Any = None
    """The latest partial result, then the final one."""
    error: PamError | None = None
    failures: list[Text] = field(default_factory=list)
    """What failed on the way, whether or not a result came of it."""
    started: float | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def done(cls, result: Any) -> "Job":
        job = cls(None, result, failures=[result.failure] if getattr(result, "failure", None) else [])
        job.finished.set()
        return job

    @property
    def seconds(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started


class JobQueue:
    """An owner is one browser tab; `is_present` says whether it is still open."""

    def __init__(
        self,
        *,
        slots: int,
        most_waiting: int,
        cache_size: int,
        is_present: Callable[[str], bool] = lambda _: True,
        patrol_seconds: float = 1.0,
    ) -> None:
        self._slots, self._most_waiting, self._cache_size = slots, most_waiting, cache_size
        self._is_present, self._patrol_seconds = is_present, patrol_seconds
        self._lock = threading.RLock()
        self._wanted: dict[str, list[Job]] = {}
        self._waiting: dict[Job, Task] = {}
        self._running: set[Job] = set()
        self._cache: OrderedDict[Hashable, Job] = OrderedDict()
        self._patrolling = False

    def want(self, owner: str, tasks: Sequence[Task]) -> list[Job]:
        """Replace what this owner waits for. Jobs that nobody wants any more are cancelled."""
        keys = {task.key for task in tasks}
        with self._lock:
            self._wanted[owner] = [job for job in self._wanted.get(owner, []) if job.key in keys]
            self._cancel_unwanted()
            try:
                return [self._job_for(owner, task) for task in tasks]
            finally:
                self._start_waiting()
                if not self._patrolling:
                    self._patrolling = True
                    threading.Thread(target=self._patrol, daemon=True).start()

    def place(self, job: Job) -> int | None:
        """1 for the next to run; None once it has started."""
        with self._lock:
            return list(self._waiting).index(job) + 1 if job in self._waiting else None

    def _job_for(self, owner: str, task: Task) -> Job:
        own = self._wanted[owner]
        live = (job for job in (*self._running, *self._waiting) if not job.stop.is_set())
        job = next((job for job in (*own, *live) if job.key == task.key), None) or self._cache.get(task.key)
        if task.key in self._cache:
            self._cache.move_to_end(task.key)
        if job is None:
            if len(self._waiting) >= self._most_waiting:
                raise QueueFullError.saying(
                    "The server is busy: {count} plans are waiting. Try again in a minute.",
                    "O servidor está ocupado: há {count} planos na fila. Tente de novo em um minuto.",
                    count=len(self._waiting),
                )
            job = Job(task.key)
            self._waiting[job] = task
            self._start_waiting()
        if job not in own:
            own.append(job)
        return job

    def _cancel_unwanted(self) -> None:
        wanted = {job for jobs in self._wanted.values() for job in jobs}
        for job in {*self._running, *self._waiting} - wanted:
            job.stop.set()
            if self._waiting.pop(job, None):
                job.finished.set()

    def _start_waiting(self) -> None:
        while self._waiting and len(self._running) < self._slots:
            job = next(iter(self._waiting))
            self._running.add(job)
            job.started = time.monotonic()
            threading.Thread(target=self._run, args=(job, self._waiting.pop(job)), daemon=True).start()

    def _run(self, job: Job, task: Task) -> None:
        try:
            with recording() as job.failures:
                job.result = task.work(lambda partial: setattr(job, "result", partial), job.stop)
        except PamError as error:
            # Without its traceback, whose frames would keep the whole instance alive.
            job.error = error.with_traceback(None)
        except Exception as error:
            _log.exception("A solve failed")
            job.error = failure_from(error)
        with self._lock:
            self._running.remove(job)
            if task.worth_caching and not (job.error or job.failures or job.stop.is_set()):
                self._cache[job.key] = job
                while len(self._cache) > self._cache_size:
                    self._cache.popitem(last=False)
            job.finished.set()
            self._start_waiting()

    def _patrol(self) -> None:
        """Drop owners who are absent twice running, so that a brief reconnection costs them nothing."""
        absent: set[str] = set()
        while True:
            time.sleep(self._patrol_seconds)
            with self._lock:
                was_absent, absent = absent, {owner for owner in self._wanted if not self._is_present(owner)}
                for owner in was_absent & absent:
                    del self._wanted[owner]
                self._cancel_unwanted()
                if not self._wanted:
                    self._patrolling = False
                    return
