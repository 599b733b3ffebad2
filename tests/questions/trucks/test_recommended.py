"""Recommended calendars that can be worked out by hand, and Pará's roads."""

from dataclasses import replace

import pytest

from pam_core import Budget, Calendar, Fleet, Scenario, Status, check_plan, invest, load_state, plan_trucks
from pam_core.errors import InputError
from pam_core.model.calendar import Stop
from pam_core.model.roads import off_road
from pam_core.questions.trucks.unserved import Reason, unserved
from pam_core.report.api import report_for
from tests.questions.budget.test_investing import state
from tests.questions.patience import HANG_SECONDS
from tests.questions.random_rules import run_in_process
from tests.questions.trucks.road import along_a_road

RULES = Scenario(time_limit=HANG_SECONDS)
ROAD = along_a_road(base=(0, 0), village=(70, 10), town=(100, 20_000), hamlet=(300, 100), far=(900, 1_000))
FLEET = Fleet(bases={"base": 1}, recommended=True, min_use=0.5, start="2027-03-01")


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    run_in_process(monkeypatch)


def stays(calendar):
    return {stop.city: stop.exams for route in calendar.routes for stop in route.stops}


def test_a_truck_moves_on_where_the_theoretical_limit_parks_it():
    parked = plan_trucks(ROAD, Fleet(bases={"base": 1}), replace(RULES, split_demand=True))
    assert list(stays(parked).values()) == [11_900]
    calendar = plan_trucks(ROAD, FLEET, RULES)
    assert (calendar.status, stays(calendar)) == (Status.OPTIMAL, {"village": 1_100, "town": 1_100, "far": 700})
    assert calendar.routes[0].days == 22 + 22 + 14 + 1 + 1 + 2 + 3
    assert {each.city: each.reason for each in unserved(ROAD, calendar)}["hamlet"] == Reason.TOO_FEW
    assert Calendar.from_dict(calendar.to_dict()) == calendar


def test_a_village_hosts_a_towns_women_only_if_the_town_may_not():
    fleet = replace(FLEET, to_larger_towns=True)
    assert stays(plan_trucks(ROAD, fleet, RULES)) == {"town": 1_100, "far": 700}
    assert stays(plan_trucks(ROAD, fleet, replace(RULES, barred={"town"}))) == {"village": 1_100, "far": 700}


def test_one_stay_is_where_the_women_are():
    assert stays(plan_trucks(ROAD, replace(FLEET, days=24), RULES)) == {"town": 1_100}


def test_a_ceiling_under_todays_coverage_leaves_nothing_to_do():
    screened = replace(ROAD, cities=[replace(city, resident_exams=city.demand // 2) for city in ROAD.cities])
    calendar = plan_trucks(screened, replace(FLEET, ceiling=0.4), RULES)
    assert (calendar.status, calendar.routes) == (Status.OPTIMAL, ())
    assert "40%" in report_for(screened, calendar).headline.en


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"max_stay": 21}, "over the longest stay"),
        ({"km_per_day": 300}, "really 66"),
        ({"ceiling": 0.6}, "may gain 600"),
        ({"first_worth": 3}, "the objective is stated"),
        ({"travel_cost": 0}, "the objective is stated"),
        ({"min_use": 1, "min_stay": 15}, "too few for a stop"),
        ({"to_larger_towns": True}, "goes to a smaller town"),
        ({"stops": {"town": 1_000}}, "does not pay for there"),
    ],
)
def test_the_checker_catches_each_broken_rule(change, fault):
    calendar = plan_trucks(ROAD, FLEET, RULES)
    assert any(fault in each for each in check_plan(ROAD, replace(calendar, fleet=replace(FLEET, **change))))


@pytest.mark.parametrize("transport", [None, 150])
def test_a_budgets_stops_open_as_a_calendar_that_does_them(transport):
    road = along_a_road(a=(0, 1_500), b=(40, 900), c=(170, 200), d=(700, 1_200))
    budget = Budget(amount=10**6, recommended=True, buys_units=False, transport_radius=transport)
    plan = invest(road, budget, RULES)
    calendar = plan_trucks(road, Fleet(fewest_trucks=True), RULES, after=plan)
    assert calendar.fleet.recommended and stays(calendar).keys() == plan.truck_exams.keys()
    assert calendar.exams == sum(trip.exams for trip in plan.assignments) > 2_000


def test_a_region_has_the_roads_that_its_state_has(test_data, monkeypatch):
    """Alone, the Juruá's towns seem to have roads among themselves, and Humaitá to have none."""
    cut_off = off_road(state(test_data, monkeypatch, "AM"))
    for name in ("Regional Juruá", "Rio Madeira"):
        region = load_state("AM", [name])
        assert off_road(region) == cut_off & set(region.position) != set()


def test_no_truck_goes_where_para_has_no_road(test_data, monkeypatch):
    para = state(test_data, monkeypatch, "PA")
    ids = {city.name: city.id for city in para.cities}
    islands = {"Afuá", "Anajás", "Chaves", "Curralinho", "Gurupá", "Muaná", "Santa Cruz do Arari"}
    cut_off = {para.city(key).name for key in off_road(para)}
    assert islands <= cut_off and not cut_off & {"Belém", "Santarém", "Itaituba", "Altamira", "Cametá"}
    with pytest.raises(InputError, match="No road in the road file reaches Afuá"):
        plan_trucks(para, replace(FLEET, bases={ids["Afuá"]: 1}), RULES)

    wanted = {ids[name]: 10**6 for name in ("Afuá", "Vigia")}
    fleet = replace(FLEET, bases={ids["Belém"]: 1}, origin="budget", demand=wanted)
    calendar = plan_trucks(para, fleet, replace(RULES, radius=0))
    assert stays(calendar) == {ids["Vigia"]: 1_100}
    assert "For a boat" in (told := " ".join(each.en for each in report_for(para, calendar).findings))
    assert "Afuá" in told
    sailing = replace(calendar.routes[0], stops=(Stop(ids["Afuá"], 22, {ids["Afuá"]: 1_100}),))
    assert any("cannot be driven" in each for each in check_plan(para, replace(calendar, routes=(sailing,))))
