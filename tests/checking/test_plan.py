"""The checker accepts a plan worked out by hand, and catches each way of spoiling it."""

from dataclasses import replace

import numpy as np
import pytest

from pam_core import Assignment, Plan, Scenario, Status, check_plan

TRIPS = (
    Assignment("a", "a", 600, 0),
    Assignment("b", "a", 300, 20),
    Assignment("c", "a", 200, 50),
    Assignment("d", "d", 700, 0),
    Assignment("e", "d", 100, 20),
)
GOOD = Plan(
    scenario=Scenario(units=2, capacity=1100),
    status=Status.OPTIMAL,
    objective=18_000,
    bound=18_000,
    penalty=0,
    total_distance=90,
    total_travel=18_000,
    max_distance=50,
    total_excess=0,
    units={"a": 1, "d": 1},
    assignments=TRIPS,
)


def test_a_right_plan_passes(tiny):
    assert check_plan(tiny, GOOD) == []


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ({"units": 3}, "2 units are placed, not 3"),
        ({"capacity": 1099}, "has room for 1099"),
        ({"output_share": 0.5}, "has room for 550"),
        ({"sus_share": 0.5}, "gets 600 exams and needs 300"),
        ({"radius": 49.9}, "over the radius"),
        ({"pinned": {"b"}}, "b is pinned"),
        ({"barred": {"d"}}, "d is barred"),
        ({"allowed_hosts": {"a"}}, "d may not receive"),
        ({"min_host_population": 6500}, "a may not receive"),
        ({"formulation": "1"}, "objective is stated"),
        ({"formulation": "4", "radius": 40}, "penalty is stated"),
    ],
)
def test_a_broken_rule_is_caught(tiny, rules, fault):
    assert fault in "\n".join(check_plan(tiny, replace(GOOD, scenario=replace(GOOD.scenario, **rules))))


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"assignments": TRIPS[:-1]}, "e has no site"),
        ({"assignments": (*TRIPS[:-1], Assignment("e", "e", 100, 0))}, "the site has no unit"),
        ({"assignments": (*TRIPS[:-1], Assignment("e", "d", 100, 2))}, "really 20"),
        ({"assignments": (*TRIPS[:-1], Assignment("e", "d", 100, 20, True))}, "wrongly labelled"),
        ({"assignments": (*TRIPS[:-1], Assignment("e", "d", 50, 20), Assignment("e", "a", 50, 150))}, "is split"),
        ({"units": {"a": 1, "z": 1}}, "z is not a city"),
        ({"units": {"a": 1.5, "d": 0.5}}, "a has 1.5 units"),
        ({"bound": 17_000}, "called optimal"),
        ({"bound": 19_000, "status": Status.FEASIBLE}, "beats the bound"),
        ({"status": Status.INFEASIBLE}, "no plan has units"),
    ],
)
def test_a_spoilt_plan_is_caught(tiny, changes, fault):
    assert fault in "\n".join(check_plan(tiny, replace(GOOD, **changes)))


def test_rules_that_depend_on_the_cities(tiny):
    def faults(city_id, changes, **rules):
        cities = [replace(city, **changes) if city.id == city_id else city for city in tiny.cities]
        plan = replace(GOOD, scenario=replace(GOOD.scenario, **rules))
        return "\n".join(check_plan(replace(tiny, cities=cities), plan))

    assert "leaves the health region" in faults("c", {"region": "East"}, within_region=True)
    assert "1 installed units move" in faults("b", {"units": 1}, keep_existing=True)
    assert faults("b", {"units": 1}, keep_existing=True, max_moves=1) == ""
    assert "d may not receive" in faults("d", {"candidate": False})
    assert faults("a", {"candidate": False}, keep_existing=True) == ""


def test_a_trip_with_no_road_is_caught(tiny):
    km = np.where(tiny.km == 50, np.inf, tiny.km)
    assert "cannot be made" in "\n".join(check_plan(replace(tiny, km=km), GOOD))
