"""The near side of a solve: starts lanes outside this process, hears from them, and leaves nothing of them behind.

`multiprocessing` is not used because it imports the caller's `__main__` again, and an unguarded script would rerun.
"""

import contextlib
import os
import pickle
import queue
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import weakref
from typing import IO, Any

from pam_core.solving.running.lane_process import Job, kill_tree

CAN_FORK = hasattr(os, "fork") and hasattr(socket, "send_fds")
Inbox = queue.SimpleQueue[tuple["LaneProcess", str, Any]]

# Linear algebra threads would not survive a fork, and each lane has one core.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
_START_PATIENCE = 20.0
_END_PATIENCE = 0.5


def _python(call: str, **streams: Any) -> subprocess.Popen:
    """In a session of its own, so that it outlives a signal to the caller's group long enough to clean up."""
    code = f"import sys; sys.path[:] = {_search_path()!a}; import {Job.__module__} as far_side; far_side.{call}"
    return subprocess.Popen(
        [sys.executable, "-c", code],
        env=os.environ | _ONE_THREAD,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **streams,
    )


def _search_path() -> list[str]:
    return [os.path.abspath(entry) for entry in sys.path]


class _ForkServer:
    """Ends once nothing refers to it, which is after its last lane."""

    def __init__(self, compiled: bool = False) -> None:
        self.compiled = compiled
        self.control, theirs = socket.socketpair()
        with theirs:
            self.process = _python(f"serve({compiled})", stdin=theirs, stdout=subprocess.DEVNULL)
        self._asking = threading.Lock()
        self.close = weakref.finalize(self, _shut_down, self.control, self.process)

    def has_loaded(self) -> bool:
        """A server with compiled code says so once, when it has."""
        self.control.setblocking(False)
        with contextlib.suppress(OSError):
            return bool(self.control.recv(64))
        return False

    def ask(self, request: bytes, descriptors: list[int], patience: float) -> int:
        """The pid of the lane started or ended. A server that fails once is given up."""
        with self._asking:
            try:
                self.control.settimeout(patience)
                socket.send_fds(self.control, [request], descriptors)
                return int(self.control.recv(64))
            except (OSError, ValueError) as error:
                self.process.kill()
                self.close()
                raise OSError("the fork server does not answer") from error


def _shut_down(control: socket.socket, process: subprocess.Popen) -> None:
    control.close()
    try:
        process.wait(_END_PATIENCE)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


_server: _ForkServer | None = None
_successor: _ForkServer | None = None
_server_lock = threading.Lock()


def fork_server() -> _ForkServer:
    """Starts it if need be, without waiting for it."""
    global _server, _successor
    with _server_lock:
        if _successor is not None and _successor.has_loaded():
            _server, _successor = _successor, None
        if _server is None or _server.process.poll() is not None:
            _server = _ForkServer()
        return _server


def load_compiled_code() -> None:
    """Spares each later lane a second of loading Numba. A second server does it, so that no solve waits meanwhile."""
    global _successor
    if not fork_server().compiled:
        with _server_lock:
            _successor = _successor or _ForkServer(compiled=True)


def _disown_server() -> None:
    """A forked copy of the caller must neither share the server nor keep it alive."""
    global _server, _successor, _server_lock
    for server in filter(None, (_server, _successor)):
        server.close.detach()
        server.control.close()
    _server, _successor, _server_lock = None, None, threading.Lock()


if CAN_FORK:
    os.register_at_fork(after_in_child=_disown_server)


class LaneProcess:
    """Puts (self, kind, content) in the inbox for each post of the lane, and the kind "gone" last of all.

    Threads do all the starting, reading and writing, so that a lane that hangs can never block the solve.
    """

    def __init__(self, job: Job, inbox: Inbox) -> None:
        self._inbox = inbox
        self._folder = os.path.join(tempfile.gettempdir(), f"pam-{secrets.token_hex(8)}")
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._outbox.put((_search_path(), dict(os.environ) | _ONE_THREAD))
        self._outbox.put(job)
        self._ending = threading.Event()
        self._keeper = threading.Thread(target=self._keep, name="pam-lane", daemon=True)
        self._keeper.start()

    def tell(self, kind: str, content: object = None) -> None:
        self._outbox.put((kind, content))

    def end(self) -> None:
        self._ending.set()

    def join(self, seconds: float) -> None:
        """Once this returns in time, everything that the lane posted is in the inbox."""
        self._keeper.join(seconds)

    def _keep(self) -> None:
        try:
            with contextlib.ExitStack() as cleanup:
                cleanup.callback(shutil.rmtree, self._folder, ignore_errors=True)
                threads: list[threading.Thread] = []
                cleanup.callback(_join_all, threads)
                cleanup.callback(self._outbox.put, None)
                incoming, outgoing = self._launch(cleanup)
                for work, stream in ((self._read, incoming), (self._write, outgoing)):
                    threads.append(threading.Thread(target=work, args=(stream,), name="pam-lane", daemon=True))
                    threads[-1].start()
                self._ending.wait()
        except OSError as error:
            self._inbox.put((self, "error", repr(error)))
        finally:
            self._inbox.put((self, "gone", None))

    def _launch(self, cleanup: contextlib.ExitStack) -> tuple[IO[bytes], IO[bytes]]:
        if CAN_FORK:
            with contextlib.suppress(OSError):
                return self._fork(cleanup)
        process = _python(f"run_spawned({self._folder!a})", stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        cleanup.callback(process.wait)
        cleanup.callback(kill_tree, process.pid)
        assert process.stdout and process.stdin
        return process.stdout, process.stdin

    def _fork(self, cleanup: contextlib.ExitStack) -> tuple[IO[bytes], IO[bytes]]:
        server = fork_server()
        ours, theirs = socket.socketpair()
        with ours, theirs:
            pid = server.ask(os.fsencode(self._folder), [theirs.fileno()], _START_PATIENCE)
            cleanup.callback(_end_forked, server, pid)
            return ours.makefile("rb"), ours.makefile("wb")

    def _read(self, incoming: IO[bytes]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), incoming:
            while True:
                self._inbox.put((self, *pickle.load(incoming)))
        self.end()

    def _write(self, outgoing: IO[bytes]) -> None:
        with contextlib.suppress(OSError), outgoing:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, outgoing, pickle.HIGHEST_PROTOCOL)
                outgoing.flush()


def _join_all(threads: list[threading.Thread]) -> None:
    for thread in threads:
        thread.join()


def _end_forked(server: _ForkServer, pid: int) -> None:
    # The server buries a lane only when asked, so until then the pid cannot be anyone else's.
    kill_tree(pid)
    with contextlib.suppress(OSError):
        server.ask(b"%d" % pid, [], _START_PATIENCE)
