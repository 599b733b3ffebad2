"""Keeps spawned workers between works, since a new one spends a second on imports and another on compiled code."""

import contextlib
import os
import pickle
import sys
import threading
import weakref
from collections.abc import Iterator

from pam_core.running import launcher

PATIENCE = 1.0
"""Seconds that a worker gets to finish unwanted work before it is killed."""
_WARM = 2

_idle: list[launcher.Process] = []
_spawned: weakref.WeakSet[launcher.Process] = weakref.WeakSet()
_expected, _many_solves = 0, False
_changed = threading.Condition()


def warm_up(*, many_solves: bool = False) -> None:
    """Starts what makes solves quick, and returns at once."""
    global _many_solves
    with contextlib.suppress(OSError), _changed:
        if launcher.CAN_FORK:
            launcher.fork_server()
            if many_solves:
                launcher.load_compiled_code()
            return
        _many_solves |= many_solves
        alive = [process for process in _spawned if process.is_alive()]
        _idle.extend(_new() for _ in range(_WARM - len(alive)))
        # Others load the compiled code, so that no solve waits meanwhile.
        for _ in range(_WARM - sum(process.compiled for process in alive) if _many_solves else 0):
            threading.Thread(target=_admit_once_loaded, args=(_new(compiled=True),), daemon=True).start()


def replenish() -> None:
    if _many_solves and threading.main_thread().is_alive():
        warm_up()


def _new(compiled: bool = False) -> launcher.Process:
    process = launcher.Process(compiled)
    if process.reusable:
        with _changed:
            _spawned.add(process)
    return process


def _admit_once_loaded(process: launcher.Process) -> None:
    with contextlib.suppress(EOFError, OSError):
        pickle.load(process.incoming)
        give_back(process)


def take() -> launcher.Process:
    if not launcher.CAN_FORK:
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


def give_back(process: launcher.Process) -> None:
    with _changed:
        _idle.append(process)
        _idle.sort(key=lambda idle: idle.compiled)
        surplus, _idle[:] = _idle[:-_WARM], _idle[-_WARM:]
    for spare in surplus:
        spare.kill()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
