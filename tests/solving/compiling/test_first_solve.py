"""Straight after installing, Numba's cache is empty."""

import json
import os
import subprocess
import sys

PAM = [sys.executable, "-c", "import sys; from pam_core.cli import main; sys.exit(main())"]


def solve(cache, case, seconds):
    command = [*PAM, "solve", "--case", case, "--formulation", "4", "--time-limit", str(seconds), "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "LC_ALL": "pt_BR.UTF-8"}
    ran = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return json.loads(ran.stdout), ran.stderr


def test_a_hard_solve_compiles_once_to_the_end_and_says_so(tmp_path):
    plan, said = solve(tmp_path, "m7", 6)
    assert said.count("Preparando o otimizador") == 1 and "só acontece uma vez" in said
    assert plan["seconds"] > 6
    compiled = set(tmp_path.rglob("*.nbc"))
    assert "Preparando" not in solve(tmp_path, "m7", 3)[1]
    precompile = "from pam_core.solving.compiling import precompile; precompile()"
    subprocess.run([sys.executable, "-c", precompile], env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, check=True)
    assert compiled and set(tmp_path.rglob("*.nbc")) == compiled
