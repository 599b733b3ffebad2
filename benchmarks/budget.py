"""A budget's theoretical limit, beside the plain model on HiGHS and on CBC. Downloads the states that it lacks."""

import argparse
import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from statistics import median

import numpy as np
import pulp

from benchmarks.tables import table, write_page
from pam_core.model import Budget, Instance, Investment, Scenario, Solver
from pam_core.questions.budget.investing import invest
from pam_core.solving.mip.validation import run_pulp
from pam_core.sources.public import downloads
from pam_core.sources.selection import Selection, build_instance, match_regions, regions_of

CLOSE = 1e-3
REGION_SECONDS, STATE_SECONDS = 3, 15
# State, macro-region, only the units of cities with SUS screening, R$ million, transport radius.
CASES = (
    ("MG", "Norte", False, 6, None),
    ("BA", "", False, 20, None),
    ("BA", "", False, 40, None),
    ("BA", "", True, 44, None),
    ("MG", "", False, 65, None),
    ("MG", "", True, 68, None),
    ("MG", "", False, 62, 120),
)
STATES = ("BA", "MG", "PA", "PR", "SC", "SP")
REAIS_AN_EXAM_OF_NEED = (36, 44)


@cache
def area(state: str, macro: str = "", sus_only: bool = False) -> Instance:
    regions = match_regions(state, [f"macro {macro}"] if macro else [])
    return build_instance(Selection(state=state, regions=regions, sus_units_only=sus_only))


def plain_model(instance: Instance, scenario: Scenario, budget: Budget) -> pulp.LpProblem:
    """Constraints (1) to (5) of the formulation on every city, for the most exams only."""
    model, need = pulp.LpProblem("plain", pulp.LpMaximize), [city.demand for city in instance.cities]
    usable = instance.km <= max(scenario.radius, budget.transport_radius or 0)
    flows = {(j, i): model.add_variable(f"f{j}_{i}", 0, need[j]) for j, i in np.argwhere(usable).tolist()}
    fares = 2 * budget.transport_price * instance.km
    costs = [float(fares[pair]) * flow for pair, flow in flows.items() if instance.km[pair] > scenario.radius]
    for i, city in enumerate(instance.cities):
        homes = np.flatnonzero(usable[:, i]).tolist()
        extra, truck = model.add_variable(f"w{i}", 0), model.add_variable(f"t{i}", 0)
        units, stop = model.add_variable(f"y{i}", 0, None, "Integer"), model.add_variable(f"z{i}", 0, 1, "Integer")
        model += pulp.lpSum(flows[i, site] for site in np.flatnonzero(usable[i]).tolist()) <= need[i]
        model += pulp.lpSum(flows[j, i] for j in homes) <= budget.done_at(city) + extra + truck
        model += extra <= budget.spare_at(scenario, city) + scenario.capacity * units
        model += truck >= budget.truck_least * stop
        model += truck <= max(budget.truck_least, sum(need[j] for j in homes)) * stop
        costs += [budget.exam_price * extra, budget.unit_cost * units, budget.truck_price * truck]
    model += pulp.lpSum(costs) <= budget.amount
    model.setObjective(pulp.lpSum(flows.values()))
    return model


def plain(model: pulp.LpProblem, solver: Solver, limit: float) -> tuple[str, float]:
    """Its exams and gap, and the seconds to 0.1%."""
    began = time.monotonic()
    outcome = run_pulp(model, limit, solver=solver, gap=CLOSE)
    if outcome.solution is None:
        return "no plan", math.inf
    exams = math.floor(sum(value for name, value in outcome.solution.items() if name[0] == "f") + 1e-3)
    gap = (outcome.bound or math.inf) / exams - 1
    return f"{exams:,} ({gap:.2%})", time.monotonic() - began if gap <= 1.01 * CLOSE else math.inf


def timed(
    instance: Instance, scenario: Scenario, budget: Budget, tolerance: float = 0, close: float = CLOSE
) -> tuple[Investment, float]:
    """The answer, and the seconds to a gap of `close`."""
    seen: list[Investment] = []
    plan = invest(instance, budget, scenario, on_plan=seen.append, tolerance=tolerance)
    seconds = (each.seconds for each in (*seen, plan) if each.gap is not None and each.gap <= close)
    return plan, next(seconds, math.inf)


def written_seconds(seconds: float) -> str:
    return f"{seconds:.1f}" if math.isfinite(seconds) else "not reached"


def beside_baselines() -> str:
    rows = []
    for state, macro, sus_only, millions, transport in CASES:
        instance, budget = area(state, macro, sus_only), Budget(amount=millions * 10**6, transport_radius=transport)
        limit = REGION_SECONDS if macro else STATE_SECONDS
        scenario = Scenario(time_limit=limit)
        plan, seconds = timed(instance, scenario, budget)
        models = [plain_model(instance, scenario, budget) for _ in range(2)]
        with ThreadPoolExecutor() as pool:
            (highs, highs_seconds), (cbc, cbc_seconds) = pool.map(
                plain, models, (Solver.HIGHS, Solver.CBC), [limit] * 2
            )
        on_cbc = timed(instance, replace(scenario, solver=Solver.CBC), budget, CLOSE)[1]
        ratio = f"{'' if math.isfinite(highs_seconds) else '< '}{seconds / min(highs_seconds, limit):.2f}"
        name = ", ".join(filter(None, [state, macro, "SUS units" * sus_only, f"{transport} km" if transport else ""]))
        pam = [
            f"{plan.exams:,} ({plan.gap:.2%})",
            written_seconds(seconds),
            f"{plan.seconds:.1f}",
            written_seconds(on_cbc),
        ]
        others = [
            highs,
            written_seconds(highs_seconds),
            cbc,
            written_seconds(cbc_seconds),
            ratio if seconds < math.inf else "–",
        ]
        rows.append([name, len(instance.cities), millions, *pam, *others])
        print(rows[-1], flush=True)
    header = ["Area", "Cities", "R$ million", "PAM (gap)", "To 0.1% (s)", "Answer (s)", "PAM on CBC, to 0.1% (s)"]
    return table([*header, "HiGHS (gap)", "To 0.1% (s)", "CBC (gap)", "To 0.1% (s)", "Time ÷ HiGHS"], rows)


def sweep() -> str:
    groups = {
        "Macro-regions of Bahia": ([area("BA", macro) for macro in regions_of("BA")], REGION_SECONDS),
        "Macro-regions of Bahia, SUS units": ([area("BA", macro, True) for macro in regions_of("BA")], REGION_SECONDS),
        "States": ([area(state) for state in STATES], STATE_SECONDS),
        "States, SUS units": ([area(state, "", True) for state in STATES], STATE_SECONDS),
    }
    rows = []
    for name, (instances, limit) in groups.items():
        runs = [
            timed(instance, Scenario(time_limit=limit), Budget(amount=reais * _need(instance)), CLOSE)
            for instance in instances
            for reais in REAIS_AN_EXAM_OF_NEED
        ]
        seconds, gap = [each for _, each in runs], max(plan.gap or 0 for plan, _ in runs)
        close = f"{sum(map(math.isfinite, seconds))} of {len(runs)}"
        rows.append([name, limit, close, written_seconds(median(seconds)), written_seconds(max(seconds)), f"{gap:.2%}"])
        print(rows[-1], [round(each, 1) for each in seconds], flush=True)
    return table(["Areas", "Limit (s)", "Within 0.1%", "Median (s)", "Slowest (s)", "Widest gap"], rows)


def _need(instance: Instance) -> int:
    return sum(city.demand for city in instance.cities)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    downloads.fetch(STATES)
    parts = [
        f"Default prices, 5,069 exams and 60 km. The time limit is {REGION_SECONDS} s for a macro-region and "
        f"{STATE_SECONDS} s for a state. “SUS units” counts only the units of cities that did SUS screening; a "
        "figure in km is the reach of paid transport.",
        "## Beside the plain model",
        "PAM's times include starting its worker and checking every plan, and its answer includes the tie-breaks. The "
        "plain model's leave out building it. It lets exams be fractions, breaks no ties and stops at 0.1%; its two "
        "engines run side by side, a core each.",
        beside_baselines(),
        "## Other areas and budgets",
        f"Budgets of R$ {' and R$ '.join(map(str, REAIS_AN_EXAM_OF_NEED))} for each exam of need, which in most areas "
        f"is more than the installed units can use. The states are {', '.join(STATES)}.",
        sweep(),
    ]
    print(write_page("budget", "A budget's theoretical limit", "python -m benchmarks.budget", parts))


if __name__ == "__main__":
    main()
