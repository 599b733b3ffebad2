"""Provides worker processes: forked from a server where that is safe, and elsewhere spawned and kept warm.

`multiprocessing` is not used because it imports the caller's `__main__` again, and an unguarded script would rerun.
"""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable
from typing import IO, Any

from pam_core.running import worker

# macOS can fork, but its system libraries are not safe to use afterwards.
CAN_FORK = sys.platform == "linux" and os.environ.get("PAM_WORKERS") != "spawn"
# Linear algebra threads would not survive a fork, and each worker has one core.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
_START_PATIENCE = 20.0
_END_PATIENCE = 0.5


def _python(call: str, **streams: Any) -> subprocess.Popen:
    """In a session of its own, so that it outlives a signal to the caller's group long enough to clean up."""
    code = f"import sys; sys.path[:] = {search_path()!a}; import {worker.__name__} as far_side; far_side.{call}"
    return subprocess.Popen(
        [sys.executable, "-c", code],
        env=os.environ | ONE_THREAD,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **streams,
    )


def search_path() -> list[str]:
    return [os.path.abspath(entry) for entry in sys.path]


class _ForkServer:
    """Ends once nothing refers to it, which is after its last worker."""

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
        """The pid of the worker started or ended. A server that fails once is given up."""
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
    """Spares each later worker a second of loading Numba. A second server does it, so that no solve waits meanwhile."""
    global _successor
    if not fork_server().compiled:
        with _server_lock:
            _successor = _successor or _ForkServer(compiled=True)


class Process:
    """One worker. Nothing is left of it after `kill`, or once the caller exits."""

    def __init__(self, compiled: bool = False) -> None:
        folder = _new_folder_name()
        forked = None
        if CAN_FORK:
            with contextlib.suppress(OSError):
                forked = _fork(folder)
        self.reusable, self.compiled = not CAN_FORK, compiled
        self.incoming, self.outgoing, end = forked or self._spawn(folder)
        self._end = weakref.finalize(self, _clear_away, end, folder, os.getpid())

    def _spawn(self, folder: str) -> tuple[IO[bytes], IO[bytes], Callable[[], object]]:
        call = f"run_spawned({folder!a}, {self.compiled})"
        self._spawned = process = _python(call, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert process.stdout and process.stdin

        def end() -> None:
            worker.kill_tree(process.pid)
            process.wait()

        return process.stdout, process.stdin, end

    def is_alive(self) -> bool:
        return self._spawned.poll() is None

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


def _fork(folder: str) -> tuple[IO[bytes], IO[bytes], Callable[[], object]]:
    server = fork_server()

    def end() -> None:
        # The server buries a worker only when asked, so until then the pid cannot be anyone else's.
        worker.kill_tree(pid)
        with contextlib.suppress(OSError):
            server.ask(b"%d" % pid, [], _START_PATIENCE)

    ours, theirs = socket.socketpair()
    with ours, theirs:
        pid = server.ask(os.fsencode(folder), [theirs.fileno()], _START_PATIENCE)
        return ours.makefile("rb"), ours.makefile("wb"), end


def _clear_away(end: Callable[[], object], folder: str, owner: int) -> None:
    if os.getpid() == owner:
        end()
        shutil.rmtree(folder, ignore_errors=True)


def _disown_server() -> None:
    """A forked copy of the caller must neither share the server nor keep it alive."""
    global _server, _successor, _server_lock
    for server in filter(None, (_server, _successor)):
        server.close.detach()
        server.control.close()
    _server, _successor, _server_lock = None, None, threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_server)
