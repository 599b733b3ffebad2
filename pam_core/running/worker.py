"""A worker process: it talks to the caller on its standard streams, and does one work after another."""

import contextlib
import importlib
import math
import os
import pickle
import queue
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from typing import IO, Any

from pam_core.errors import PamError, SolverError
from pam_core.running.failures import failure_from, out_of_memory, recording
from pam_core.text import Text, text

_ENGINES = ("pulp", "highspy")
_NO_FOLDER = text(
    "This solver needs a temporary folder, and none can be written to. Set TMPDIR to one, or choose another solver.",
    "Este otimizador precisa de uma pasta temporária, e nenhuma aceita gravação. Indique uma em TMPDIR ou escolha "
    "outro otimizador.",
)


class Channel:
    """What a work can hear and say. It may be killed at any moment, so it posts as soon as it knows."""

    def __init__(self, outgoing: IO[bytes], deadline: float) -> None:
        self.deadline = deadline
        """On the monotonic clock, which the processes of one machine share."""
        self.news: queue.SimpleQueue[Any] = queue.SimpleQueue()
        """What the caller has told since the work began."""
        self._outgoing, self._sending = outgoing, threading.Lock()

    def seconds_left(self) -> float:
        """0 also once the caller wants no more. Ask often: a worker that returns soon after that stays warm."""
        return max(self.deadline - time.monotonic(), 0.0)

    def post(self, content: object, kind: str = "post") -> None:
        with self._sending:
            self._outgoing.write(pickle.dumps((kind, content)))
            self._outgoing.flush()

    @contextlib.contextmanager
    def clock_paused(self, notice: Text) -> Iterator[None]:
        """The time spent in the block does not count against the time limit. The user is shown `notice` meanwhile."""
        self.post(notice, "paused")
        began = time.monotonic()
        yield
        self.deadline += time.monotonic() - began
        self.post(None, "resumed")


Work = Callable[[Channel], object]
Packed = tuple[bytes, list[pickle.PickleBuffer]]


def main(folder: str, preload: bytes | None) -> None:
    """`folder` is for its temporary files, and `preload` a pickled function to run before any work."""
    # On Windows a library that touches stream 0 as it loads would wait for the thread that is reading it.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    try:
        # A library that will not load is reported by the work that needs it.
        for engine in _ENGINES:
            with contextlib.suppress(Exception):
                importlib.import_module(engine)
        if preload:
            with contextlib.suppress(Exception):
                pickle.loads(preload)()
            Channel(outgoing, 0).post(None, "loaded")
        with contextlib.suppress(OSError):
            os.mkdir(folder, 0o700)
            tempfile.tempdir = folder
        if sys.platform == "linux":
            # When memory runs out, the system is to kill this process and spare the caller.
            with contextlib.suppress(OSError), open("/proc/self/oom_score_adj", "wb") as score:
                score.write(b"500")
        orders: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(incoming, outgoing, orders, folder), daemon=True).start()
        while True:
            _run_work(*orders.get())
    finally:
        _exit(folder)


def _run_work(channel: Channel, path: list[str], environment: dict[str, str], work: bytes, arrays: list) -> None:
    sys.path[:] = path
    os.environ.clear()
    os.environ.update(environment)
    try:
        with recording(lambda failure: channel.post(failure, "failure")):
            if (result := pickle.loads(work, buffers=arrays)(channel)) is not None:
                channel.post(result)
        channel.post(None, "done")
    except PamError as error:
        channel.post(error, "error")
    except Exception as error:
        has_no_folder = isinstance(error, FileNotFoundError) and tempfile.tempdir is None
        channel.post(SolverError(_NO_FOLDER) if has_no_folder else failure_from(error), "error")


def _listen(incoming: IO[bytes], outgoing: IO[bytes], orders: queue.SimpleQueue, folder: str) -> None:
    try:
        while True:
            kind, content = pickle.load(incoming)
            if kind == "work":
                channel = Channel(outgoing, content[0])
                orders.put((channel, *content[1:]))
            elif kind == "news":
                channel.news.put(content)
            else:
                channel.deadline = -math.inf
    except MemoryError:
        Channel(outgoing, 0).post(out_of_memory(), "error")
    finally:
        _exit(folder)


def _exit(folder: str) -> None:
    """Ends this process and any engine that it started, for when nobody is left to do it."""
    if sys.platform == "win32":
        kill_tree(os.getpid(), root=False)
    shutil.rmtree(folder, ignore_errors=True)
    kill_tree(os.getpid())
    os._exit(0)


def kill_tree(pid: int, root: bool = True) -> None:
    """A worker leads its own process group, where the system has them."""
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        return
    import psutil

    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(pid)
        engines = worker.children(recursive=True)
        for process in [*engines, worker] if root else engines:
            with contextlib.suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(engines, timeout=0.5)
