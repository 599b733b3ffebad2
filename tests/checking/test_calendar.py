from dataclasses import replace

import numpy as np
import pytest

from pam_core.checking.calendar import check_calendar
from pam_core.model import Calendar, Status
from pam_core.model.calendar import Stop
from tests.questions.trucks.road import worked_calendar

GOOD = worked_calendar()


def with_rules(**changes):
    return replace(GOOD, scenario=replace(GOOD.scenario, **changes))


def with_fleet(**changes):
    return replace(GOOD, fleet=replace(GOOD.fleet, **changes))


def with_route(**changes):
    return replace(GOOD, routes=(replace(GOOD.routes[0], **changes),))


def with_first_stop(*stop):
    return with_route(stops=(Stop(*stop), GOOD.routes[0].stops[1]))


def test_a_right_calendar_passes_and_survives_json(tiny):
    assert check_calendar(tiny, GOOD) == []
    assert Calendar.from_dict(GOOD.to_dict()) == GOOD


@pytest.mark.parametrize(
    ("calendar", "fault"),
    [
        (with_rules(radius=29), "c to b: 30.0 is over the radius"),
        (with_rules(barred={"b"}), "b may not host"),
        (with_rules(allowed_hosts={"b"}), "d may not host"),
        (with_rules(min_host_population=3001), "b may not host"),
        (with_rules(pinned={"e"}), "e is pinned"),
        (with_rules(sus_share=0.5), "over its need"),
        (with_fleet(days=28), "takes 29 days of 28"),
        (with_fleet(min_stay=13), "really 13"),
        (with_fleet(exams_per_day=49), "really 15"),
        (with_fleet(max_stay=13), "over the longest stay"),
        (with_fleet(move_days=0), "really 26"),
        (with_fleet(max_leg=129), "d to a: 130.0 km is over the longest leg"),
        (with_fleet(max_km=259), "the fleet drives over"),
        (with_fleet(no_return=True), "really 130"),
        (with_fleet(bases={"b": 1}), "more than it has"),
        (with_fleet(fewest_trucks=True), "their bound is None"),
        (with_route(km=250.0), "really 260"),
        (with_route(stops=()), "has no stop"),
        (with_first_stop("d", 12, {}), "d is a stop 2 times"),
        (with_first_stop("b", 12, {"b": 299, "c": 200}), "b is not served whole"),
        (with_first_stop("b", 18, {"b": 300, "a": 600}), "a gets 600 exams and lacks 0"),
        (with_first_stop("b", 12, {"b": 300.5}), "b sends 300.5 exams"),
        (with_first_stop("z", 12, {}), "z is not a city"),
        (replace(with_first_stop("b", 12, {"c": 200}), scenario=with_rules(host_serves_itself=True).scenario), "own"),
        (replace(with_first_stop("e", 12, {"c": 200}), scenario=with_rules(within_region=True).scenario), "region"),
        (replace(GOOD, objective=1201), "really 1200"),
        (replace(GOOD, km=1.0), "km is stated as 1.0"),
        (replace(GOOD, bound=1199), "its bound is 1199"),
        (replace(GOOD, status=Status.OPTIMAL), "its bound is 1300"),
        (replace(GOOD, status=Status.INFEASIBLE), "has routes"),
    ],
)
def test_each_broken_rule_is_caught(tiny, calendar, fault):
    assert any(fault in each for each in check_calendar(tiny, calendar))


def test_only_a_bar_keeps_out_trucks_that_may_stop_anywhere(tiny):
    free = with_fleet(stop_anywhere=True)
    rules = replace(GOOD.scenario, allowed_hosts={"a"}, min_host_population=10**6)
    assert check_calendar(tiny, replace(free, scenario=rules)) == []
    assert check_calendar(tiny, replace(free, scenario=replace(rules, barred={"b"}))) == ["b may not host a stop"]


def test_legs_run_from_origin_to_destination(tiny):
    km = tiny.km.copy()
    km[3, 1] = np.inf
    assert check_calendar(replace(tiny, km=km), GOOD) == []
    km[1, 3] = np.inf
    assert "b to d: this leg cannot be driven" in check_calendar(replace(tiny, km=km), GOOD)
