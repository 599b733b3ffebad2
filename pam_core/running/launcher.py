"""Starts and kills one worker process: a fresh interpreter, on every system.

`multiprocessing` is not used because it imports the caller's `__main__` again, and an unguarded script would rerun.
"""

import contextlib
import os
import pickle
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable

from pam_core.running import worker

# Each worker has one core.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


def search_path() -> list[str]:
    return [os.path.abspath(entry) for entry in sys.path]


class Process:
    """Nothing is left of it after `kill`, or once the caller exits.

    With `preload`, it first runs that function, and then posts one message to say so.
    """

    def __init__(self, preload: Callable[[], None] | None = None) -> None:
        self.is_preloaded, folder = preload is not None, _new_folder_name()
        call = f"main({folder!a}, {preload and pickle.dumps(preload)!a})"
        script = f"import sys; sys.path[:] = {search_path()!a}; import {worker.__name__} as w; w.{call}"
        # In a session of its own, it outlives a signal to the caller's group long enough to clean up.
        self._process = process = subprocess.Popen(
            [sys.executable, "-c", script],
            env=os.environ | ONE_THREAD,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert process.stdout and process.stdin
        self.incoming, self.outgoing = process.stdout, process.stdin
        self._end = weakref.finalize(self, _clean_up, process, folder, os.getpid())

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self, reader: threading.Thread | None = None) -> None:
        self._end()
        if reader:
            reader.join()
        for stream in (self.outgoing, self.incoming):
            with contextlib.suppress(OSError):
                stream.close()


def _new_folder_name() -> str:
    try:
        parent = tempfile.gettempdir()
    except FileNotFoundError:
        parent = os.devnull  # Nothing can be made there, and only CBC minds.
    return os.path.join(parent, f"pam-{secrets.token_hex(8)}")


def _clean_up(process: subprocess.Popen, folder: str, owner: int) -> None:
    if os.getpid() != owner:
        return
    worker.kill_tree(process.pid)
    process.wait()
    # As a container's first process, the caller inherits the worker's engine, and must collect it.
    with contextlib.suppress(ChildProcessError):
        while sys.platform != "win32":
            os.waitpid(-process.pid, 0)
    shutil.rmtree(folder, ignore_errors=True)
