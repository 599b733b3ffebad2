"""The proven optima of the reconstructed case study, and the paper's illustration."""

from functools import cache

import numpy as np
import pytest

from pam_core.model import City, Instance, Scenario, Status
from pam_core.solving.api import solve
from tests.samples import reference_instance

# case: instance, units, capacity, models 1 and 2, models 3 and 4
OPTIMA = {
    "m1": ("m51", 16, 5069, 791, 368_481),
    "m2": ("m51", 16, 6758, 729, 335_514),
    "m3": ("m51", 12, 6758, 929, 551_150),
    "m4": ("m142", 55, 5069, 2286, 1_290_673),
    "m6": ("m142", 55, 6758, 1950, 1_019_490),
}
instance_of = cache(reference_instance)


def runs():
    """All of them on auto, and a few on the plain engines; the others are slow."""
    for case in OPTIMA:
        for model in "1234":
            yield case, model, "auto"
            for engine in ("cbc", "highs"):
                quick = case == "m2" or (case, model) == ("m1", "3")
                yield pytest.param(case, model, engine, marks=() if quick else pytest.mark.slow)


@pytest.mark.parametrize(("case", "model", "solver"), list(runs()))
def test_the_case_study_optima(test_data, case, model, solver):
    name, units, capacity, distance, travel = OPTIMA[case]
    scenario = Scenario(formulation=model, units=units, capacity=capacity, solver=solver, time_limit=900)
    plan = solve(instance_of(test_data, name), scenario)
    assert (plan.status, plan.objective, plan.penalty) == (Status.OPTIMAL, distance if model in "12" else travel, 0)


@pytest.mark.parametrize(("model", "solver"), [("1", "auto"), ("3", "auto"), ("1", "highs"), ("3", "cbc")])
@pytest.mark.parametrize(("units", "capacity"), [(44, 5069), (33, 6758)], ids=["m5", "m7"])
def test_the_tight_cases_have_no_plan_within_the_radius(test_data, units, capacity, model, solver):
    scenario = Scenario(formulation=model, units=units, capacity=capacity, solver=solver, time_limit=300)
    plan = solve(instance_of(test_data, "m142"), scenario)
    assert plan.status == Status.INFEASIBLE
    assert plan.diagnosis.reason.en.startswith(f"{units} units can do the exams, but within 60 km at least ")


@pytest.mark.parametrize("solver", ["auto", pytest.param("highs", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("name", "capacity", "split", "fewest"),
    [("m51", 5069, False, 11), ("m51", 6758, False, 9), ("m142", 5069, True, 44), ("m142", 6758, True, 34)],
)
def test_the_fewest_units(test_data, name, capacity, split, fewest, solver):
    scenario = Scenario(
        formulation="fewest-units", capacity=capacity, split_demand=split, solver=solver, time_limit=300
    )
    plan = solve(instance_of(test_data, name), scenario)
    assert (plan.status, plan.objective) == (Status.OPTIMAL, fewest)


@pytest.mark.parametrize("solver", ["auto", "cbc", "highs"])
def test_six_cities_with_the_trips_of_the_papers_two_layouts(solver):
    """Only the eight trips and the totals 320 and 140 are the paper's; which cities they join is made up."""
    poor = {("c", "a"): 35, ("d", "a"): 120, ("e", "b"): 70, ("f", "b"): 95}
    good = {("a", "e"): 30, ("c", "e"): 25, ("b", "d"): 40, ("f", "d"): 45}
    ids, km = "abcdef", np.full((6, 6), np.inf)
    for (home, site), length in (poor | good).items():
        km[ids.index(home), ids.index(site)] = length
    instance = Instance(tuple(City(name, name, 1) for name in ids), km)
    rules = {"formulation": "1", "units": 2, "radius": 120, "solver": solver}
    assert solve(instance, Scenario(**rules, pinned={"a", "b"})).objective == 320
    assert solve(instance, Scenario(**rules)).objective == 140
