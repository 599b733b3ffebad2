"""Whole states, all of Brazil and a map with no radius. Set PAM_MIRROR where there is no internet."""

import argparse
from dataclasses import replace

import numpy as np

from benchmarks.runs import Run, run
from benchmarks.tables import table, write_page
from pam_core import City, Formulation, Instance, Scenario, Status, load_case, load_state
from pam_core.solving.api import preload_solver
from pam_core.solving.precompiling import precompile
from pam_core.sources.public.bundled import STATES

_FIGURES = ["Plan", "Bound", "Gap", "First plan (s)", "Seconds"]


def _figures(own: Run) -> list[str]:
    plan = own.plan
    gap = "proven" if plan.status == Status.OPTIMAL else "none" if plan.gap is None else f"{plan.gap:.2%}"
    values = ["none" if value is None else f"{value:,.0f}" for value in (plan.objective, plan.bound)]
    print(*values, gap, flush=True)
    return [*values, gap, f"{own.seconds_to():.1f}", f"{plan.seconds:.1f}"]


def scattered_cities() -> Instance:
    """700 made-up cities in a square of 3,000 km, half of them in 25 clusters."""
    random = np.random.default_rng(1)
    centres, spread = random.uniform(0, 3000, (25, 2)), random.uniform(0, 3000, (350, 2))
    places = np.r_[spread, centres[random.integers(25, size=350)] + random.normal(0, 120, (350, 2))]
    cities = tuple(City(str(id), str(id), int(demand)) for id, demand in enumerate(random.integers(1, 200, 700)))
    return Instance(cities, np.linalg.norm(places[:, None] - places, axis=2))


def large() -> list[str]:
    """Brazil and other large maps"""
    minas, brazil = load_state("MG"), Scenario(units=4_200, time_limit=60)
    expand = Scenario(formulation=Formulation.MAX_COVERAGE, keep_existing=True, max_moves=10, time_limit=5)
    expand = replace(expand, units=minas.installed_units + 10)
    sites = Scenario(formulation=Formulation.DISTANCE, units=30, capacity=2_900, max_units_per_city=1, radius=10_000)
    cases = {
        "Minas Gerais, fewest units": ("MG", Scenario(formulation=Formulation.FEWEST_UNITS, time_limit=30)),
        "Minas Gerais, buy 10 and move 10": ("MG", expand),
        "The same, split demand": ("MG", replace(expand, split_demand=True)),
        "700 made-up cities, 30 sites, no radius": (None, replace(sites, time_limit=40)),
        "Brazil, 4,200 units, model 3": ("BR", brazil),
        "Brazil, 4,200 units, model 4": ("BR", replace(brazil, formulation=Formulation.TRAVEL_SOFT)),
        "Brazil, 4,200 units, shortest longest trip": (
            "BR",
            replace(brazil, formulation=Formulation.MINIMAX, time_limit=30),
        ),
    }
    rows = []
    for name, (state, scenario) in cases.items():
        own = run(load_state(state) if state else scattered_cities(), scenario, watch_memory=True)
        rows.append([name, *_figures(own), f"{own.seconds_to_bound:.1f}", f"{own.megabytes:,.0f}"])
    return [
        "A gap of 0.00% is proven but for the tie-break. Memory is the peak of all processes' resident sizes added up. "
        "The first bound is the first within a tenth of the last.",
        table(["Case", *_FIGURES, "First bound (s)", "MB"], rows),
    ]


def tight_states() -> list[str]:
    """Every federative unit with one unit to spare"""
    rows = []
    for state in STATES:
        instance = load_state(state)
        fewest = run(instance, Scenario(formulation=Formulation.FEWEST_UNITS, time_limit=8)).plan
        units = int(fewest.objective or 0) + 1
        rows.append([state, units, *_figures(run(instance, Scenario(units=units, time_limit=30)))])
    return [
        "Model 3 for 30 s, with one unit more than the fewest found in 8 s.",
        table(["UF", "Units", *_FIGURES], rows),
    ]


def main() -> None:
    sections = {"large": large, "tight-states": tight_states}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections), help="the sections to run")
    names = parser.parse_args().only
    precompile()
    preload_solver()
    run(*load_case("m4"))
    for name in names:
        section, command = sections[name], f"python -m benchmarks.scale --only {name}"
        print(write_page(f"solver-{name}", section.__doc__ or name, command, section()).read_text())


if __name__ == "__main__":
    main()
