"""The manager's questions, on `auto` and on the plain model in HiGHS. Needs PAM_TEST_DATA."""

import argparse
import time
from dataclasses import replace

from benchmarks.references import reference
from benchmarks.runs import Run, run
from benchmarks.tables import table, write_page
from pam_core import Formulation, Instance, Plan, Scenario, Solver, Status, load_case, units_curve
from pam_core.questions.question import today_scenario
from pam_core.solving.api import preload_solver
from pam_core.solving.precompiling import precompile

_REGION_SECONDS, _STATE_SECONDS = 5, 15
_TO_FINISH = 0.2
"""Taken off each time limit, for the last check and tidying."""


def questions(instance: Instance, scarce: int, enough: int) -> dict[str, Scenario]:
    today = today_scenario(Scenario())
    more = replace(today, units=instance.installed_units + 3)
    coverage, minimax = Formulation.MAX_COVERAGE, Formulation.MINIMAX
    return {
        "Today's network": today,
        "Today's network, whole cities": replace(today, split_demand=False),
        "Buy 3": more,
        "Buy 3, whole cities": replace(more, split_demand=False),
        "Buy 3, move up to 5": replace(more, max_moves=5),
        f"Most exams, {scarce} units": Scenario(formulation=coverage, units=scarce),
        f"Most exams, {scarce} units, split": Scenario(formulation=coverage, units=scarce, split_demand=True),
        f"Shortest longest trip, {enough} units": Scenario(formulation=minimax, units=enough),
        f"Model 3, {enough} units, split": Scenario(units=enough, split_demand=True),
        f"Model 4, {enough} units, own region, host first": Scenario(
            formulation=Formulation.TRAVEL_SOFT, units=enough, within_region=True, host_serves_itself=True
        ),
        "Fewest units, split": Scenario(formulation=Formulation.FEWEST_UNITS, split_demand=True),
    }


def with_units(instance: Instance, units: list[int]) -> Instance:
    cities = tuple(replace(city, units=count) for city, count in zip(instance.cities, units, strict=True))
    return replace(instance, cities=cities)


def _standing(plan: Plan) -> str:
    if plan.status == Status.OPTIMAL:
        return "proven"
    if not plan.found or plan.gap is None:
        return "no plan"
    return "proven but for the tie-break" if plan.gap == 0 else f"within {plan.gap:.2%}"


def _row(name: str, ours: Run, theirs: Plan) -> list[str]:
    plan = ours.plan
    objectives = ["none" if each.objective is None else f"{each.objective:,.0f}" for each in (plan, theirs)]
    seconds = f"{ours.seconds_to():.2f}", f"{plan.seconds:.2f}"
    ratio = f"{plan.seconds / theirs.seconds:.2f}"
    return [name, objectives[0], _standing(plan), *seconds, objectives[1], _standing(theirs), ratio]


def measure(instance: Instance, asked: dict[str, Scenario], seconds: float) -> str:
    rows = []
    for name, scenario in asked.items():
        limited = replace(scenario, time_limit=seconds - _TO_FINISH)
        rows.append(_row(name, run(instance, limited), run(instance, replace(limited, solver=Solver.HIGHS)).plan))
        print(*rows[-1], sep=" | ", flush=True)
    header = ["Question", "Objective", "Status", "First plan (s)", "Answer (s)", "HiGHS", "Status", "Time ÷ HiGHS"]
    return table(header, rows)


def measure_curve(instance: Instance) -> str:
    began = time.monotonic()
    curve = units_curve(instance, Scenario())
    seconds, points = time.monotonic() - began, curve.points
    fewest = " and ".join(f"{plan.objective:.0f} (bound {plan.bound:.0f})" for plan in curve.fewest)
    return (
        f"The curve has {len(points)} plans, 15 for each capacity, and takes {seconds:.1f} s. Coverage is proven for "
        f"{sum(plan.gap == 0 for plan in points)} and within {max(plan.gap or 0 for plan in points):.1%} for the rest. "
        f"Its fewest-units points are {fewest}."
    )


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    precompile()
    preload_solver()
    region, state = reference("m142"), reference("mg853")
    installed = {city.id: city.units for city in load_case("m4")[0].cities}
    region = with_units(region, [installed[city.id] for city in region.cities])
    state = with_units(state, [round(city.demand / Scenario().capacity) for city in state.cities])

    region_table, curve_words = measure(region, questions(region, 30, 55), _REGION_SECONDS), measure_curve(region)
    state_table = measure(state, questions(state, 300, 480), _STATE_SECONDS)
    parts = [
        "The objective is exams served, except for the longest trip (km), models 3 and 4 and fewest units. An answer "
        f"that is not proven uses the whole time limit: {_REGION_SECONDS} s for the 142 cities, "
        f"{_STATE_SECONDS} s for Minas Gerais. The baseline is the plain model on HiGHS, with that limit too.",
        "## The 142 cities",
        f"Road distances, 2010 population and the {region.installed_units} units installed in 2025.",
        region_table,
        curve_words,
        "## Minas Gerais",
        f"The {state.installed_units} installed units are made up: each city's demand in units, rounded.",
        state_table,
    ]
    print(write_page("questions", "The manager's questions", "python -m benchmarks.questions", parts).read_text())


if __name__ == "__main__":
    main()
