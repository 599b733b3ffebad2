"""The checker finds each way in which a budget's plan can be wrong."""

from dataclasses import replace

import pytest

from pam_core.checking.budget import check_investment
from pam_core.model import Assignment, Budget, Investment, Scenario, Status
from tests.questions.budget.samples import with_done

TRIPS = (("a", "a", 500, 0), ("b", "a", 300, 20), ("d", "d", 600, 0), ("e", "e", 100, 0), ("c", "d", 50, 80))
PLAN = Investment(
    scenario=Scenario(),
    budget=Budget(amount=537_042, transport_radius=80),
    status=Status.OPTIMAL,
    objective=1550,
    bound=1550,
    cost=1250 * 45 + 300_000 + 600 * 300 + 792,
    new_units={"d": 1},
    extra_exams={"a": 600, "d": 650},
    truck_exams={"e": 600},
    assignments=tuple(Assignment(*trip) for trip in TRIPS),
)


def test_a_right_plan_passes():
    assert check_investment(with_done(), PLAN) == []


@pytest.mark.parametrize(
    ("part", "changes", "fault"),
    [
        ("budget", {"amount": 537_041.99}, "over the budget"),
        ("budget", {"transport_radius": 79.9}, "too far"),
        ("budget", {"truck_least": 601}, "the least is 601"),
        ("budget", {"buys_trucks": False}, "may not have a truck stop"),
        ("budget", {"buys_units": False}, "may not receive units"),
        ("budget", {"buys_extra_exams": False}, "room for 0"),
        ("budget", {"max_rise": 2.99}, "room for 598"),
        ("budget", {"least_use": 0.13}, "fewer than 659"),
        ("budget", {"least_coverage": 0.78}, "under its floor"),
        ("budget", {"limits": ["truck_exams:0:599"]}, "600 breaks"),
        ("budget", {"priority": 2, "priority_cities": ["e"]}, "really 1650"),
        ("scenario", {"barred": ["e"]}, "may not have a truck stop"),
        ("scenario", {"allowed_hosts": ["a"]}, "may not receive units"),
        ("scenario", {"min_host_population": 7001}, "may not receive units"),
        ("scenario", {"pinned": ["b"]}, "pinned"),
        ("scenario", {"unit_limits": ["d:2:3"]}, "must have 2 to 3"),
        ("scenario", {"within_region": True}, "leaves the health region"),
        ("scenario", {"host_serves_itself": True}, "of its own exams"),
        ("scenario", {"sus_share": 0.9}, "and needs"),
        ("scenario", {"output_share": 0.1}, "has room for"),
        (None, {"extra_exams": {"a": 599, "d": 651}}, "are paid for"),
        (None, {"cost": 537_041.99}, "cost is stated"),
        (None, {"bound": 1551}, "called optimal"),
        (None, {"bound": 1549}, "beats the bound"),
        (None, {"new_units": {"d": 0.5}}, "a count of 0.5"),
        (None, {"new_units": {"z": 1}}, "not a city"),
        (None, {"status": Status.INFEASIBLE}, "no plan has purchases"),
    ],
)
def test_each_fault_is_found(part, changes, fault):
    broken = replace(PLAN, **({part: replace(getattr(PLAN, part), **changes)} if part else changes))
    assert any(fault in found for found in check_investment(with_done(), broken))


# Alfa's unit did 200, so 200 more are at the tariff. The ceiling leaves room for 320, 150, 140, 490 and 70 exams.
SCREENED = {"a": 100, "b": 60, "c": 0, "d": 0, "e": 0}
ADDED = (("a", "a", 320, 0), ("b", "a", 30, 20), ("d", "d", 70, 0), ("e", "e", 10, 0))
RECOMMENDED = Investment(
    scenario=Scenario(),
    budget=Budget(amount=1e6, recommended=True, host_population=7000, truck_least=10),
    status=Status.FEASIBLE,
    objective=(20 * 11 + 60 * (10 + 9 + 8 + 7 + 6) + 30 * 10) / 6 + 2 * 80 - 0.25 * 30 * 20 / 60,
    cost=270 * 45 + 150 * 99.9 + 300_000 + 10 * 300,
    exams_today=160,
    resident_exams=SCREENED,
    new_units={"d": 1},
    extra_exams={"a": 200, "d": 70},
    contracted_exams={"a": 150},
    truck_exams={"e": 10},
    assignments=tuple(Assignment(*trip) for trip in ADDED),
)


def check_recommended(plan):
    return check_investment(with_done(**{key: {"resident_exams": n} for key, n in SCREENED.items()}), plan)


def test_a_right_recommended_plan_passes():
    assert check_recommended(RECOMMENDED) == []


@pytest.mark.parametrize(
    ("part", "changes", "fault"),
    [
        ("budget", {"ceiling": 0.699}, "gets 320 exams and needs 319"),
        ("budget", {"good_output": 549}, "150 contracted exams and has room for 149"),
        ("budget", {"tariff_rise": 0.999}, "200 extra exams and has room for 199"),
        ("budget", {"buys_contracts": False}, "contracted exams and has room for 0"),
        ("budget", {"contract_price": 100}, "cost is stated"),
        ("budget", {"host_population": 7001}, "too small"),
        ("budget", {"truck_least": 0, "truck_most": 9}, "the most is 9"),
        ("budget", {"first_worth": 2.01}, "objective is stated"),
        ("budget", {"travel_cost": 0.26}, "objective is stated"),
        ("budget", {"most_per_exam": 600}, "objective is stated"),
        (None, {"resident_exams": SCREENED | {"b": 59}}, "are said to get 59"),
        (None, {"exams_today": 161}, "today's exams are stated"),
    ],
)
def test_each_fault_of_a_recommended_plan_is_found(part, changes, fault):
    broken = replace(RECOMMENDED, **({part: replace(getattr(RECOMMENDED, part), **changes)} if part else changes))
    assert any(fault in found for found in check_recommended(broken))


def test_a_stop_off_the_road_is_found(monkeypatch):
    monkeypatch.setattr("pam_core.checking.budget.off_road", lambda instance: frozenset("e"))
    assert check_recommended(RECOMMENDED) == ["e may not have a truck stop"]
