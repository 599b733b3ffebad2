"""From `pam app` to the first map, and `pam --help`, each beside the least that the libraries take."""

import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.browser import LAPTOP, Tab, chromium, serving
from benchmarks.tables import table, write_page
from pam_core.report.maps.leaflet import leaflet_folder

_RUNS = 5
_MAP_IS_DRAWN = """() => document.querySelector(".st-key-map-plan iframe")
  ?.contentDocument?.querySelector(".leaflet-marker-pane .pam-unit")"""


_BARE_PAGE = """
import folium, streamlit as st, streamlit_folium
from streamlit.components.v1 import declare_component
base = folium.Map([0, 0], tiles=None)
base.default_js, base.default_css = [("leaflet", f"../{declare_component('leaflet', path=%r).name}/leaflet.js")], []
folium.Marker([0, 0], icon=folium.DivIcon(class_name="pam-unit")).add_to(base)
with st.container(key="map-plan"):
    streamlit_folium.st_folium(base, returned_objects=[])
"""
_BARE_COMMAND = """#!/bin/sh
exec '%s' -m streamlit run bare.py --server.port "$6" --server.address "$4" --server.headless true \\
  --server.fileWatcherType none --browser.gatherUsageStats false
"""


def _bare_command(folder: Path) -> str:
    """Stands in for `pam`, and serves the least that this stack can show: one marker."""
    (folder / "bare.py").write_text(_BARE_PAGE % str(leaflet_folder()))
    (command := folder / "bare").write_text(_BARE_COMMAND % sys.executable)
    command.chmod(0o755)
    return str(command)


def seconds_to_the_map(browser: Browser, bare: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command, began = _bare_command(Path(folder)) if bare else None, time.monotonic()
        with serving({"PAM_DATA_DIR": folder}, Path(folder) / "log", command) as server:
            # Not a Tab, whose watch over each request would be timed too. The browser resolves no other host.
            page = browser.new_page(locale="pt-BR", viewport={"width": LAPTOP[0], "height": LAPTOP[1]})
            page.goto(server.url)
            page.wait_for_function(_MAP_IS_DRAWN, polling=50)
            seconds = time.monotonic() - began
            page.close()
    return seconds


def seconds_to_run(*command: str | Path) -> float:
    began = time.monotonic()
    subprocess.run(command, check=True, capture_output=True)
    return time.monotonic() - began


def _row(name: str, baseline: str, runs: list[tuple[float, float]]) -> tuple[str, ...]:
    ours, theirs = map(statistics.median, zip(*runs, strict=True))
    return name, f"{ours:.2f}", baseline, f"{theirs:.2f}", f"{ours / theirs:.2f}"


def main() -> None:
    pam = Path(sysconfig.get_path("scripts")) / "pam"
    helps = [
        (seconds_to_run(pam, "--help"), seconds_to_run(sys.executable, "-c", "import pandas")) for _ in range(_RUNS)
    ]
    with chromium() as browser:
        Tab.open(browser, "about:blank").close()
        maps = [(seconds_to_the_map(browser, False), seconds_to_the_map(browser, True)) for _ in range(_RUNS)]
    rows = [
        _row("`pam --help`", "`import pandas`", helps),
        _row("`pam app`, until the case study's units are on the map", "A Streamlit page with one marker", maps),
    ]
    parts = [
        f"Medians of {_RUNS} runs, in turn with the baseline. Chromium is already running on the same cores, with an "
        "empty cache, and asks for the page as soon as the port is open.",
        table(["Command", "Seconds", "Baseline", "Seconds", "Ratio"], rows),
    ]
    print(write_page("start-up", "Starting up", "python -m benchmarks.start_up", parts).read_text())


if __name__ == "__main__":
    main()
