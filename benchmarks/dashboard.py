"""From a move of the slider to the new map, in a real browser, against two baselines. Needs PAM_TEST_DATA."""

import os
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.browser import Tab, chromium, serving
from benchmarks.memory import peak_memory
from benchmarks.references import data_folder
from benchmarks.tables import table, write_page
from pam_core.solving.precompiling import precompile
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import case_regions

# cities: address, units at the start
_CASES = {51: ("?units=13", 13), 142: (f"?regions={'|'.join(case_regions())}&units=52", 52)}
_MOVES = 8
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


def measure(browser: Browser, cities: int, folder: Path, solver: str = "auto") -> Timings:
    address, start = _CASES[cities]
    to_map, to_proof = [], []
    with serving({}, folder / "log") as server, peak_memory(server.pid, "pss") as peak:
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
    print(cities, solver, *(f"{seconds:.2f}" for seconds in to_map), flush=True)
    return Timings(to_map, to_proof, peak[0])


def main() -> None:
    precompile()
    rows = []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        os.environ.update(PAM_DATA_DIR=folder, PAM_MIRROR=str(data_folder() / "mirror"))
        fetch(["MG"])
        for cities in _CASES:
            runs = [measure(browser, cities, Path(folder), solver) for solver in ("auto", "cbc")]
            for name, (ours, cbc) in (
                ("New map (s)", [statistics.median(run.to_map) for run in runs]),
                ("Slowest new map (s)", [max(run.to_map) for run in runs]),
                ("Proven plan (s)", [statistics.median(run.to_proof) for run in runs]),
                ("Memory (MB)", [run.megabytes for run in runs]),
            ):
                rows.append((cities, name, f"{ours:.3g}", f"{cbc:.3g}", f"{ours / cbc:.2f}"))
    parts = [
        f"Model 3 on road distances. Medians of {_MOVES} moves, each to a number of units not yet solved, from the key "
        "press until the map shows that many. Chromium shares the two cores with the server. Memory is the peak of the "
        "server and its solvers, with shared pages counted once.",
        table(["Cities", "Figure", "auto", "CBC", "auto ÷ CBC"], rows),
    ]
    print(write_page("dashboard", "From the slider to the map", "python -m benchmarks.dashboard", parts).read_text())


if __name__ == "__main__":
    main()
