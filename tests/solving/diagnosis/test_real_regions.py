"""Each way out is applied on a real health region, and its plan is judged as a manager would judge it."""

import math
from dataclasses import replace

import pytest

from pam_core.model import Scenario
from pam_core.model.scenario import CAPACITY_2015
from pam_core.solving.api import solve
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import Selection, build_instance, match_regions
from tests.solving.until import solve_until


@pytest.fixture(autouse=True)
def mirror(test_data, isolated_environment, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))


def region(state, name):
    return build_instance(Selection(state=state, regions=(name,)))


def exams(plan, wanted=lambda trip: True):
    return sum(trip.exams for trip in plan.assignments if wanted(trip))


def test_porto_velho_is_not_left_out():
    fetch(["RO"])
    instance, scenario = region("RO", "Madeira-Mamoré"), Scenario(units=6)
    mended = solve(instance, replace(scenario, **solve(instance, scenario).diagnosis.fixes[-1].changes))
    assert mended.objective == 30_414 and exams(mended, lambda trip: trip.city == "1100205") > 20_000


def assert_is_worth_having(instance, scenario, fix):
    changed, need = replace(scenario, **fix.changes), sum(city.demand for city in instance.cities)
    least = need
    if changed.formulation == "max-coverage":
        least = 0.88 * exams(solve_until(instance, replace(changed, split_demand=True), lambda plan: plan.gap < 0.001))

    def is_worth_having(plan):
        most_are_near = exams(plan, lambda trip: trip.distance > 60) < need / 2 or "radius" in fix.changes
        return plan.found and plan.max_distance <= 120 and most_are_near and exams(plan) >= least

    assert is_worth_having(solve_until(instance, changed, is_worth_having)), (scenario, fix.label.en)


@pytest.mark.parametrize(
    "state", [state if state in ("RO", "RR") else pytest.param(state, marks=pytest.mark.slow) for state in STATES]
)
def test_every_way_out_in_the_region_of_the_largest_city(state):
    fetch([state])
    cities = build_instance(Selection(state=state, regions=match_regions(state, []))).cities
    largest = max(cities, key=lambda city: city.demand)
    instance = region(state, largest.region)
    enough = math.ceil(sum(city.demand for city in instance.cities) / CAPACITY_2015)
    judged = 0
    for rules in (
        {"units": enough // 2},
        {"units": enough},
        {"units": enough - 1, "formulation": "4"},
        {"units": enough, "max_units_per_city": 2},
        {"units": enough + 1, "barred": {largest.id}},
        {"keep_existing": True},
    ):
        scenario = Scenario(**rules)
        if (plan := solve(instance, scenario)).found:
            continue
        assert plan.diagnosis.fixes, rules
        for fix in plan.diagnosis.fixes:
            assert_is_worth_having(instance, scenario, fix)
            judged += 1
    assert judged
