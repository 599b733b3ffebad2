"""Holds the time limit and the stop over the stages that run in this process, which cannot be killed."""

import contextvars
import queue
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pam_core.model import StopReason
from pam_core.running.failures import out_of_memory
from pam_core.running.workers import pause_notice, waiting_in

Result = TypeVar("Result")

PATIENCE = {StopReason.TIME_LIMIT: 1.5, StopReason.STOPPED: 0.9}
"""Seconds that the work gets to end by itself."""


def under_watchdog(
    work: Callable[[Callable[[Any], None], threading.Event], Result],
    so_far: Callable[[StopReason], Result],
    *,
    deadline: float,
    stop: threading.Event,
    on_post: Callable[[Any], object],
) -> Result:
    """Runs `work(post, stop)` on a thread of its own, and `on_post` on this one.

    If the work is late, `so_far` answers in its place, and the work is left to end at its next look at the stop.
    """
    messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    halt = threading.Event()

    def run() -> None:
        try:
            messages.put(("result", work(lambda post: messages.put(("post", post)), halt)))
        except BaseException as error:
            messages.put(("error", out_of_memory() if isinstance(error, MemoryError) else error))

    if stop.is_set():
        halt.set()
    threading.Thread(target=contextvars.copy_context().run, args=(run,), name="pam-solve", daemon=True).start()
    reason, now = StopReason.TIME_LIMIT, time.monotonic()
    try:
        while now < deadline + PATIENCE[reason]:
            before, now = now, time.monotonic()
            deadline += now - before if pause_notice() and not halt.is_set() else 0
            if stop.is_set() and reason != StopReason.STOPPED and now < deadline:
                reason, deadline = StopReason.STOPPED, now
            if stop.is_set():
                halt.set()
            for kind, content in waiting_in(messages):
                if kind == "error":
                    raise content
                if kind == "result":
                    return cast(Result, content)
                on_post(content)
        return so_far(reason)
    finally:
        halt.set()
