"""The recommended budget in every state, beside the plain model on HiGHS, and its chart in a real browser."""

import argparse
import math
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

import numpy as np
import pulp

from benchmarks.browser import Tab, chromium, serving
from benchmarks.budget import area, timed, written_seconds
from benchmarks.tables import table, write_page
from pam_core.model import Budget, Instance, Scenario, Solver
from pam_core.model.budget import MOST_PER_EXAM
from pam_core.model.roads import off_road
from pam_core.model.screening import screened_today
from pam_core.solving.mip.validation import run_pulp
from pam_core.sources.public import downloads
from pam_core.sources.public.bundled import STATES

CLOSE, SECONDS = 0.005, 10
REAIS_A_PERSON = (1, 2.5)
_POINTS = 8
"""The chart's seven budgets, and her own."""
_CHART_HAS = "count => document.querySelectorAll('.st-key-budget-chart .mark-symbol.role-mark path').length >= count"


def plain_model(instance: Instance, scenario: Scenario, budget: Budget) -> pulp.LpProblem:
    """The model of docs/budget.md on every city, with each trip tied to the purchase that it needs."""
    model, cities = pulp.LpProblem("plain", pulp.LpMaximize), instance.cities
    today, no_stop = screened_today(instance, scenario).exams, off_road(instance)
    room = [budget.room(city.demand, today[city.id]) for city in cities]
    value, costs, by_home = [], [], defaultdict(list)
    for i, city in enumerate(cities):
        spare, contractable = budget.spare_at(scenario, city), budget.contractable_at(scenario, city)
        extra, truck = model.add_variable(f"w{i}", 0), model.add_variable(f"t{i}", 0)
        contracted = model.add_variable(f"k{i}", 0, contractable)
        units = model.add_variable(
            f"y{i}", 0, None if (city.population or 0) >= budget.host_population else 0, "Integer"
        )
        stop = model.add_variable(f"z{i}", 0, int(city.id not in no_stop), "Integer")
        homes = [j for j in np.flatnonzero(instance.km[:, i] <= scenario.radius).tolist() if room[j]]
        flows = {j: model.add_variable(f"f{j}_{i}", 0) for j in homes}
        for j, flow in flows.items():
            by_home[j].append(flow)
            value.append(-budget.travel_cost * float(instance.km[j, i]) / scenario.radius * flow)
            if not spare + contractable:
                model += flow <= room[j] * units + min(budget.truck_most, room[j]) * stop
        model += pulp.lpSum(flows.values()) <= extra + contracted + truck
        model += extra <= spare + budget.good_output * units
        model += truck >= budget.truck_least * stop
        model += truck <= budget.truck_most * stop
        costs += [budget.exam_price * extra, budget.contract_price * contracted]
        costs += [budget.unit_cost * units, budget.truck_price * truck]
    for j, trips in by_home.items():
        steps = budget.steps(cities[j].demand, today[cities[j].id], room[j])
        parts = [model.add_variable(f"g{j}_{number}", 0, step.exams) for number, step in enumerate(steps)]
        model += pulp.lpSum(parts) == pulp.lpSum(trips)
        value += [float(step.worth) * part for step, part in zip(steps, parts, strict=True)]
    model += pulp.lpSum(costs) <= budget.amount
    model.setObjective(pulp.lpSum(value) - float(budget.loss_per_real) * pulp.lpSum(costs))
    return model


def plain(model: pulp.LpProblem) -> tuple[float, float]:
    """Its gap, and the seconds to 0.5%."""
    began = time.monotonic()
    outcome = run_pulp(model, SECONDS, solver=Solver.HIGHS, gap=CLOSE)
    seconds, found = time.monotonic() - began, outcome.solution or {}
    value = sum(factor * found.get(variable.name, 0) for variable, factor in model.objective.items())
    gap = max(0, outcome.bound / value - 1) if value > 0 and outcome.bound else math.inf
    return gap, seconds if gap <= 1.01 * CLOSE else math.inf


def every_state(most_per_exam: float | None) -> list[str]:
    rows, ours, theirs, scenario = [], [], [], Scenario(time_limit=SECONDS)
    for state in STATES:
        instance, row = area(state), list[object]()
        for reais in REAIS_A_PERSON:
            amount = reais * sum(city.population or 0 for city in instance.cities)
            budget = Budget(amount=amount, recommended=True, most_per_exam=most_per_exam)
            plan, seconds = timed(instance, scenario, budget, close=CLOSE)
            gap, plain_seconds = plain(plain_model(instance, scenario, budget))
            ours.append(seconds)
            theirs.append(plain_seconds)
            row += [f"{written_seconds(seconds)} ({plan.gap:.2%})", f"{written_seconds(plain_seconds)} ({gap:.2%})"]
        rows.append([state, len(instance.cities), *row])
        print(rows[-1], flush=True)
    summary = [
        [name, f"{sum(map(math.isfinite, runs))} of {len(runs)}", *map(written_seconds, (median(runs), max(runs)))]
        for name, runs in (("PAM", ours), ("HiGHS", theirs))
    ]
    ratio = sum(min(each, SECONDS) for each in ours) / sum(min(each, SECONDS) for each in theirs)
    header = [f"R$ {reais:g}: {name}" for reais in REAIS_A_PERSON for name in ("PAM", "HiGHS")]
    return [
        table(["", "Within 0.5%", "Median (s)", "Slowest (s)"], summary),
        f"PAM's total time ÷ HiGHS's: {ratio:.2f}, counting a miss as {SECONDS} s.",
        table(["State", "Cities", *header], rows),
    ]


def chart() -> str:
    with tempfile.TemporaryDirectory() as folder, serving({}, Path(folder) / "log") as server, chromium() as browser:
        tab = Tab.open(browser, f"{server.url}/?state=BA")
        tab.sees("Com 309")
        tab.settle()
        began = time.monotonic()
        tab.choose("Sua pergunta", "Com este dinheiro")
        tab.type("Orçamento de um ano", "15 milhões")
        tab.sees("O que fazer, a cada ano")
        to_plan = time.monotonic() - began
        tab.page.wait_for_function(_CHART_HAS, arg=_POINTS, polling=100)
        return table(["First plan (s)", "Whole chart (s)"], [[f"{to_plan:.1f}", f"{time.monotonic() - began:.1f}"]])


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    downloads.fetch(list(STATES))
    parts = [
        "Every unit counts, and the budgets are R$ 1 and R$ 2.50 a person. A cell has the seconds to a gap of 0.5%, "
        f"and the gap at the end. The time limit is {SECONDS} s. PAM's times include starting its worker and checking "
        "every plan. The plain model's leave out building it; it lets exams be fractions, and stops at 0.5%.",
        f"## As the page starts, paying up to R$ {MOST_PER_EXAM:g} for one more exam",
        *every_state(MOST_PER_EXAM),
        "## As `--recommended` starts, with no such limit",
        *every_state(None),
        "## Bahia's page",
        "From choosing the question beside today's network, and then typing R$ 15 million. Chromium shares the two "
        "cores with the server.",
        chart(),
    ]
    print(write_page("recommended", "The recommended budget", "python -m benchmarks.recommended", parts))


if __name__ == "__main__":
    main()
