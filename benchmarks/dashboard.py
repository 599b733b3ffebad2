"""From a move of the slider to the new map, in a real browser, with CBC as the baseline. Needs PAM_TEST_DATA."""

import contextlib
import os
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import Browser

from benchmarks.browser import Tab, chromium, serving
from benchmarks.references import data_folder
from benchmarks.tables import table, verdict, write_page
from pam_core.solving.compiling import precompile
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import case_regions

# cities: address, units at the start, seconds allowed
_CASES = {51: ("?units=13", 13, 1.0), 142: (f"?regions={'|'.join(case_regions())}&units=52", 52, 2.0)}
_MOVES = 8
_MOST_MEGABYTES = 500
_MAP_SHOWS = """units => {
  const hosts = [...document.querySelectorAll(".leaflet-marker-pane .pam-host")];
  const count = host => Number(host.querySelector(".pam-many")?.textContent)
    || host.querySelectorAll(".pam-unit, .pam-idle").length;
  return hosts.reduce((sum, host) => sum + count(host), 0) === units;
}"""
_PAGE_SAYS = "phrases => phrases.every(phrase => document.body.textContent.includes(phrase))"


@dataclass(frozen=True)
class Timings:
    to_map: list[float]
    to_proof: list[float]
    megabytes: float


@contextlib.contextmanager
def peak_memory(pid: int) -> Iterator[list[float]]:
    """Of the server and its solvers, with shared pages counted once. Needs Linux."""
    peak, done = [0.0], threading.Event()

    def watch() -> None:
        root = psutil.Process(pid)
        while not done.wait(0.15):
            with contextlib.suppress(psutil.Error):
                sizes = [process.memory_full_info().pss for process in (root, *root.children(recursive=True))]
                peak[0] = max(peak[0], sum(sizes) / 2**20)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()


def measure(browser: Browser, cities: int, solver: str, folder: Path) -> Timings:
    address, start, _ = _CASES[cities]
    to_map, to_proof = [], []
    with serving({}, folder / "log") as server, peak_memory(server.pid) as peak:
        tab = Tab.open(browser, f"{server.url}/{address}&solver={solver}")
        tab.sees("Comprovadamente o melhor")
        for units in range(start + 1, start + 1 + _MOVES):
            tab.settle()
            frame = next(frame for frame in tab.page.frames if "folium" in frame.url)
            began = time.monotonic()
            tab.nudge("Número de mamógrafos", "ArrowRight")
            frame.wait_for_function(_MAP_SHOWS, arg=units, polling=20)
            to_map.append(time.monotonic() - began)
            tab.page.wait_for_function(_PAGE_SAYS, arg=[f"Com {units} mam", "Comprovadamente o melhor"], polling=20)
            to_proof.append(time.monotonic() - began)
        tab.close()
    return Timings(to_map, to_proof, peak[0])


def main() -> None:
    precompile()
    targets, rows = [], []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        os.environ.update(PAM_DATA_DIR=folder, PAM_MIRROR=str(data_folder() / "mirror"))
        fetch(["MG"])
        for cities, (_, _, allowed) in _CASES.items():
            ours, theirs = (measure(browser, cities, solver, Path(folder)) for solver in ("auto", "cbc"))
            usual, slowest, memory = statistics.median(ours.to_map), max(ours.to_map), ours.megabytes
            figure = f"{usual:.2f} s (slowest {slowest:.2f} s)"
            targets.append((f"{cities} cities: a new map in {allowed:g} s", figure, verdict(usual <= allowed)))
            small = memory < _MOST_MEGABYTES
            targets.append((f"{cities} cities: under {_MOST_MEGABYTES} MB", f"{memory:.0f} MB", verdict(small)))
            for name, own, other in (
                ("New map (s)", usual, statistics.median(theirs.to_map)),
                ("Proven plan (s)", statistics.median(ours.to_proof), statistics.median(theirs.to_proof)),
                ("Memory (MB)", memory, theirs.megabytes),
            ):
                rows.append((cities, name, f"{own:.3g}", f"{other:.3g}", f"{own / other:.2f}"))
    parts = [
        table(["Target", "Measured", ""], targets),
        f"Model 3 on road distances. Medians of {_MOVES} moves, each to a number of units not yet solved, from the key "
        "press until the map shows that many. Chromium shares the two cores with the server. Memory is the peak of the "
        "server and its solvers, with shared pages counted once.",
        table(["Cities", "Figure", "auto", "CBC", "auto ÷ CBC"], rows),
    ]
    print(write_page("dashboard", "From the slider to the map", "python -m benchmarks.dashboard", parts).read_text())


if __name__ == "__main__":
    main()
