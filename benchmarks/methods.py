"""What each of the solver's methods earns, by switching one off at a time. Takes 20 minutes; needs PAM_TEST_DATA."""

import argparse
import json
import math
import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from benchmarks.references import case, data_folder, or_library, reference
from benchmarks.runs import run
from benchmarks.switches import without
from benchmarks.tables import table, write_page
from pam_core import Formulation, Instance, Plan, Scenario, Status, load_state
from pam_core.solving.api import preload_solver
from pam_core.solving.precompiling import precompile

SEEDS = range(3)
MEASURES: dict[str, Callable[[Plan], float | None]] = {
    "objective": lambda plan: plan.objective,
    "exams": lambda plan: plan.objective,
    "bound": lambda plan: plan.bound,
    "travel": lambda plan: plan.total_travel if plan.found else None,
    "seconds to proof": lambda plan: plan.seconds if plan.status == Status.OPTIMAL else None,
}
_HIGHER_IS_BETTER = ("exams", "bound")
_MINIMAX = ("BA minimax 300", 5)
TRIALS = {
    "Pruning pairs": ("mg853 4 480", 6, "seconds to proof"),
    "Subgradient ascent": ("mg853 fewest-units", 5, "bound"),
    "Dual smoothing": ("pmedcap 20", 10, "seconds to proof"),
    "Capacity cuts": ("m7 2", 5, "bound"),
    "Subset-row cuts": ("PR 3 202", 5, "bound"),
    "Branching on areas": ("MA 3 116", 5, "bound"),
    "Branching on trips": ("pmedcap 15", 5, "seconds to proof"),
    "Annealing between nodes": ("m7 fewest-units", 15, "seconds to proof"),
    "Feasibility phase": ("PR 3 199", 10, "objective"),
    "Annealing neighbourhoods": ("MG 3 410 hosts-first", 10, "objective"),
    "Beam search": ("PR 3 200", 15, "objective"),
    "Restarts": ("m5 4", 15, "objective"),
    "Diving": ("SC 3 130", 15, "objective"),
    "Trading units": ("BR 3 4200", 25, "objective"),
    "LNS by the MIP": ("mg853 3 420 split", 10, "objective"),
    "Greedy DROP": ("BR 3 4200", 2, "objective"),
    "Shortening trips": ("m5 fewest-units", 6, "travel"),
    "Radii by heuristics": (*_MINIMAX, "objective"),
    "Radii by the tree": (*_MINIMAX, "bound"),
    "Annealing for coverage": ("BA max-coverage 200", 4, "exams"),
    "First plan by the MIP": ("BA 3 256 split", 10, "objective"),
    "Dummy site": ("mg853 4 420 split", 8, "bound"),
}
"""For each method, a case that it is meant for, the time limit in seconds, and the measure that it should move."""


@cache
def named_case(name: str) -> tuple[Instance, Scenario]:
    """`name` is a map, a model or question, and then any units and rules."""
    place, question, *rest = name.split()
    if place == "pmedcap":
        return or_library(data_folder(), int(question), "1")
    if place in ("m5", "m7"):
        return case(place, question)
    scenario = Scenario(
        formulation=Formulation(question),
        units=int(rest[0]) if rest and rest[0].isdigit() else None,
        split_demand="split" in rest,
        host_serves_itself="hosts-first" in rest,
    )
    return load_state(place) if place.isupper() else reference(place), scenario


def comparison(measure: str, whole: list[float | None], lacking: list[float | None]) -> tuple[str, str, str]:
    """The cells of both sets of runs, and the effect. None, a run with no such figure, is the worst value."""
    sign = -1 if measure in _HIGHER_IS_BETTER else 1
    before, after = (sorted(math.inf if each is None else sign * each for each in runs) for runs in (whole, lacking))

    def cell(values: list[float]) -> str:
        middle, best, worst = (
            "none" if math.isinf(value) else f"{sign * value:,.{int(measure == 'seconds to proof')}f}"
            for value in (statistics.median(values), values[0], values[-1])
        )
        return middle if best == worst else f"{middle} ({best} to {worst})"

    effect = "worse" if after[0] > before[-1] else "better" if after[-1] < before[0] else "within noise"
    return cell(before), cell(after), effect


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", type=Path, help="a file that keeps finished solves, so that a later call goes on")
    parser.add_argument("--seconds", type=float, default=1e9, help="start no solve that could end later than this")
    options = parser.parse_args()
    deadline, record = time.monotonic() + options.seconds, options.record
    done: dict[str, dict[str, float | None]] = json.loads(record.read_text()) if record and record.exists() else {}
    precompile()
    preload_solver()
    run(*case("m4", "1"))

    def figures(method: str | None, name: str, seconds: int, seed: int) -> dict[str, float | None]:
        if (key := f"{method}|{name}|{seconds}|{seed}") not in done:
            if time.monotonic() + seconds > deadline:
                raise SystemExit("Out of time. Run again with the same --record to go on.")
            instance, scenario = named_case(name)
            with without(method):
                plan = run(instance, replace(scenario, time_limit=seconds, seed=seed)).plan
            done[key] = {measure: read(plan) for measure, read in MEASURES.items()}
            if record:
                record.write_text(json.dumps(done))
        return done[key]

    rows = []
    for method, (name, seconds, measure) in TRIALS.items():
        whole, lacking = ([figures(off, name, seconds, seed)[measure] for seed in SEEDS] for off in (None, method))
        rows.append((method, f"{name}, {seconds} s", measure, *comparison(measure, whole, lacking)))
    parts = [
        "Each [method](../solver.md#what-each-method-earns) is switched off on one case that it is meant for: a map, a"
        f" model or question, its units and the time limit. A cell is the median of {len(SEEDS)} seeds, then the best"
        ' to the worst. An effect is "within noise" when the two ranges overlap. "none" means no plan, or no proof.',
        table(["Switched off", "Case", "Measure", "The whole solver", "Without the method", "Effect"], rows),
    ]
    print(write_page("solver-methods", "What each method earns", "python -m benchmarks.methods", parts).read_text())


if __name__ == "__main__":
    main()
