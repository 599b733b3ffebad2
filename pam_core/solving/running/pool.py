"""Keeps spawned workers between works, since a new one spends a second on imports and another on compiled code."""

import contextlib
import os
import sys
import threading
from collections.abc import Iterator

from pam_core.solving.running import launcher

PATIENCE = 1.0
"""Seconds that a worker gets to finish unwanted work before it is killed."""
_MOST_IDLE = 2

_idle: list[launcher.Process] = []
_expected = 0
_changed = threading.Condition()


def take() -> launcher.Process:
    if not launcher.CAN_FORK:
        with _changed:
            _changed.wait_for(lambda: _idle or not _expected, PATIENCE)
            while _idle:
                if (process := _idle.pop()).is_alive():
                    return process
    return launcher.Process()


@contextlib.contextmanager
def expecting() -> Iterator[None]:
    """A worker is about to come back, and is worth waiting for."""
    global _expected
    with _changed:
        _expected += 1
    try:
        yield
    finally:
        with _changed:
            _expected -= 1
            _changed.notify_all()


def give_back(process: launcher.Process) -> None:
    with _changed:
        _idle.append(process)
        _idle.sort(key=lambda idle: idle.compiled)
        surplus, _idle[:] = _idle[:-_MOST_IDLE], _idle[-_MOST_IDLE:]
    for spare in surplus:
        spare.kill()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
