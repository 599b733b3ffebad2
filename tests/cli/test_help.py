"""Help is quick because it loads no large library."""

import subprocess
import sys

import pytest

SCRIPT = """
import contextlib, sys
from pam_core.cli import main
for command in sys.argv[1:]:
    with contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
print(*sys.modules, file=sys.stderr)
"""


@pytest.mark.parametrize(
    ("commands", "unwanted"),
    [
        ([""], {"numpy", "pandas"}),
        (["app", "curve", "defend", "invest", "read", "route", "solve", "template"], {"pandas", "numba", "streamlit"}),
    ],
)
def test_help_loads_no_large_library(commands, unwanted):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *commands], capture_output=True, text=True, check=True)
    assert done.stdout.count("usage: pam") == len(commands)
    assert unwanted.intersection(done.stderr.split()) == set()
