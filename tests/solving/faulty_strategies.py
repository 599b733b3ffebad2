"""Strategies that misbehave. They run in other processes, and leave their traces in the folder they are given."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import replace

from pam_core.solving.search.first_plan import first_solution


def hang(problem, incumbent, traces, *, post=True):
    """Like an engine stuck in native code: it has a child and a file, ignores signals and never lets Python run."""
    if post:
        incumbent.post_solution(first_solution(problem))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    engine = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(300)"])
    with tempfile.NamedTemporaryFile(delete=False) as file:
        (traces / "writing").write_text(f"{os.getpid()}\n{engine.pid}\n{file.name}")
    (traces / "writing").rename(traces / "hung")
    if os.name == "posix" and not (traces / "gently").exists():
        ctypes.PyDLL(None).sleep(300)
    time.sleep(300)


def crash(problem, incumbent):
    raise RuntimeError("a bug")


def overload_a_host(problem, incumbent):
    solution = first_solution(problem)
    incumbent.post_optimal(replace(solution, units=solution.units * 0))


def claim_too_much(problem, incumbent):
    incumbent.post_bound(1e12)
    incumbent.post_solution(first_solution(problem))
    incumbent.post_infeasible()


def exhaust_memory(problem, incumbent):
    bytearray(2**60)


def die(*_):
    """Stands for any work."""
    os._exit(1)


def post_and_die(problem, incumbent):
    incumbent.post_solution(first_solution(problem))
    die()


def idle(problem, incumbent):
    while incumbent.seconds_left():
        time.sleep(0.02)
