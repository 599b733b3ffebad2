"""The search against enumeration: every rule alone and with others, with given trucks and with the fewest."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from pam_core.checking.calendar import check_calendar
from pam_core.errors import InputError
from pam_core.model import Fleet, Scenario, Status, StopReason
from pam_core.model.calendar import Demand
from pam_core.model.fleet import MAX_DAYS, ORIGINS, Origin
from pam_core.questions.trucks.planning import plan_trucks
from pam_core.questions.trucks.problem import build_problem
from pam_core.questions.trucks.refusals import check_question
from pam_core.questions.trucks.search import proving, steps
from pam_core.questions.trucks.search.relaxation import Relaxation
from pam_core.questions.trucks.unserved import Reason, unserved
from pam_core.solving.mip.validation import run_pulp
from tests.questions.patience import HANG_SECONDS
from tests.questions.random_rules import (
    each_value,
    never_varied,
    quick_then_slow,
    refused_by,
    run_in_process,
    some_values,
)
from tests.questions.trucks.brute_force import RULES, best_calendar, random_question, takes_every_flow, total_demand
from tests.questions.trucks.every_flow import MOST_FLOWS, count_flows

REFUSED = refused_by("trucks")
# The rules that shape routes and stays meet more often than chance would have them.
OFTEN = ["max_leg", "max_km", "max_stay", "no_return", "radius", "split_demand", "host_serves_itself", "pinned"]


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    run_in_process(monkeypatch)


def can_be_tried(question):
    try:
        check_question(*question)
    except InputError:
        return False
    return not takes_every_flow(question[2]) or count_flows(*question) <= MOST_FLOWS


def alone(seed, value, fewest):
    """Where the value contradicts the drawn question, such as a stay longer than its year, another is drawn."""
    questions = (random_question((seed, draw), [value], fewest=fewest) for draw in range(100))
    return next(each for each in questions if can_be_tried(each))


def together(seed, always=()):
    dice = random.Random(seed)
    while True:
        chosen = [(rule, 0) for rule in OFTEN if dice.random() < 0.35] + some_values(dice, RULES, dice.randint(0, 6))
        question = random_question(seed, [*always, *chosen], fewest=seed % 3 == 0)
        # Enumeration cannot share out a million days that are all of use.
        is_vast = question[1].split_demand and min(question[2].days, max(c.demand for c in question[0].cities)) > 99
        if can_be_tried(question) and not is_vast:
            return question


def claims_hold(instance, scenario, fleet):
    seen = []
    calendar = plan_trucks(instance, fleet, scenario, on_plan=seen.append)
    assert calendar.stop_reason == StopReason.FINISHED
    assert calendar.demand.total == total_demand(instance, scenario, fleet)
    expected = best_calendar(instance, scenario, fleet, calendar.demand.exams)
    for each in (*seen, calendar):
        assert check_calendar(instance, each) == []
        if each.status == Status.INFEASIBLE or expected is None:
            assert (expected, each.found) == (None, False)
            continue
        exams, trucks, value, km = expected
        assert each.bound >= value - 1e-5
        if fleet.fewest_trucks and each.found:
            assert each.exams_bound >= exams
            assert each.exams < exams or each.trucks_bound <= trucks
        if each.status == Status.OPTIMAL:
            assert (each.objective, each.km) == (pytest.approx(value, abs=1e-5), km)
            assert not fleet.fewest_trucks or (each.exams, len(each.routes)) == (exams, trucks)
    if calendar.found and not takes_every_flow(fleet):
        the_reasons_hold(instance, calendar)
        no_stop_is_needless(instance, calendar)
    return calendar


def no_stop_is_needless(instance, calendar):
    fleet = calendar.fleet
    for route in () if fleet.fewest_trucks else calendar.routes:
        for idle in (stop for stop in route.stops if not stop.serves and stop.city not in calendar.scenario.pinned):
            path = [
                route.base,
                *(stop.city for stop in route.stops if stop != idle),
                *[route.base] * (not fleet.no_return),
            ]
            legs = [instance.km[instance.position[a], instance.position[b]] for a, b in pairwise(path)]
            assert sum(legs) > route.km or (fleet.max_leg is not None and max(legs, default=0) > fleet.max_leg)


def the_reasons_hold(instance, calendar):
    """With the one town to serve and no limit of days or km, the roads and the hosts alone decide."""
    rules = replace(calendar.scenario, pinned=(), host_serves_itself=False, split_demand=False)
    free = replace(calendar.fleet, days=MAX_DAYS, min_stay=0, move_days=0, max_stay=None, max_km=None)

    def serves(town, fleet):
        return best_calendar(instance, rules, fleet, {town: 1})[0] > 0

    for left in unserved(instance, calendar):
        if left.reason in (Reason.NO_HOST, Reason.NO_WAY, Reason.NO_WAY_BACK):
            assert not serves(left.city, free)
            assert serves(left.city, replace(free, no_return=True)) == (left.reason == Reason.NO_WAY_BACK)
            assert serves(left.city, replace(free, fewest_trucks=True)) == (left.reason != Reason.NO_HOST)
        elif left.reason in (Reason.TOO_FAR, Reason.TOO_LARGE):
            whole = {left.city: 1 if left.reason == Reason.TOO_FAR else left.exams}
            assert best_calendar(instance, rules, calendar.fleet, whole)[0] == 0


def agrees(question):
    assert claims_hold(*question).status in (Status.OPTIMAL, Status.INFEASIBLE)


def test_every_declared_setting_is_tried_or_refused():
    questions = [alone(0, value, fewest) for value in each_value(RULES) for fewest in (False, True)]
    # The start only gives dates to the same routes.
    assert never_varied(questions) == {*REFUSED, "start"}
    assert REFUSED.keys() == {"units", "max_moves", "unit_limits"}


@pytest.mark.parametrize("name", REFUSED)
def test_a_setting_that_is_not_held_is_refused_by_name(tiny, name):
    with pytest.raises(InputError, match=f"{Scenario.declared()[name].label.en}” is about fixed units"):
        plan_trucks(tiny, Fleet(), Scenario(**{name: REFUSED[name]}))


@pytest.mark.parametrize("seed", quick_then_slow(1, 4))
@pytest.mark.parametrize("fewest", [False, True])
@pytest.mark.parametrize("value", each_value(RULES), ids=str)
def test_each_value_of_each_rule_alone(value, fewest, seed):
    agrees(alone(seed, value, fewest))


@pytest.mark.parametrize("seed", quick_then_slow(36, 700))
def test_rules_together(seed):
    agrees(together(seed))


@pytest.mark.parametrize("seed", quick_then_slow(36, 700))
def test_rules_together_in_a_recommended_calendar(seed):
    dice = random.Random(-seed)
    often = [(rule, 0) for rule in ("km_per_day", "min_use", "to_larger_towns") if dice.random() < 0.5]
    agrees(together(seed, [("recommended", 0), *often]))


@pytest.mark.parametrize("seed", quick_then_slow(6, 200))
def test_rules_together_on_cbc(seed):
    instance, scenario, fleet = together(1_000 + seed)
    agrees((instance, replace(scenario, solver="cbc"), fleet))


@pytest.mark.parametrize("seed", quick_then_slow(12, 400))
def test_the_search_and_the_bounds_of_a_large_question_claim_nothing_false(seed, monkeypatch):
    monkeypatch.setattr(proving, "_MOST_LEGS", -1)
    monkeypatch.setattr(steps, "_PATIENCE", 1)
    claims_hold(*together(2_000 + seed, [("recommended", 0)] * (seed % 2)))


@pytest.mark.parametrize("seed", quick_then_slow(60, 900))
def test_the_relaxation_bounds_routes_that_need_bridge_stops(seed):
    """Along one road with short legs and some gaps, its rows about roads bind; at random distances they seldom do."""
    dice, (instance, scenario, fleet) = random.Random(seed), together(3_000 + seed)
    along = np.cumsum([dice.choice([15, 30, 30]) for _ in instance.cities])
    km = abs(along[:, None] - along) * np.array([[dice.choice([*[1] * 9, 2]) for _ in along] for _ in along])
    instance = replace(instance, km=np.where(km > 35, np.inf, km))
    fleet = replace(fleet, fewest_trucks=False, bases={"a": dice.randint(1, 2)}, max_km=dice.choice([None, 60, 150]))
    demand = {city.id: scenario.demand_of(city) for city in instance.cities}
    problem = build_problem(instance, scenario, fleet, Demand(demand, ORIGINS[Origin.PLAN]))
    if fleet.recommended or not can_be_tried((instance, scenario, fleet)):
        return
    if (expected := best_calendar(instance, scenario, fleet, demand)) and problem.servable:
        for with_legs in (False, True):
            relaxation = Relaxation(problem, with_legs=with_legs)
            relaxation.model.setObjective(relaxation.exams)
            assert run_pulp(relaxation.model, HANG_SECONDS).bound + 0.25 >= expected[0]
