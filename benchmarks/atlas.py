"""The atlas of all Brazil, and one state's on this machine and on Dask. It needs Linux, two cores and an hour."""

import csv
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.cluster import cluster
from benchmarks.memory import peak_memory
from benchmarks.tables import table, write_page
from pam_core.sources.public import downloads
from pam_core.sources.public.bundled import STATES

STATE = "MA"
_TOPICS = {"hoje": "Today's network", "orcamento": "Budgets", "carretas": "Trucks"}


def timed(out: Path, cores: Sequence[int], *flags: str) -> tuple[float, float]:
    """Returns the command's seconds, and the peak MB of all its processes."""
    command = [str(Path(sys.executable).with_name("pam")), "atlas", str(out), *flags]
    began = time.monotonic()
    with subprocess.Popen(command) as pam, peak_memory(pam.pid, "pss", every=1) as peak:
        os.sched_setaffinity(pam.pid, cores)
        if pam.wait():
            raise SystemExit(f"Failed: {' '.join(command)}")
    return time.monotonic() - began, peak[0]


def brazil(out: Path, cores: Sequence[int]) -> str:
    (seconds, memory), (again, _) = timed(out, cores), timed(out, cores)
    with (out / "places.csv").open(encoding="utf-8") as file:
        pages = {out / row["page"]: row["level"] for row in csv.DictReader(file)}
    sizes = [path.stat().st_size for path in out.rglob("*") if path.is_file()]
    rows = [
        ("Places", len(pages)),
        ("Time", f"{seconds / 3600:.2f} h"),
        ("Again, with nothing changed", f"{again:.0f} s, or {again / seconds:.0%} of that"),
        ("Peak memory of all its processes (PSS)", f"{memory:,.0f} MB"),
        ("The site", f"{sum(sizes) / 1e6:.0f} MB in {len(sizes):,} files"),
    ]
    for level in dict.fromkeys(pages.values()):
        kb = [page.stat().st_size / 1e3 for page in pages if pages[page] == level]
        rows.append((f"A {level}'s page: median, largest", f"{np.median(kb):,.0f} KB, {max(kb):,.0f} KB"))
    return table(["All of Brazil, at the defaults", "Result"], rows)


def gaps(out: Path) -> str:
    answers = defaultdict(list)
    for record in out.rglob("result.json.gz"):
        figures = json.loads(gzip.decompress(record.read_bytes()))["figures"]
        if figures.get("days") != 0:
            answers[record.parent.name.partition("-")[0]].append(figures)
    rows = []
    for key, name in _TOPICS.items():
        found, proven = answers[key], sum(each["status"] == "optimal" for each in answers[key])
        spread = np.percentile([each["gap"] for each in found], [50, 90, 99, 100])
        longest = max(each["seconds"] for each in found)
        rows.append([name, f"{len(found):,}", f"{proven:,}", *(f"{gap:.2%}" for gap in spread), f"{longest:.0f}"])
    header = ["Question", "Answers", "Proven best", "Median gap", "90th percentile", "99th", "Largest", "Longest (s)"]
    return table(header, rows)


def one_state(folder: Path, cores: Sequence[int]) -> str:
    seconds = {}
    for count in (1, 2):
        seconds[f"This machine, on {count} of its cores"] = timed(
            folder / f"here-{count}", cores[:count], "--state", STATE
        )[0]
    for count in (1, 2):
        with cluster(folder / f"cluster-{count}", cores[:count]) as running:
            flags = "--state", STATE, "--scheduler", running.address
            seconds[f"Dask, {count} × a worker with one core"] = timed(folder / f"dask-{count}", cores, *flags)[0]
    baseline = next(iter(seconds.values()))
    rows = [(name, f"{each:.0f}", f"{each / baseline:.2f}") for name, each in seconds.items()]
    return table([STATES[STATE], "Seconds", "Ratio to the first"], rows)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="a new folder in which to keep the atlas of Brazil")
    kept, cores = parser.parse_args().out, sorted(os.sched_getaffinity(0))[:2]
    downloads.fetch(STATES)
    with tempfile.TemporaryDirectory() as scratch:
        out = kept or Path(scratch, "brazil")
        parts = [
            brazil(out, cores),
            "The data were downloaded beforehand. No place failed, or the benchmark would have stopped.",
            gaps(out),
            "A gap is a share of the plan's value. Trucks count only where some are sent; their exams and their "
            "number come before their value, and may be proven where it is not. Places with the same cities share "
            "their answers.",
            one_state(Path(scratch), cores),
            "The scheduler and the command share the machine with Dask's workers.",
        ]
    print(write_page("atlas", "The atlas", "python -m benchmarks.atlas", parts).read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
