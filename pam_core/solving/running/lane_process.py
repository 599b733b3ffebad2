"""The far side of a solve: the process that runs one lane, and the fork server that starts such processes at once."""

import contextlib
import ctypes
import importlib
import os
import pickle
import shutil
import signal
import socket
import sys
import tempfile
import threading
import time
import traceback
from dataclasses import dataclass
from typing import IO, Any

from pam_core.errors import PamError
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import direction, is_better, rank
from pam_core.solving.running.board import Lane

_SET_CHILD_SUBREAPER = 36


@dataclass(frozen=True)
class Job:
    lane: Lane
    problem: Problem
    deadline: float
    """On the monotonic clock, which the processes of one machine share."""
    seed: int
    start: Solution | None
    bound: float | None


class _PipeBoard:
    """The Board as a lane sees it: posts go straight down the pipe, and a thread takes in the other lanes' news."""

    def __init__(self, job: Job, outgoing: IO[bytes]) -> None:
        self.seed, self._problem, self._deadline = job.seed, job.problem, job.deadline
        self._best, self._bound, self._outgoing = job.start, job.bound, outgoing
        self._sending, self._updating = threading.Lock(), threading.Lock()

    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def best_solution(self) -> Solution | None:
        return self._best

    def best_bound(self) -> float | None:
        return self._bound

    def post_solution(self, solution: Solution) -> None:
        self.send("solution", solution)
        self.hear("solution", solution)

    def post_bound(self, bound: float) -> None:
        if self.hear("bound", float(bound)):
            self.send("bound", float(bound))

    def post_optimal(self, solution: Solution) -> None:
        self.send("optimal", solution)

    def post_infeasible(self) -> None:
        self.send("infeasible", None)

    def send(self, kind: str, content: object) -> None:
        with self._sending:
            self._outgoing.write(pickle.dumps((kind, content)))
            self._outgoing.flush()

    def hear(self, kind: str, content: Any) -> bool:
        problem = self._problem
        with self._updating:
            if kind == "wind-down":
                self._deadline = 0.0
            elif kind == "bound" and (self._bound is None or direction(problem) * (content - self._bound) > 0):
                self._bound = content
            elif kind == "solution" and (
                not self._best or is_better(rank(problem, content), rank(problem, self._best))
            ):
                self._best = content
            else:
                return False
        return True


def _run_lane(incoming: IO[bytes], outgoing: IO[bytes], folder: str) -> None:
    try:
        sys.path[:], environment = pickle.load(incoming)
        os.environ.update(environment)
        job: Job = pickle.load(incoming)
        with contextlib.suppress(OSError):
            os.mkdir(folder, 0o700)
            tempfile.tempdir = folder
        board = _PipeBoard(job, outgoing)
        listener = threading.Thread(target=_listen, args=(incoming, board, folder), daemon=True)
        listener.start()
        try:
            job.lane(job.problem, board)
            board.send("done", None)
        except Exception as error:
            board.send("error", error if isinstance(error, PamError) else traceback.format_exc())
    finally:
        _vanish(folder)


def _listen(incoming: IO[bytes], board: _PipeBoard, folder: str) -> None:
    try:
        while True:
            board.hear(*pickle.load(incoming))
    finally:
        _vanish(folder)


def _vanish(folder: str) -> None:
    """Ends this process and any engine that it started, for when nobody is left to do it."""
    if sys.platform == "win32":
        kill_tree(os.getpid(), root=False)
    shutil.rmtree(folder, ignore_errors=True)
    kill_tree(os.getpid())
    os._exit(0)


def kill_tree(pid: int, root: bool = True) -> None:
    """A lane leads its own process group, where the system has them."""
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        return
    import psutil

    with contextlib.suppress(psutil.Error):
        lane = psutil.Process(pid)
        engines = lane.children(recursive=True)
        for process in [*engines, lane] if root else engines:
            with contextlib.suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(engines, timeout=0.5)


def run_spawned(folder: str) -> None:
    """One lane in a fresh interpreter, talking on its standard streams."""
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    _run_lane(sys.stdin.buffer, outgoing, folder)


def serve(compiled: bool) -> None:
    """Forks lanes on request. When the caller goes, however it goes, so does every lane and its files."""
    importlib.import_module("pam_core.solving.lanes").preload()
    if sys.platform == "linux":
        # Adopt the engine of a killed lane: a container may have no init to bury it.
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    signal.signal(signal.SIGINT, signal.default_int_handler)
    control, folders = socket.socket(fileno=0), {}
    try:
        if compiled:
            importlib.import_module("pam_core.solving.compiling").precompile()
            control.sendall(b"loaded")
        while True:
            request, descriptors, _, _ = socket.recv_fds(control, 65536, 1)
            if not request:
                return
            if descriptors:
                pid = _fork_lane(descriptors[0], os.fsdecode(request))
                folders[pid] = os.fsdecode(request)
            else:
                pid = int(request)
                _bury(pid, folders.pop(pid))
            control.sendall(b"%d" % pid)
    except OSError:
        pass
    finally:
        for pid, folder in folders.items():
            _bury(pid, folder)
        os._exit(0)


def _fork_lane(descriptor: int, folder: str) -> int:
    pid = os.fork()
    if pid == 0:
        try:
            os.setpgid(0, 0)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            channel = socket.socket(fileno=descriptor)
            channel.set_inheritable(False)
            _run_lane(channel.makefile("rb"), channel.makefile("wb"), folder)
        finally:
            os._exit(1)
    # Both sides set the group, so that it exists whichever runs first.
    with contextlib.suppress(OSError):
        os.setpgid(pid, pid)
    os.close(descriptor)
    return pid


def _bury(pid: int, folder: str) -> None:
    kill_tree(pid)
    with contextlib.suppress(ChildProcessError):
        while True:
            os.waitpid(-pid, 0)
    shutil.rmtree(folder, ignore_errors=True)
