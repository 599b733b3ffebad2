"""Route trucks with the real command: `python -m benchmarks.trucks [--jobs 2] [--only PART]`.

Needs PAM_TEST_DATA for Araújo's instance. The states are fetched if need be; set PAM_MIRROR to do so with no internet.
"""

import argparse
import json
import os
import shutil
import subprocess
import sysconfig
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil

from benchmarks.tables import table, write_page
from pam_core.checking.calendar import check_calendar
from pam_core.model import Calendar, City, Instance, Status
from pam_core.model.calendar import Route, Stop
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import Selection, build_instance, match_regions

PUBLISHED = {
    **{430.24: 14_386, 776.386: 34_117, 898.014: 50_424, 1004.007: 55_094, 1014.12: 55_191, 1079.277: 56_701},
    **{1134.512: 58_301, 1416.073: 64_383, 1521.502: 66_173, 2164.875: 78_976, 2179.287: 79_044, 2204.484: 79_148},
    **{2286.249: 79_259, 2398.07: 79_832, 2696.323: 80_806, 2830.617: 80_848},
}
"""Exams by km: Araújo's results (UFOP, 2023)."""
ARAUJO_FLAGS = (
    *("--base", "base1:4", "--base", "base2:4", "--exams-per-day", "1", "--days", "10138", "--min-stay", "0"),
    *("--move-days", "0", "--radius", "0", "--max-leg", "180", "--no-return"),
)
FLEETS = {"TO": "1721000:3", "PI": "2211001:4", "BA": "2927408:6", "MG": "3106200:6"}
"""Each at its state's capital."""
_THREE_TRUCKS = {"TO": "1721000", "PA": "1501402", "BA": "2927408", "SP": "3550308"}
_AS_THE_PAGE = ("--recommended", "--min-use", "0.5", "--to-larger-towns")
_ARAUJO_SECONDS, _STATE_SECONDS = 13, 26


def araujo_instance(test_data: Path) -> Instance:
    """The file's last two columns and demands are not cities; each base has a row of km, taken to hold both ways."""
    content = next((test_data / "mirror").rglob("ES-n78-m2-Q10138_with_depot.txt")).read_text()

    def rows(section: str, following: str) -> list[list[float]]:
        lines = content.split(section)[1].split(following)[0].strip().splitlines()
        return [[float(word) for word in line.split()] for line in lines]

    km = np.full((78, 78), np.inf)
    km[:76, :76] = [row[:76] for row in rows("NODE_COORD_SECTION", "DEMAND_SECTION")[:76]]
    km[76:, :76] = [row[:76] for row in rows("DEPOT_SECTION", "DEPOT_VEHICLES_SECTION")]
    km[:76, 76:] = km[76:, :76].T
    demands = rows("DEMAND_SECTION", "DEPOT_SECTION")[:76]
    towns = [City(f"town{number:.0f}", f"Town {number:.0f}", int(exams)) for number, exams in demands]
    return Instance((*towns, City("base1", "Base 1", 0), City("base2", "Base 2", 0)), km)


def file_flags(instance: Instance, folder: Path) -> list[str]:
    cities, distances, ids = folder / "cities.csv", folder / "distances.csv", [city.id for city in instance.cities]
    cities.write_text(
        "id,name,demand\n" + "".join(f"{each.id},{each.name},{each.demand}\n" for each in instance.cities)
    )
    pairs = (f"{ids[a]},{ids[b]},{instance.km[a, b]}\n" for a, b in np.argwhere(np.isfinite(instance.km)) if a != b)
    distances.write_text("origin,destination,km\n" + "".join(pairs))
    return ["--cities", str(cities), "--distances", str(distances)]


@dataclass(frozen=True)
class Run:
    calendar: Calendar
    seconds: float
    megabytes: float


def run(instance: Instance, *flags: str) -> Run:
    """Times the whole command, and watches the memory of all its processes together."""
    pam, began, peak = shutil.which("pam", path=sysconfig.get_path("scripts")) or "pam", time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen([pam, "route", "--json", *flags], stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.1)
        seconds = time.perf_counter() - began
        output.seek(0)
        calendar = Calendar.from_dict(json.load(output))
    if faults := check_calendar(instance, calendar):
        raise SystemExit(f"{flags}: {faults}")
    return Run(calendar, seconds, peak / 2**20)


def nearest_town(instance: Instance, like: Calendar) -> Calendar:
    """Each truck in turn drives to the nearest town that lacks exams, and serves all within the radius that fit."""
    fleet, km, ids = like.fleet, instance.km, [city.id for city in instance.cities]
    left = {instance.position[city_id]: exams for city_id, exams in like.demand.exams.items()}
    routes = []
    for base in (instance.position[city_id] for city_id, trucks in fleet.bases for _ in range(trucks)):
        here, days, length, stops = base, fleet.move_days, 0.0, []
        while (spare := fleet.days - days - fleet.move_days) >= fleet.min_stay:
            room, serves = spare * fleet.exams_per_day, {}
            if not (fitting := [town for town, exams in left.items() if exams <= room]):
                break
            site = fitting[km[here, fitting].argmin()]
            for town in sorted(left, key=lambda town: (town != site, km[town, site])):
                if km[town, site] <= like.scenario.radius and left[town] <= room:
                    serves[ids[town]], room = left[town], room - left.pop(town)
            stops.append(Stop(ids[site], max(fleet.min_stay, -(-sum(serves.values()) // fleet.exams_per_day)), serves))
            here, days, length = site, days + fleet.move_days + stops[-1].days, length + km[here, site]
        if stops:
            routes.append(Route(ids[base], length + km[here, base], days, tuple(stops)))
    exams, length = sum(route.exams for route in routes), sum(route.km for route in routes)
    baseline = replace(like, status=Status.FEASIBLE, objective=exams, km=length, routes=tuple(routes))
    if faults := check_calendar(instance, baseline):
        raise SystemExit(f"The baseline is wrong: {faults}")
    return baseline


def _figures(done: Run) -> list[str]:
    calendar = done.calendar
    return [f"{calendar.objective:,}", f"{calendar.km:,.1f}", f"{calendar.bound:,}", f"{calendar.gap:.2%}"]


def araujo_parts(pool: ThreadPoolExecutor) -> list[str]:
    instance = araujo_instance(Path(os.environ["PAM_TEST_DATA"]))
    with tempfile.TemporaryDirectory() as folder:
        flags = [*file_flags(instance, Path(folder)), *ARAUJO_FLAGS, "--time-limit", str(_ARAUJO_SECONDS)]
        runs = list(pool.map(lambda km: run(instance, *flags, "--max-km", str(km)), PUBLISHED))
    rows, matched = [], 0
    for (km, exams), done in zip(PUBLISHED.items(), runs, strict=True):
        gain = (done.calendar.objective or 0) - exams
        matched += gain >= 0
        rows.append([f"{km:,}", f"{exams:,}", f"{gain:+,}", *_figures(done), f"{done.seconds:.1f}"])
    return [
        "## Araújo's instance",
        f"{matched} of his {len(rows)} results are matched or beaten. Each row is `pam route --cities … --distances … "
        f"{' '.join(ARAUJO_FLAGS)} --time-limit {_ARAUJO_SECONDS} --max-km` with his km. "
        "Seconds are the whole command's.",
        table(["His km", "His exams", "Gain", "Exams", "km", "Bound", "Gap", "Seconds"], rows),
    ]


def state_parts(pool: ThreadPoolExecutor) -> list[str]:
    fetch(list(FLEETS))
    instances = {state: build_instance(Selection(state, match_regions(state, []))) for state in FLEETS}

    def both(state: str) -> list[Run]:
        flags = "--state", state, "--time-limit", str(_STATE_SECONDS)
        return [run(instances[state], *flags, *fleet) for fleet in (["--base", FLEETS[state]], ["--fewest-trucks"])]

    given, fewest = [], []
    for state, (done, few) in zip(FLEETS, pool.map(both, FLEETS), strict=True):
        calendar, baseline = done.calendar, nearest_town(instances[state], done.calendar)
        ratio = (calendar.objective or 0) / (baseline.objective or 1)
        head = [state, f"{calendar.demand.total:,}", len(calendar.routes), *_figures(done)]
        beside = [f"{baseline.objective:,}", f"{baseline.km:,.0f}", f"{ratio:.3f}"]
        given.append([*head, *beside, f"{done.seconds:.1f}", f"{done.megabytes:.0f}"])
        trucks = [len(few.calendar.routes), few.calendar.trucks_bound]
        fewest.append([state, *trucks, *_figures(few)[:3], f"{few.seconds:.1f}", f"{few.megabytes:.0f}"])
    columns = ["UF", "Unserved today", "Trucks", "Exams", "km", "Bound", "Gap"]
    return [
        "## The theoretical limit, on what today's network leaves unserved",
        f"`pam route --state UF --base CAPITAL:TRUCKS --time-limit {_STATE_SECONDS}`, with the default settings. In "
        "the baseline each truck in turn drives to the nearest town that lacks exams, and serves every town within the "
        "radius that fits. Seconds are the whole command's, and MB the peak resident memory of its processes added up.",
        table([*columns, "Baseline exams", "Baseline km", "Exams ÷ baseline", "Seconds", "MB"], given),
        "The same with `--fewest-trucks`. Exams fall short of the demand only by towns too large to be served whole.",
        table(["UF", "Trucks", "Fewest possible", "Exams", "km", "Bound", "Seconds", "MB"], fewest),
    ]


def recommended_parts(pool: ThreadPoolExecutor) -> list[str]:
    fetch(list(_THREE_TRUCKS))

    def row(state: str, flags: tuple[str, ...]) -> list[object]:
        instance = build_instance(Selection(state, match_regions(state, [])))
        done = run(instance, "--state", state, "--base", f"{_THREE_TRUCKS[state]}:3", *flags)
        calendar = done.calendar
        stops = [stop for route in calendar.routes for stop in route.stops]
        at_home = sum(stop.serves.get(stop.city, 0) for stop in stops) / calendar.exams
        model, longest = "Recommended" if flags == _AS_THE_PAGE else "Limit", max(stop.days for stop in stops)
        figures = [f"{calendar.exams:,}", f"{calendar.km:,.0f}", f"{calendar.gap:.2%}", len(stops), longest]
        return [state, model, *figures, f"{at_home:.0%}", f"{done.seconds:.1f}", calendar.stop_reason]

    cases = [(state, flags) for state in _THREE_TRUCKS for flags in (_AS_THE_PAGE, ("--split-demand",))]
    columns = ["UF", "Model", "Exams", "km", "Gap", "Stops", "Longest stay", "In her own town", "Seconds", "Ended by"]
    return [
        "## The recommended calendar",
        f"Three trucks at the capital with `{' '.join(_AS_THE_PAGE)}`, beside the theoretical limit with "
        "`--split-demand`. The time limit is the default, 60 s. The two have different demands and objectives.",
        table(columns, list(pool.map(lambda case: row(*case), cases))),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1, help="cases at a time; each uses one core")
    sections = {"recommended": recommended_parts, "araujo": araujo_parts, "states": state_parts}
    parser.add_argument("--only", choices=sections, help="print this part, and write no page")
    arguments = parser.parse_args()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        parts = [part for name in sections if arguments.only in (None, name) for part in sections[name](pool)]
    print(*parts, sep="\n\n")
    if not arguments.only:
        write_page("trucks", "Trucks", f"python -m benchmarks.trucks --jobs {arguments.jobs}", parts)


if __name__ == "__main__":
    main()
