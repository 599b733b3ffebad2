"""Today's network, and whole states on the page, in a real browser: `python -m benchmarks.today [PART]...`.

The parts are `states`, `brazil` and `search`; all three write docs/results/today.md. Needs PAM_TEST_DATA.
"""

import argparse
import os
import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import Browser
from playwright.sync_api import Error as BrowserError

from benchmarks.browser import PATIENCE_MS, Tab, chromium, serving
from benchmarks.references import data_folder
from benchmarks.tables import table, write_page
from pam_core.model import Instance, Plan, Scenario, Solver
from pam_core.report.brazil.survey import SCENARIO
from pam_core.report.outcome import Outcome
from pam_core.report.today.balance import balance_of
from pam_core.solving.api import solve
from pam_core.solving.precompiling import precompile
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import Selection, build_instance, match_regions

_SEARCHES = {"BA": 262, "MG": 420}
_CHANGES = 3
_UNITS_DRAWN = """() => [...document.querySelectorAll(".leaflet-marker-pane .pam-host")].reduce((sum, host) =>
  sum + (Number(host.querySelector(".pam-many")?.textContent)
    || host.querySelectorAll(".pam-unit, .pam-idle").length), 0)"""
_SHADED = """() => document.querySelectorAll(".pam-outline:not([fill='#fff'])").length"""


def _state(state: str) -> Instance:
    return build_instance(Selection(state, match_regions(state, []), sus_units_only=True))


def _seconds_until(tab: Tab, act: Callable[[], object], count: str, wanted: int) -> float:
    """From the action until the script `count` gives `wanted` in the map's frame, which may be replaced meanwhile."""
    began = time.monotonic()
    act()
    while time.monotonic() - began < PATIENCE_MS / 1000:
        for frame in tab.page.frames:
            with suppress(BrowserError):
                if "folium" in frame.url and frame.evaluate(count) == wanted:
                    return time.monotonic() - began
        tab.page.wait_for_timeout(40)
    raise TimeoutError(f"The map never showed {wanted}")


def states(browser: Browser, url: str) -> list[str]:
    tab, rows, waits = Tab.open(browser, url), [], []
    tab.sees("Com 16 mamógrafos")
    for state, name in STATES.items():
        tab.settle()
        instance = _state(state)
        ours, cbc = (solve(instance, replace(SCENARIO, solver=solver)) for solver in (Solver.AUTO, Solver.CBC))
        balance = balance_of(Outcome(instance, ours).cities.values())
        box = tab.current(tab.page.get_by_role("combobox", name="Estado"))
        box.click()
        box.fill(name)
        option = tab.page.get_by_role("option", name=name, exact=True)
        option.wait_for()
        waits.append(_seconds_until(tab, option.click, _SHADED, len(instance.cities)))
        tab.sees(f"{balance.could_do:,} (".replace(",", "."))
        figures = [f"{figure:,}" for figure in (balance.units, balance.need, balance.could_do, balance.did)]
        timings = [f"{seconds:.2f}" for seconds in (waits[-1], ours.seconds, ours.seconds / cbc.seconds)]
        rows.append([state, len(instance.cities), *figures, balance.limit, *timings])
    tab.close()
    columns = ["UF", "Cities", "Units", "Need", "Could do", "Did", "Main limit", "To the map, s", "Solve, s", "÷ CBC"]
    return [
        "## Each federative unit",
        "From the click on a state, whose data is downloaded but which is not yet solved, until every city is shaded: "
        f"{statistics.median(waits):.1f} s at the median and {max(waits):.1f} s at most. Units are those in cities "
        "that did SUS screening. *Solve* is the same solve outside the page, and *÷ CBC* its ratio to plain CBC's.",
        table(columns, rows),
    ]


def brazil(browser: Browser, url: str) -> list[str]:
    waits = []
    for _ in range(4):
        tab = Tab.open(browser, url + "/method")
        tab.settle()
        waits.append(_seconds_until(tab, partial(tab.go_to, "Brasil"), _SHADED, len(STATES)))
        tab.close()
    first, later = waits[0], statistics.median(waits[1:])
    return [
        "## Brazil",
        f"From the click on the menu to the map: {first:.1f} s the first time, with the data downloaded, and "
        f"{later:.1f} s in later tabs (median of 3), a ratio of {later / first:.2f}.",
    ]


def _first_plan_seconds(instance: Instance, scenario: Scenario) -> float:
    stop, plans = threading.Event(), []

    def note(plan: Plan) -> None:
        if plan.found:
            plans.append(plan.seconds)
            stop.set()

    last = solve(instance, scenario, on_plan=note, stop=stop)
    return min([*plans, last.seconds])


def search(browser: Browser, url: str) -> list[str]:
    rows = []
    for state, start in _SEARCHES.items():
        counts = range(start + 1, start + 1 + _CHANGES)
        solver = statistics.median(_first_plan_seconds(_state(state), Scenario(units=units)) for units in counts)
        tab = Tab.open(browser, f"{url}/?{urlencode({'v': 2, 'state': state, 'question': 'place', 'units': start})}")
        _seconds_until(tab, lambda: None, _UNITS_DRAWN, start)
        nudge = partial(tab.nudge, "Número de mamógrafos", "ArrowRight")
        page = statistics.median(_seconds_until(tab, nudge, _UNITS_DRAWN, units) for units in counts)
        began = time.monotonic()
        tab.click("Parar e ficar com este")
        tab.page.get_by_text("Procurar mais").wait_for()
        click = time.monotonic() - began
        tab.close()
        rows.append([STATES[state], start, *(f"{each:.1f}" for each in (solver, page, page - solver, click))])
    columns = ["State", "Units", "First plan, s", "First map, s", "Map after plan, s", "A click, s"]
    return [
        "## While a search runs",
        f"Model 3 on a whole state, with one more unit each time; medians of {_CHANGES} changes. *First plan* is the "
        "solver's alone. *First map* runs from the key press, with the last search still running and Chromium on the "
        "same cores. *A click* is from **Stop and keep this** to the page that follows it.",
        table(columns, rows),
    ]


def main() -> None:
    known = {part.__name__: part for part in (states, brazil, search)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=[[], *known])
    chosen = parser.parse_args().parts
    parts: list[str] = []
    precompile()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        os.environ.update(PAM_DATA_DIR=folder, PAM_MIRROR=str(data_folder() / "mirror"))
        fetch(STATES)
        with serving({}, Path(folder) / "log") as server:
            for name in chosen or known:
                lines = known[name](browser, server.url)
                print(*lines, sep="\n\n", flush=True)
                parts += lines
    if not chosen:
        write_page("today", "Today's network and whole states on the page", "python -m benchmarks.today", parts)


if __name__ == "__main__":
    main()
