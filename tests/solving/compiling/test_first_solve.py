"""Straight after installing, Numba's cache is empty."""

import json
import os
import subprocess
import sys

SOLVE = "solve --case m7 --formulation 4 --json --time-limit"
PAM = "import sys; from pam_core.cli import main; sys.exit(main())"
# The caller's clock jumps past the time limit while a worker compiles, and Ctrl-C comes once that is over.
SLOW_COMPILER = """
import math, signal, time
from pam_core.running import runner, workers
runner._LONGEST_PAUSE, clock, posts = math.inf, time.monotonic, workers.Workers.posts
def watch(self, *arguments, **options):
    if self.is_paused and time.monotonic is clock:
        time.monotonic = lambda: clock() + 7200
    elif not self.is_paused and time.monotonic is not clock:
        signal.raise_signal(signal.SIGINT)
    return posts(self, *arguments, **options)
workers.Workers.posts = watch
"""


def python(cache, code, words=""):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "LC_ALL": "pt_BR.UTF-8"}
    return subprocess.run([sys.executable, "-c", code, *words.split()], env=environment, capture_output=True, text=True)


def test_a_hard_solve_compiles_once_to_the_end_and_says_so(tmp_path):
    first = python(tmp_path, SLOW_COMPILER + PAM, f"{SOLVE} 3600")
    assert first.stderr.count("Preparando o otimizador") == 1 and "só acontece uma vez" in first.stderr
    plan = json.loads(first.stdout)
    assert (plan["stop_reason"], plan["failure"]) == ("stopped", None) and plan["seconds"] > 3600
    compiled = set(tmp_path.rglob("*.nbc"))
    assert "Preparando" not in python(tmp_path, PAM, f"{SOLVE} 3").stderr
    assert python(tmp_path, "from pam_core.solving.precompiling import precompile; precompile()").returncode == 0
    assert compiled and set(tmp_path.rglob("*.nbc")) == compiled
