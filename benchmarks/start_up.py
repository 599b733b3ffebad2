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
from pam_core.report.maps.leaflet import leaflet_folder

_RUNS, _BARE = 5, "Streamlit and streamlit-folium, with one marker and nothing else"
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


def seconds_to_the_map(browser: Browser, checkout: Path | None) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command, began = None if checkout else _bare_command(Path(folder)), time.monotonic()
        with serving(
            {"PYTHONPATH": str(checkout or ""), "PAM_DATA_DIR": folder}, Path(folder) / "log", command
        ) as server:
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
    checkouts = {
        "This version": Path(__file__).resolve().parents[1],
        f"Commit {commit}": earlier.resolve(),
        _BARE: None,
    }
    with chromium() as browser:
        Tab.open(browser, "about:blank").close()
        runs = [[seconds_to_the_map(browser, checkout) for checkout in checkouts.values()] for _ in range(_RUNS)]
    series = list(zip(*runs, strict=True))
    ours, theirs, bare = map(statistics.median, series)
    rows = [
        (name, f"{statistics.median(times):.1f}", f"{min(times):.1f}–{max(times):.1f}")
        for name, times in zip(checkouts, series, strict=True)
    ]
    parts = [
        f"From starting the command until the case study's units are on the map, {_RUNS} times each, in turn. Chromium "
        "is already running on the same cores, with an empty cache, and asks for the page as soon as the port is open.",
        table(["Version", "Median (s)", "Range (s)"], rows),
        f"This version takes {ours / theirs:.2f} of the earlier time, and the bare page {bare / theirs:.2f}.",
    ]
    command = "python -m benchmarks.start_up FOLDER"
    print(write_page("start-up", "From the command to the first map", command, parts).read_text())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
