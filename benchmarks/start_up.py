"""From `pam app` to the first map, beside an earlier checkout: python -m benchmarks.start_up FOLDER."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.browser import LAPTOP, Tab, chromium, serving
from benchmarks.tables import table, write_page

_RUNS = 3
_MAP_IS_DRAWN = """() => document.querySelector(".st-key-map-plan iframe")
  ?.contentDocument?.querySelector(".leaflet-marker-pane .pam-unit")"""


def seconds_to_the_map(browser: Browser, checkout: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        began = time.monotonic()
        with serving({"PYTHONPATH": str(checkout), "PAM_DATA_DIR": folder}, Path(folder) / "log") as server:
            # Not a Tab, whose watch over each request would be timed too. The browser resolves no other host.
            page = browser.new_page(locale="pt-BR", viewport={"width": LAPTOP[0], "height": LAPTOP[1]})
            page.goto(server.url)
            page.wait_for_function(_MAP_IS_DRAWN, polling=50)
            seconds = time.monotonic() - began
            page.close()
    print(f"{checkout}: {seconds:.1f} s", flush=True)
    return seconds


def main(earlier: Path) -> None:
    commit = subprocess.check_output(["git", "rev-parse", "--short", "HEAD"], cwd=earlier, text=True).strip()
    checkouts = {"This version": Path(__file__).resolve().parents[1], f"Commit {commit}": earlier.resolve()}
    with chromium() as browser:
        Tab.open(browser, "about:blank").close()
        runs = [[seconds_to_the_map(browser, checkout) for checkout in checkouts.values()] for _ in range(_RUNS)]
    ours, theirs = zip(*runs, strict=True)
    rows = [
        (name, f"{statistics.median(times):.1f}", f"{min(times):.1f}–{max(times):.1f}")
        for name, times in zip(checkouts, (ours, theirs), strict=True)
    ]
    parts = [
        f"From starting the command until the case study's units are on the map, {_RUNS} times each, in turn. Chromium "
        "is already running on the same cores, with an empty cache, and asks for the page as soon as the port is open.",
        table(["Version", "Median (s)", "Range (s)"], rows),
        f"This version takes {statistics.median(ours) / statistics.median(theirs):.2f} of the time.",
    ]
    command = "python -m benchmarks.start_up FOLDER"
    print(write_page("start-up", "From the command to the first map", command, parts).read_text())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
