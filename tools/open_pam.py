"""The part of Abrir-PAM.bat that needs Python: installs the libraries and runs the dashboard, one copy at a time.

It runs before anything is installed, so it uses the standard library alone. The launcher words each exit status.
"""

import contextlib
import os
import socket
import subprocess
import sys
import webbrowser
from pathlib import Path

OPEN_ALREADY, NO_LIBRARIES, STOPPED = 10, 11, 12
_FIRST_PORT = 8501
_SHARING_VIOLATION = 32


def main(folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    # Windows deletes no file that is open, and closes it however its process ends. That makes this one a lock.
    lock = folder / "port.txt"
    try:
        lock.unlink(missing_ok=True)
        held = lock.open("x")
    except OSError as error:
        if not isinstance(error, FileExistsError) and getattr(error, "winerror", None) != _SHARING_VIOLATION:
            raise
        _show_the_open_copy(lock)
        return OPEN_ALREADY

    uv = os.environ["UV"]
    os.chdir(Path(__file__).parents[1])
    with held:
        if subprocess.call([uv, "sync"]):
            return NO_LIBRARIES
        port = os.environ.get("PORT") or _free_port()
        print(port, file=held, flush=True)
        return STOPPED if subprocess.call([uv, "run", "--no-sync", "pam", "app", "--port", port]) else 0


def _show_the_open_copy(lock: Path) -> None:
    """One that is still starting will open the browser by itself."""
    with contextlib.suppress(OSError, ValueError):
        port = int(lock.read_text())
        socket.create_connection(("localhost", port), timeout=10).close()
        webbrowser.open(f"http://localhost:{port}")


def _free_port() -> str:
    for port in range(_FIRST_PORT, _FIRST_PORT + 1000):
        with contextlib.suppress(OSError), socket.socket() as probe:
            probe.bind(("localhost", port))
            break
    return str(port)


if __name__ == "__main__":
    try:
        sys.exit(main(Path(sys.argv[1])))
    except KeyboardInterrupt:
        pass
    except OSError as failure:
        print(failure, file=sys.stderr)
        sys.exit(STOPPED)
