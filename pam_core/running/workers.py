"""The caller's side of the workers: it hears them, ends them whatever they are doing, and leaves nothing behind."""

import contextlib
import logging
import math
import os
import pickle
import queue
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Self

from pam_core.errors import PamError, SolverError
from pam_core.running import launcher, pool
from pam_core.running.failures import RejectedError, failure_from, report, worker_died
from pam_core.running.worker import Packed, Work
from pam_core.text import Text

_POLL = 0.02
_JOIN = 0.4
_paused: dict["_Handle", Text] = {}


def pause_notice() -> Text | None:
    """What to tell the user while some worker of this process has paused its clock."""
    return next(iter(_paused.copy().values()), None)


def waiting_in(inbox: queue.SimpleQueue, wait: float = _POLL) -> list[Any]:
    try:
        first = inbox.get(timeout=wait)
    except queue.Empty:
        return []
    return [first, *(inbox.get() for _ in range(inbox.qsize()))]


class Post(NamedTuple):
    handle: "_Handle"
    content: Any


class Workers:
    """Runs works side by side, each in a process, until the `with` block ends."""

    def __init__(self, works: Iterable[Work], deadline: float = math.inf) -> None:
        self.failure: PamError | None = None
        """Why the last work that was dropped failed."""
        self._inbox: queue.SimpleQueue[tuple[_Handle, str, Any]] = queue.SimpleQueue()
        self._handles = [_Handle(order, deadline, self._inbox) for order in list(map(_packed, works))]
        self._working, self._distrusted = list(self._handles), set[_Handle]()

    def add(self, work: Work, deadline: float) -> None:
        self._handles.append(_Handle(_packed(work), deadline, self._inbox))
        self._working.append(self._handles[-1])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._working = []
        for handle in self._handles:
            handle.ending.set()
            _paused.pop(handle, None)
        deadline = time.monotonic() + _JOIN
        for handle in self._handles:
            handle.dismissed.wait(max(deadline - time.monotonic(), 0))

    @property
    def is_working(self) -> bool:
        return bool(self._working)

    @property
    def is_paused(self) -> bool:
        return any(handle in _paused for handle in self._working)

    def posts(self, wait: float = _POLL) -> list[Post]:
        messages = waiting_in(self._inbox, wait)
        for handle, kind, content in messages:
            if kind == "failure":
                report(content)
            elif kind != "post" and handle in self._working:
                self._follow(handle, kind, content)
        return [Post(handle, content) for handle, kind, content in messages if kind == "post"]

    def hand_over(self, posts: Iterable[Post], on_post: Callable[[Any], object]) -> None:
        """Once `on_post` has rejected a post, its work is ended, and nothing more that it says is believed."""
        for handle, content in posts:
            try:
                if handle not in self._distrusted:
                    on_post(content)
            except RejectedError as error:
                self._distrusted.add(handle)
                self._working = [other for other in self._working if other is not handle]
                handle.ending.set()
                self._fail(error)

    def tell(self, news: object) -> None:
        for handle in self._working:
            handle.outbox.put(("news", news))

    def wind_down(self, seconds: float) -> list[Post]:
        """Says that time is up, and returns what is posted within `seconds`."""
        for handle in self._working:
            handle.outbox.put(("wind-down", None))
        posts, deadline = [], time.monotonic() + seconds
        while self._working and time.monotonic() < deadline:
            posts += self.posts()
        return posts

    def _follow(self, handle: "_Handle", kind: str, content: Any) -> None:
        if kind == "paused":
            if not _paused:
                logging.getLogger("pam_core.notices").warning(content)
            _paused[handle] = content
            return
        _paused.pop(handle, None)
        if kind != "resumed":
            self._working.remove(handle)
        if kind == "error":
            self._fail(content)

    def _fail(self, error: PamError) -> None:
        self.failure = error
        if isinstance(error, SolverError):
            report(error)


class _Handle:
    """One work and its process. Threads start, read and write it, so a worker that hangs never blocks the caller."""

    def __init__(self, order: Packed, deadline: float, inbox: queue.SimpleQueue) -> None:
        self.outbox: queue.SimpleQueue[tuple[str, Any] | None] = queue.SimpleQueue()
        self.outbox.put(("work", (deadline, launcher.search_path(), dict(os.environ) | launcher.ONE_THREAD, *order)))
        self.ending, self.dismissed = threading.Event(), threading.Event()
        self._inbox, self._returned = inbox, False
        _start(self._supervise)

    def _supervise(self) -> None:
        try:
            process = pool.take()
            reader, writer = _start(self._read, process), _start(self._write, process)
            self.ending.wait()
            self.outbox.put(("wind-down", None))
            self.outbox.put(None)
            with pool.expecting():
                self.dismissed.set()
                reader.join(pool.PATIENCE)
                if self._returned:
                    writer.join()
                    return pool.give_back(process)
            process.kill(reader)
            pool.replenish()
        except OSError as error:
            self._inbox.put((self, "error", failure_from(error)))
        finally:
            self.dismissed.set()

    def _read(self, process: launcher.Process) -> None:
        try:
            while (message := pickle.load(process.incoming))[0] not in ("done", "error"):
                self._inbox.put((self, *message))
            self._returned = True
        except Exception:
            message = "error", worker_died()
        self._inbox.put((self, *message))
        self.ending.set()

    def _write(self, process: launcher.Process) -> None:
        with contextlib.suppress(OSError, ValueError):
            while message := self.outbox.get():
                pickle.dump(message, process.outgoing, pickle.HIGHEST_PROTOCOL)
                process.outgoing.flush()


def _packed(work: Work) -> Packed:
    """Arrays stay where they are until they are sent: a copy for each worker can take gigabytes."""
    arrays: list[pickle.PickleBuffer] = []
    return pickle.dumps(work, 5, buffer_callback=arrays.append), arrays


def _start(function: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=function, args=arguments, name="pam-worker", daemon=True)
    thread.start()
    return thread
