"""Keeps workers between works, since a new one spends a second on imports and another on compiled code."""

import contextlib
import os
import pickle
import sys
import threading
import weakref
from collections.abc import Callable, Iterator

from pam_core.running.launcher import Process

PATIENCE = 1.0
"""Seconds that a worker gets to finish unwanted work before it is killed."""
_WARM = 2
"""Workers that are always kept: as many as one solve uses."""
_LINGER = 60.0
"""Any others are killed once no work has ended for this many seconds."""

_idle: list[Process] = []
_started: weakref.WeakSet[Process] = weakref.WeakSet()
_expected = 0
_preload: Callable[[], None] | None = None
_trimmer = threading.Timer(0, lambda: None)
_changed = threading.Condition()


def warm_up(preload: Callable[[], None] | None = None) -> None:
    """Starts workers ahead of need, and returns at once. From now on, the pool keeps some that have run `preload`."""
    global _preload
    with contextlib.suppress(OSError), _changed:
        _preload = preload or _preload
        alive = [process for process in _started if process.is_alive()]
        _idle.extend(_new() for _ in range(_WARM - len(alive)))
        # Further workers do the preloading, so that no solve waits meanwhile.
        for _ in range(_WARM - sum(process.is_preloaded for process in alive) if _preload else 0):
            threading.Thread(target=_admit_once_loaded, args=(_new(_preload),), daemon=True).start()


def replenish() -> None:
    if _preload and threading.main_thread().is_alive():
        warm_up()


def take() -> Process:
    with _changed:
        _changed.wait_for(lambda: _idle or not _expected, PATIENCE)
        while _idle:
            if (process := _idle.pop()).is_alive():
                return process
    return _new()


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


def give_back(process: Process) -> None:
    global _trimmer
    with _changed:
        _idle.append(process)
        _idle.sort(key=lambda idle: idle.is_preloaded)
        _trimmer.cancel()
        if len(_idle) > _WARM:
            _trimmer = threading.Timer(_LINGER, _trim)
            _trimmer.daemon = True
            _trimmer.start()


def _trim() -> None:
    with _changed:
        surplus, _idle[:] = _idle[:-_WARM], _idle[-_WARM:]
    for process in surplus:
        process.kill()


def _new(preload: Callable[[], None] | None = None) -> Process:
    process = Process(preload)
    with _changed:
        _started.add(process)
    return process


def _admit_once_loaded(process: Process) -> None:
    with contextlib.suppress(EOFError, OSError):
        pickle.load(process.incoming)
        give_back(process)
        _trim()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
