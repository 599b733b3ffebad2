"""The wheel works on its own, far from the checkout."""

import json
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from benchmarks.browser import Tab, serving

ROOT = Path(__file__).parents[1]


@pytest.mark.browser
def test_the_installed_wheel_solves_and_serves(tmp_path, browser):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    home = tmp_path / "environment"
    venv.create(home)
    install = ["-m", "pip", "--python", home / "bin" / "python", "install", "--no-index", "--no-deps"]
    subprocess.run([sys.executable, *install, *tmp_path.glob("*.whl")], check=True)
    # The libraries are borrowed, with no network; a path added this way does not bring the checkout with it.
    (next(home.glob("lib/*/site-packages")) / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pam = home / "bin" / "pam"

    where = subprocess.check_output(
        [home / "bin" / "python", "-c", "import pam_core; print(pam_core.__file__)"], cwd=home
    )
    assert str(home) in where.decode()
    assert Path(where.decode().strip()).with_name("py.typed").is_file()
    plan = json.loads(
        subprocess.check_output([pam, "solve", "--case", "m1", "--json", "--report", "r.html"], cwd=tmp_path)
    )
    assert plan["status"] == "optimal"
    with serving({}, tmp_path / "server.log", str(pam)) as server:
        tab = Tab.open(browser, server.url + "/method")
        tab.sees("Como o PAM decide")
        tab.go_to("Planejar")
        tab.sees("Com 16 mamógrafos")
        tab.close()
