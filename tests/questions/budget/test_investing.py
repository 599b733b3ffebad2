import json
import threading
from dataclasses import replace

import numpy as np
import pytest

from pam_core.checking.budget import check_investment
from pam_core.errors import InputError
from pam_core.model import Budget, City, Instance, Investment, Scenario, Spending, Status, StopReason
from pam_core.model.spending import Limit
from pam_core.questions.budget.actions import actions_of, truck_demand
from pam_core.questions.budget.investing import invest
from pam_core.questions.budget.outlook import budget_curve, price_of_target, rule_costs
from pam_core.sources.public import downloads
from pam_core.sources.public.indicators import DEPRIVATION, MissingIndicatorError
from pam_core.sources.selection import Selection, build_instance, match_regions
from tests.questions.budget.samples import with_done

RULES = Scenario(time_limit=600)


def state(test_data, monkeypatch, name):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    downloads.fetch([name])
    return build_instance(Selection(state=name, regions=match_regions(name, [])))


def test_rondonia_reaches_the_reference_values_and_gives_the_deprived_priority(test_data, monkeypatch):
    instance = state(test_data, monkeypatch, "RO")
    for amount, transport, exams in ((0, None, 14_121), (2e6, None, 58_565), (6e6, None, 117_527), (6e6, 120, 122_144)):
        plan = invest(instance, Budget(amount=amount, transport_radius=transport), RULES)
        assert (plan.status, plan.objective, plan.exams_today) == (Status.OPTIMAL, exams, 14_121)
    with pytest.raises(MissingIndicatorError):
        invest(instance, Budget(amount=2e6, priority=5), RULES)
    DEPRIVATION.fetch()
    plan = invest(instance, Budget(amount=2e6, priority=5), RULES)
    scores, first = DEPRIVATION.by_city(), plan.budget.priority_cities
    assert min(scores[key] for key in first) >= max(scores[key] for key in instance.position.keys() - first)
    assert plan.new_units
    assert plan.exams < 58_565


def test_bahia_reaches_the_reference_value(test_data, monkeypatch):
    plan = invest(state(test_data, monkeypatch, "BA"), Budget(amount=40e6), RULES, tolerance=1e-3)
    assert 1_117_684 * 0.999 <= plan.objective <= 1_119_174
    assert plan.bound >= 1_117_684
    assert plan.gap <= 1e-3


@pytest.mark.parametrize(
    ("name", "amount", "value", "bound"),
    [
        ("RO", 2e6, 44_769, 44_770),
        ("RO", 6e6, 89_150, 89_190),
        ("PA", 10e6, 214_425, 214_426),
        ("BA", 50e6, 578_103, 578_153),
    ],
)
def test_a_recommended_plan_reaches_the_reference_value(name, amount, value, bound, test_data, monkeypatch):
    """The references let exams be fractions, which gains up to 0.03%."""
    gap = 5e-3 if name == "BA" else 1e-4
    plan = invest(state(test_data, monkeypatch, name), Budget(amount=amount, recommended=True), RULES, tolerance=gap)
    assert value * (1 - 3e-4 - gap) <= plan.objective <= bound
    assert plan.bound >= value * (1 - 3e-4)


def test_money_is_spread_even_where_the_worst_region_cannot_be_helped():
    cities = [City(name, name, 1000, region=name, units=int(name != "c"), done=0) for name in "abc"]
    plan = invest(Instance(cities, np.full((3, 3), np.inf)), Budget(amount=45_000), RULES)
    assert plan.extra_exams == {"a": 500, "b": 500}


def test_one_centavo_short_buys_no_unit():
    budget = Budget(exam_price=0, buys_trucks=False)
    assert invest(with_done(), replace(budget, amount=299_999.99), RULES).new_units == {}
    assert invest(with_done(), replace(budget, amount=300_000), RULES).new_units == {"d": 1}


def test_no_ceiling_on_units_stands_under_the_need_or_a_minimum():
    instance, rules = Instance([City("a", "Alfa", 150_000)], np.zeros((1, 1))), replace(RULES, capacity=1)
    free = Budget(exam_price=0, unit_cost=0, buys_trucks=False)
    assert invest(instance, free, rules).new_units == {"a": 150_000}
    assert invest(instance, replace(free, limits=["new_units:200000:"]), RULES).new_units == {"a": 200_000}


def test_a_price_beyond_all_the_money_does_not_spoil_cbcs_proof():
    rows = [("a", 2, "S", 0, 0), ("b", 2, "S", 1, 0), ("c", 2, "N", 0, 1), ("d", 0, "S", 0, 1)]
    cities = [City(key, key, need, region=region, units=units, done=done) for key, need, region, units, done in rows]
    instance = Instance(cities, np.array([[0, 90, 35, 200], [0, 0, 20, 35], [75, 60, 0, 90], [60, 75, 35, 0]]))
    budget = Budget(amount=60, exam_price=10**9, unit_cost=7, truck_price=5, truck_least=2)
    plan = invest(instance, budget, replace(RULES, capacity=3, solver="cbc"))
    assert (plan.cost, sum(trip.exams * trip.distance for trip in plan.assignments)) == (20, 55)


def test_light_exams_are_not_taken_for_nothing():
    light = with_done(**{key: {"weight": 0.0001} for key in "abcde"})
    plan = invest(light, Budget(amount=5 * 45), RULES)
    assert (plan.status, plan.exams) == (Status.OPTIMAL, 205)


def test_a_target_is_not_proven_to_the_centavo_where_a_part_of_one_decides():
    cities = [City("a", "Alfa", 1), City("b", "Beta", 0, done=1), City("c", "Gama", 0, done=1)]
    instance = Instance(cities, np.array([[0, 100, 100.01], [100, 0, 100], [100, 100, 0]]))
    budget = Budget(target=1, transport_radius=200, transport_price=0.10002)
    target = price_of_target(instance, RULES, budget, threading.Event())
    assert (target.at_least, target.plan.budget.amount) == (20, 20.01)


def test_the_lines_add_up_to_the_centavo_and_to_the_gain():
    instance = with_done(a={"done": 1300})
    instance = replace(instance, km=instance.km * 1.0137)
    plan = invest(instance, Budget(amount=20_000, transport_radius=200), RULES)
    actions = actions_of(instance, plan)
    assert {action.kind for action in actions} == {Spending.EXTRA_EXAMS, Spending.TRANSPORT}
    assert sum(action.centavos for action in actions) == round(100 * plan.cost) <= 2_000_000
    assert sum(action.gained for action in actions) == plan.exams - 1100
    # Alfa billed 200 exams more than its neighbours need; those cost only the trip.
    assert actions[-1].gained == 200
    assert Investment.from_dict(json.loads(json.dumps(plan.to_dict()))) == plan


def test_a_stop_paid_at_its_least_hands_over_only_the_women_it_serves():
    instance = with_done(d={"demand": 300})
    plan = invest(instance, Budget(amount=1e6), RULES)
    assert plan.truck_exams == {"d": 600}
    assert truck_demand(instance, plan) == {"d": 300, "e": 100}
    assert actions_of(instance, plan)[-1].gained == 400


def test_a_floor_beyond_the_budget_offers_ways_out_that_work():
    budget = Budget(amount=190_000, least_coverage=0.9)
    plan = invest(with_done(), budget, RULES)
    assert plan.status == Status.INFEASIBLE
    assert "90%" in plan.diagnosis.reason.en
    changes = [fix.changes for fix in plan.diagnosis.fixes]
    assert changes == [{"amount": 720 * 300 + 790 * 45}, {"least_coverage": 0.383}]
    assert all(invest(with_done(), replace(budget, **change), RULES).found for change in changes)


def test_a_floor_beyond_any_budget_names_the_rules():
    plan = invest(with_done(), Budget(amount=1e9, least_coverage=0.1, buys_units=False, buys_trucks=False), RULES)
    assert plan.diagnosis.reason.en.startswith("No budget is enough")
    assert "no new units; no trucks" in plan.diagnosis.reason.en


@pytest.mark.parametrize(
    ("rules", "budget", "named"),
    [
        ({"unit_limits": [("z", 1, 2)]}, {}, "no city here has the id z"),
        ({"unit_limits": [("a", 0, 0)]}, {}, "Alfa"),
        ({"pinned": {"d"}, "barred": {"d"}}, {}, "Delta"),
        ({}, {"limits": [Limit(Spending.NEW_UNITS, ("z",))]}, "no city here has the id z"),
        ({}, {"max_rise": 0.5}, "not given for Alfa"),
    ],
)
def test_what_cannot_hold_is_refused_by_name(tiny, rules, budget, named):
    with pytest.raises(InputError, match=named):
        invest(tiny, Budget(**budget), Scenario(**rules))


def test_a_stop_before_the_search_keeps_the_start_and_claims_nothing():
    start, stop = invest(with_done(), Budget(amount=9_000), RULES), threading.Event()
    stop.set()
    plan = invest(with_done(), Budget(amount=18_000), RULES, start=start, stop=stop)
    assert (plan.status, plan.stop_reason, plan.exams, plan.proven) == (Status.FEASIBLE, StopReason.STOPPED, 400, ())
    assert plan.bound >= 600
    assert check_investment(with_done(), plan) == []


def test_the_curve_the_target_and_the_cost_of_a_floor():
    instance, stop = with_done(), threading.Event()
    plan = invest(instance, Budget(amount=200_000, least_coverage=0.3), RULES)
    curve = budget_curve(instance, RULES, Budget(), stop=stop)
    exams = [point.exams for point in curve.points]
    assert (exams[0], exams[-1], curve.top.cost, curve.today.exams) == (200, 1900, 280_500, 200)
    assert exams == sorted(exams)
    assert 40_500 in [point.budget.amount for point in curve.points]
    target = price_of_target(instance, RULES, Budget(target=0.5), stop)
    assert target.plan.budget.amount == target.at_least == 750 * 45
    assert price_of_target(instance, RULES, Budget(target=0.9, buys_units=False, buys_trucks=False), stop).impossible
    [given_up] = rule_costs(instance, plan, stop)
    assert (given_up.rule, given_up.without.exams, plan.exams) == ("least_coverage", 1244, 1244)
