"""What each of the solver's methods earns, by switching one off at a time. Takes 12 minutes; needs PAM_TEST_DATA."""

import argparse
import json
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

from benchmarks.references import case, data_folder, or_library, reference
from benchmarks.runs import run
from benchmarks.switches import without
from benchmarks.tables import table, write_page
from pam_core import Formulation, Instance, Plan, Scenario, Status, load_state
from pam_core.solving.api import warm_up
from pam_core.solving.precompiling import precompile

_MG, _OR20, _M7 = "mg853 3 420", "pmedcap 20", "m7 2"
_CE, _PR, _M5, _BA = "CE 4 141", "PR 3 202", "m5 2", "BA fewest-units"
_PROOF = [_MG, _OR20, _M7]
TRIALS = {
    "Dropping units": ["mg853 4 420 split"],
    "Adding units": ["mg853 4 420 split", "BA minimax 300"],
    "Dropping dear pairs": ["mg853 4 480"],
    "Capacity cuts": [*_PROOF, "ES 4 67"],
    "Crowd cuts": [_MG, _PR],
    "Branching on areas": _PROOF,
    "Branching on trips": _PROOF,
    "Branching on sites": _PROOF,
    "Trying several splits": _PROOF,
    "Fixing pairs": _PROOF,
    "Smoothing": [*_PROOF, "pmedcap 11"],
    "Annealing between nodes": _PROOF,
    "Annealing the map again": [_CE, _PR, _BA],
    "Annealing areas": [_CE, _PR, _BA],
    "Diving": [_CE, _PR],
    "Lending the proving lane": [_PR],
    "Ascent": ["mg853 fewest-units"],
    "Narrow beams": [_PR, _BA],
    "Trading units": [_PR],
    "Heat": [_PR],
    "Tiling the map again": [_CE, _M5],
    "Wide beams": [_CE, _M5],
    "Squeezing": [_PR, "mg853 4 392"],
    "Shortening trips": ["m5 fewest-units"],
    "Radii by search": ["m142 minimax 55", "BA minimax 300", "BA minimax 300 split"],
    "Radii by the tree": ["m142 minimax 55", "BA minimax 300"],
    "Annealing for coverage": ["m142 max-coverage 30", "BA max-coverage 200"],
    "Areas by the MIP": ["BA 3 262 split", "BA fewest-units split"],
    "First plan by the MIP": ["BA 3 262 split"],
    "Stand-in site": ["mg853 4 420 split", "BA 3 262 split"],
}
"""The cases where each method could matter: a map, a question, and its units."""
_SECONDS = {_MG: 10, _M5: 8, "mg853 4 392": 8, _CE: 6, _PR: 6, _BA: 6, _OR20: 6, "m5 fewest-units": 6}
_LUCKY = (_CE, _PR, _M5, "mg853 4 392")
"""Cases that get a second seed."""


@cache
def named_case(name: str) -> tuple[Instance, Scenario]:
    place, question, *rest = name.split()
    if place == "pmedcap":
        return or_library(data_folder(), int(question), "1")
    if place in ("m5", "m7"):
        return case(place, question)
    units = int(rest[0]) if rest and rest[0].isdigit() else None
    scenario = Scenario(formulation=Formulation(question), units=units, split_demand="split" in rest)
    return load_state(place) if place.isupper() else reference(place), scenario


def _summary(plan: Plan) -> str:
    if plan.objective is None:
        return "no plan"
    standing = f"proven in {plan.seconds:.1f} s" if plan.status == Status.OPTIMAL else f"bound {plan.bound or 0:,.0f}"
    travel = f", travel {plan.total_travel:,.0f}" if plan.scenario.formulation == Formulation.FEWEST_UNITS else ""
    return f"{plan.objective:,.0f} ({standing}{travel})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", type=Path, help="a file that keeps finished solves, so that a later call goes on")
    parser.add_argument("--seconds", type=float, default=1e9, help="start no solve that could end later than this")
    options = parser.parse_args()
    deadline, record = time.monotonic() + options.seconds, options.record
    done: dict[str, str] = json.loads(record.read_text()) if record and record.exists() else {}
    precompile()
    warm_up(many_solves=True)
    run(*case("m4", "1"))

    def results(name: str, method: str | None) -> str:
        seconds, seeds = _SECONDS.get(name, 5), range(1 + (name in _LUCKY) + (method is None))
        for seed in (seed for seed in seeds if f"{name}|{method}|{seed}" not in done):
            if time.monotonic() + seconds > deadline:
                raise SystemExit("Out of time. Run again with the same --record to go on.")
            instance, scenario = named_case(name)
            with without(method):
                plan = run(instance, replace(scenario, time_limit=seconds, seed=seed)).plan
            done[f"{name}|{method}|{seed}"] = _summary(plan)
            if record:
                record.write_text(json.dumps(done))
        return "<br>".join(done[f"{name}|{method}|{seed}"] for seed in seeds)

    rows = [
        (method, name, _SECONDS.get(name, 5), results(name, None), results(name, method))
        for method, names in TRIALS.items()
        for name in names
    ]
    parts = [
        "A case is a map, a model or question, and its units. A cell has a line for each seed: the objective, with its"
        " bound or the time to its proof. The spread among the lines of the whole solver is the noise.",
        table(["Switched off", "Case", "Limit (s)", "The whole solver", "Without the method"], rows),
    ]
    print(write_page("solver-methods", "What each method earns", "python -m benchmarks.methods", parts).read_text())


if __name__ == "__main__":
    main()
