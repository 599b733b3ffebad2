"""Plan every federative unit with the real command: `python -m benchmarks.states [--state UF]...`.

Each gets fewest units, then model 4 with that many, and both plans are checked here again. The data is fetched into
an empty cache of its own; set PAM_MIRROR to do that with no internet.
"""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from pam_core.checking.plan import check_plan
from pam_core.errors import PamError
from pam_core.model.instance import Instance
from pam_core.model.plan import Plan, Status
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATES, known_state
from pam_core.sources.public.downloads import data_dir, fetch, fetch_files
from pam_core.sources.public.manifest import NATIONAL, manifest, road_download
from pam_core.sources.selection import Selection, build_instance, match_regions

OUTPUT = Path(__file__).resolve().parents[1] / "docs" / "results" / "states.md"
COLUMNS = (
    *("UF", "Cities", "Distances", "Units", "Bound", "Seconds"),
    *("Model 4", "Gap", "Seconds", "Trips estimated", "Open, s", "Open ÷ fetch"),
)
_SOURCES = {"road-matrix": "road matrix", "road-pairs": "OpenStreetMap"}


@dataclass(frozen=True)
class Row:
    state: str
    cities: int
    distances: str
    fewest: Plan | None
    travel: Plan | None
    open_seconds: float
    fetch_seconds: float

    def cells(self) -> list[str]:
        fewest, travel = self.fewest, self.travel
        return [
            self.state,
            str(self.cities),
            self.distances,
            *([_whole(fewest.objective), _whole(fewest.bound), f"{fewest.seconds:.1f}"] if fewest else ["none"] * 3),
            *(_travel_cells(travel) if travel else ["none"] * 4),
            f"{self.open_seconds:.2f}",
            f"{self.open_seconds / self.fetch_seconds:.2f}",
        ]


def _whole(value: float | None) -> str:
    return "–" if value is None else f"{value:,.0f}"


def _travel_cells(plan: Plan) -> list[str]:
    trips = [trip for trip in plan.assignments if trip.city != trip.site]
    gap = "proven" if plan.status == Status.OPTIMAL else "–" if plan.gap is None else f"{plan.gap:.1%}"
    estimated = f"{sum(trip.estimated for trip in trips) / len(trips):.0%}" if trips else "–"
    return [_whole(plan.objective), gap, f"{plan.seconds:.1f}", estimated]


def solve(state: str, instance: Instance, seconds: float, *options: str) -> Plan | None:
    """The command's plan, or None after saying why there is no valid one."""
    pam = shutil.which("pam", path=sysconfig.get_path("scripts")) or "pam"
    command = [pam, "solve", "--state", state, "--json", "--time-limit", str(seconds), *options]
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if finished.returncode:
        problems = [f"exit status {finished.returncode}", finished.stderr[-500:]]
    else:
        plan = Plan.from_dict(json.loads(finished.stdout))
        problems = check_plan(instance, plan)
        if not problems:
            return plan
    print(state, *options, "gave no valid plan:", *problems, file=sys.stderr)
    return None


def timed_fetch(state: str) -> float:
    start = time.perf_counter()
    fetch([state])
    return time.perf_counter() - start


def measure(state: str, seconds: float, national_seconds: float) -> Row:
    for path in data_dir().rglob("roads-*.npz"):
        path.unlink()  # Goiás and the Federal District share a file.
    fetch_seconds = national_seconds + timed_fetch(state)
    for path in data_dir().rglob("*.npz"):
        path.touch()  # A changed file is read from disk again, not from memory.
    start = time.perf_counter()
    instance = build_instance(Selection(state, match_regions(state, [])))
    open_seconds = time.perf_counter() - start
    fewest = solve(state, instance, seconds, "--formulation", "fewest-units")
    units = str(sum(fewest.units.values())) if fewest else None
    travel = solve(state, instance, seconds, "--formulation", "4", "--units", units) if units else None
    roads = road_download(state)
    distances = _SOURCES[roads.format] if roads and cache.load(roads) else "estimated"
    return Row(state, len(instance.cities), distances, fewest, travel, open_seconds, fetch_seconds)


def table_line(cells: list[str] | tuple[str, ...]) -> str:
    return f"| {' | '.join(cells)} |"


def report(rows: list[Row], seconds: float) -> str:
    planned = sum(row.travel is not None for row in rows)
    return "\n".join(
        [
            "# Every federative unit",
            "",
            f"{planned} of {len(rows)} have two checked plans. Written by `python -m benchmarks.states`",
            f"on {platform.system()} {platform.machine()} with {os.cpu_count()} cores, {seconds:g} s allowed a solve.",
            "",
            "`pam solve --state UF` finds the fewest units (2024 population, 5,069 exams a unit, 60 km), and then",
            "solves model 4 with exactly that many: its tightest case. Units equal to the bound are proven.",
            "*Trips estimated* is the share of model 4's trips between cities that are not measured routes. *Open* is",
            "the time to build the state from the cache, and *fetch* the time to download and convert its files.",
            "",
            table_line(COLUMNS),
            table_line(["---", "--:", "---"] + ["--:"] * (len(COLUMNS) - 3)),
            *(table_line(row.cells()) for row in rows),
            "",
        ]
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--state", action="append", type=known_state, help="default: all 27")
    parser.add_argument("--time-limit", type=float, default=10.0, help="seconds for each solve")
    parser.add_argument("--output", type=Path, help=f"default, for all 27 only: docs/results/{OUTPUT.name}")
    arguments = parser.parse_args()
    os.environ.pop("PAM_OSRM_URL", None)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PAM_DATA_DIR"] = folder
        start = time.perf_counter()
        fetch_files([manifest()[key] for key in NATIONAL])
        national_seconds = time.perf_counter() - start
        for state in arguments.state or sorted(STATES):
            rows.append(measure(state, arguments.time_limit, national_seconds))
            print(table_line(rows[-1].cells()), flush=True)
    if output := arguments.output or (None if arguments.state else OUTPUT):
        output.parent.mkdir(parents=True, exist_ok=True)
        output.write_text(report(rows, arguments.time_limit), encoding="utf-8")
    return int(any(row.travel is None for row in rows))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except PamError as error:
        sys.exit(str(error))
