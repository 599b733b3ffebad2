import random
import threading
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.trucks import PUBLISHED, araujo_instance, nearest_town
from pam_core.checking.calendar import check_calendar
from pam_core.errors import InputError
from pam_core.model import City, Fleet, Instance, Scenario, Status, StopReason
from pam_core.model.fleet import Origin
from pam_core.questions.trucks.demand import demand_for
from pam_core.questions.trucks.planning import plan_trucks
from pam_core.questions.trucks.search import proving
from pam_core.questions.trucks.unserved import Reason, cut_off_bases, unserved
from tests.questions.patience import HANG_SECONDS
from tests.questions.random_rules import run_in_process
from tests.questions.trucks.road import along_a_road

RULES = Scenario(time_limit=HANG_SECONDS)


def scattered(count, seed=0):
    """Too many towns for the exact program."""
    dice = random.Random(seed)
    points = np.array([(dice.uniform(0, 500), dice.uniform(0, 500)) for _ in range(count)])
    cities = [City(f"t{row}", f"Town {row}", dice.choice([0, dice.randint(100, 1500)])) for row in range(count)]
    return Instance(cities, np.linalg.norm(points[:, None] - points, axis=2).round(1))


def until(instance, scenario, fleet, is_enough, **more):
    """Stops on the answer and not on the clock, so that a slow machine only takes longer."""
    stop, seen = threading.Event(), []

    def watch(calendar):
        seen.append(calendar)
        if is_enough(calendar):
            stop.set()

    calendar = plan_trucks(instance, fleet, replace(scenario, time_limit=600), on_plan=watch, stop=stop, **more)
    assert all(check_calendar(instance, each) == [] for each in (*seen, calendar))
    return calendar


def test_the_demand_is_what_the_installed_units_leave(tiny):
    assert demand_for(tiny, replace(RULES, capacity=700), Fleet()).exams == {"b": 200, "c": 200, "d": 700, "e": 100}


def test_with_no_units_the_demand_is_the_whole_need():
    road = along_a_road(a=(0, 0), b=(50, 301))
    assert demand_for(road, replace(RULES, sus_share=0.5), Fleet()).exams == {"b": 151}


def test_a_handed_demand_is_kept_within_the_need(tiny):
    fleet = Fleet(origin=Origin.BUDGET, demand={"a": 50, "e": 999, "elsewhere": 5})
    assert demand_for(tiny, RULES, fleet).exams == {"a": 50, "e": 100}


def test_a_bridge_stop_takes_the_least_stay():
    road = along_a_road(base=(0, 0), bridge=(100, 0), far=(200, 601))
    fleet = Fleet(bases={"base": 1}, max_leg=100, no_return=True, days=27)
    (route,) = plan_trucks(road, fleet, RULES).routes
    assert [(stop.city, stop.days, stop.serves) for stop in route.stops] == [
        ("bridge", 12, {}),
        ("far", 13, {"far": 601}),
    ]
    assert plan_trucks(road, replace(fleet, days=26), RULES).objective == 0


def test_among_equal_calendars_women_go_to_the_nearer_stop():
    road = along_a_road(west=(0, 100), middle=(55, 50), east=(100, 100))
    rules = replace(RULES, allowed_hosts={"west", "east"})
    (route,) = plan_trucks(road, Fleet(bases={"west": 1}), rules).routes
    assert {stop.city: stop.serves for stop in route.stops} == {
        "west": {"west": 100},
        "east": {"middle": 50, "east": 100},
    }


@pytest.mark.parametrize(
    ("rules", "fleet", "reason"),
    [
        ({}, {"days": 20}, Reason.DAYS),
        ({}, {"bases": {"base": 0}}, Reason.DAYS),
        ({"barred": {"far"}}, {}, Reason.NO_HOST),
        ({}, {"max_leg": 99}, Reason.NO_WAY),
        ({}, {"max_leg": 100}, Reason.NO_WAY_BACK),
        ({"host_serves_itself": True}, {"max_leg": 100}, Reason.NO_WAY_BACK),
        ({}, {"days": 20, "max_km": 10**6}, Reason.DAYS),
        ({"split_demand": True}, {"exams_per_day": 2, "max_stay": 12}, Reason.STOPS_TAKEN),
        ({}, {"max_leg": 100, "no_return": True, "days": 20}, Reason.TOO_FAR),
        ({}, {"max_km": 399}, Reason.KM),
        ({}, {"exams_per_day": 2}, Reason.TOO_LARGE),
        ({"split_demand": True}, {"exams_per_day": 2, "bases": {"base": 4}}, Reason.STOPS_TAKEN),
    ],
)
def test_the_reason_that_a_town_is_left(rules, fleet, reason):
    road = along_a_road(base=(0, 0), near=(100, 700), far=(200, 500))
    calendar = plan_trucks(road, Fleet(**{"bases": {"base": 1}} | fleet), replace(RULES, **rules))
    assert {each.city: each.reason for each in unserved(road, calendar)}["far"] == reason


def test_a_way_back_that_is_only_too_long_is_not_called_none():
    """Round a ring of six towns, the far one has two ways, with four bridge stops in all."""
    steps = abs(np.arange(6)[:, None] - np.arange(6))
    ring = Instance([City(key, key, 600 * (key == "d")) for key in "abcdef"], 100.0 * np.minimum(steps, 6 - steps))
    fleet = Fleet(bases={"a": 1}, max_leg=100, days=66)
    assert plan_trucks(ring, fleet, RULES).objective == 600
    assert unserved(ring, plan_trucks(ring, replace(fleet, days=65), RULES))[0].reason == Reason.TOO_FAR


def test_a_cut_off_base_is_named_and_the_other_works():
    road = along_a_road(island=(0, 0), base=(500, 0), town=(590, 700))
    calendar = plan_trucks(road, Fleet(bases={"island": 1, "base": 1}, max_leg=100), RULES)
    assert (calendar.objective, cut_off_bases(road, calendar)) == (700, ["island"])


@pytest.mark.parametrize(
    ("rules", "fleet", "words"),
    [
        ({}, {"bases": {"z": 1}}, "Unknown base: no city here has the id z"),
        ({}, {"min_stay": 241}, "longer than a truck's year of 240"),
        ({}, {"max_stay": 11}, "is over the maximum stay, 11"),
        ({"pinned": {"a"}, "barred": {"a"}}, {}, "both pinned and barred"),
    ],
)
def test_what_cannot_hold_is_refused(tiny, rules, fleet, words):
    with pytest.raises(InputError, match=words):
        plan_trucks(tiny, Fleet(**fleet), replace(RULES, **rules))


@pytest.mark.parametrize(
    ("rules", "fleet"),
    [
        ({"pinned": {"t7", "t9"}, "host_serves_itself": True}, {}),
        ({"split_demand": True}, {"max_stay": 20}),
        ({"barred": {"t3"}}, {"max_km": 900, "no_return": True}),
    ],
)
def test_a_large_question_comes_near_its_bound_and_stops_when_asked(rules, fleet):
    instance, fleet = scattered(70), Fleet(bases={"t0": 1, "t1": 1}, days=120, **fleet)
    calendar = until(instance, replace(RULES, **rules), fleet, lambda each: each.found and each.gap < 0.1)
    assert (calendar.status, calendar.stop_reason) == (Status.FEASIBLE, StopReason.STOPPED)
    assert calendar.gap < 0.1


@pytest.mark.parametrize("max_km", [None, 10**6])
def test_a_year_of_no_days_still_passes_through_the_pins(max_km):
    fleet = Fleet(bases={"t0": 1}, days=0, min_stay=0, move_days=0, max_km=max_km)
    calendar = plan_trucks(scattered(40), fleet, replace(RULES, pinned={"t7", "t9"}))
    assert (calendar.objective, calendar.stop_reason) == (0, StopReason.FINISHED)
    assert {stop.city for route in calendar.routes for stop in route.stops} >= {"t7", "t9"}


def test_a_town_behind_one_that_can_be_no_stop_does_not_break_the_bound(monkeypatch):
    """The town between is too large to serve its own women first, and no road passes it."""
    monkeypatch.setattr(proving, "_MOST_LEGS", -1)
    road = along_a_road(base=(0, 100), large=(100, 50_000), far=(200, 300))
    road = replace(road, km=np.where(road.km > 100, np.inf, road.km))
    fleet = Fleet(bases={"base": 1}, max_km=1_000, no_return=True)
    run_in_process(monkeypatch, how_many=1)
    calendar = plan_trucks(road, fleet, replace(RULES, host_serves_itself=True))
    assert (calendar.stop_reason, calendar.objective, calendar.bound) == (StopReason.FINISHED, 100, 100)


def test_it_beats_the_nearest_town_and_resumes_no_worse():
    instance, fleet = scattered(70), Fleet(bases={"t0": 2}, days=120)
    first = until(instance, RULES, fleet, lambda each: each.objective > nearest_town(instance, each).objective)
    assert first.objective > nearest_town(instance, first).objective
    again = until(instance, replace(RULES, seed=1), fleet, lambda each: True, start=first)
    assert again.objective >= first.objective


def test_the_fewest_trucks_serve_everyone_from_bases_among_their_stops():
    instance = scattered(70)
    calendar = until(instance, RULES, Fleet(fewest_trucks=True), lambda it: len(it.routes) == it.trucks_bound)
    assert calendar.objective == calendar.demand.total
    assert len(calendar.routes) == calendar.trucks_bound >= calendar.objective / (50 * 240)
    assert all(route.base == route.stops[0].city for route in calendar.routes)


def test_travel_times_are_not_taken_for_km(tiny):
    with pytest.raises(InputError, match="planned in km"):
        plan_trucks(replace(tiny, minutes=tiny.km, times_only=True), Fleet(), Scenario(measure="minutes"))


def test_cbc_proves_the_same(tiny):
    fleet = Fleet(bases={"a": 1}, days=16)
    highs, cbc = (plan_trucks(tiny, fleet, replace(RULES, capacity=100, solver=name)) for name in ("highs", "cbc"))
    assert (cbc.status, cbc.objective, cbc.km) == (Status.OPTIMAL, highs.objective, highs.km)


@pytest.mark.parametrize("km", [km if km == 898.014 else pytest.param(km, marks=pytest.mark.slow) for km in PUBLISHED])
def test_araujos_results_are_matched(test_data, km):
    work = {"exams_per_day": 1, "days": 10_138, "min_stay": 0, "move_days": 0, "max_leg": 180, "no_return": True}
    fleet = Fleet(bases={"base1": 4, "base2": 4}, max_km=km, **work)
    calendar = until(
        araujo_instance(test_data), Scenario(radius=0), fleet, lambda each: each.objective >= PUBLISHED[km]
    )
    assert calendar.objective >= PUBLISHED[km]
    assert calendar.km <= km + 1e-6
