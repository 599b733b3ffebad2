"""The search against brute force: every rule alone and with others, and every way of asking."""

import math
import random
import threading
from dataclasses import replace
from fractions import Fraction

import pytest

from pam_core.checking.budget import check_investment
from pam_core.errors import InputError
from pam_core.model import Criterion, Scenario, Status, StopReason
from pam_core.model.budget import MONEY
from pam_core.questions.budget.investing import invest
from pam_core.questions.budget.optimising import levels, reductions, search
from pam_core.questions.budget.optimising.branching import Branch
from pam_core.questions.budget.outlook import budget_curve, price_of_target, rule_costs
from pam_core.questions.budget.rules import checked_budget
from tests.questions.budget.brute_force import RULES, best_rank, every_plan, fraction, random_question, rank_of
from tests.questions.random_rules import (
    each_value,
    never_varied,
    quick_then_slow,
    refused_by,
    run_in_process,
    some_values,
)

REFUSED = refused_by("budget")


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    run_in_process(monkeypatch)


def is_refused(instance, scenario, budget):
    try:
        checked_budget(instance, replace(scenario, keep_existing=True), budget)
    except InputError:
        return True
    return False


def first_accepted(seed, chosen, **size):
    """Drawn rules often contradict each other. Where they do in every draw, the last."""
    for draw in range(20):
        if not is_refused(*(question := random_question((seed, draw), chosen, **size))):
            break
    return question


def alone(seed, value):
    return first_accepted(seed, [value])


def together(seed, **size):
    dice = random.Random(seed)
    # About half are recommended plans, since many rules imply that.
    return first_accepted(seed, some_values(dice, RULES, dice.randint(2, 9)), **size)


def agrees(instance, scenario, budget):
    if is_refused(instance, scenario, budget):
        return
    expected, seen = best_rank(instance, scenario, budget), []
    plan = invest(instance, budget, scenario, on_plan=seen.append)
    if expected is None:
        assert plan.status == Status.INFEASIBLE
        return its_repairs_work(instance, scenario, budget, plan.diagnosis)
    criteria = tuple(Criterion)[: 2 if budget.recommended else 4]
    assert (plan.status, plan.stop_reason, plan.proven) == (Status.OPTIMAL, StopReason.FINISHED, criteria)
    for each in (*seen, plan):
        claims_hold(instance, each, expected)
    if budget.target is not None:
        the_target_costs_no_less(instance, scenario, budget)


def claims_hold(instance, plan, expected):
    assert check_investment(instance, plan) == []
    # Worth is proven to a thousandth of the lightest exam, and cost to the centavo.
    unseen = [min([1, *(city.weight for city in instance.cities if city.weight)]) / 1000, Fraction(1, 100), 0, 0]
    assert plan.bound > -expected[0] - unseen[0]
    rank = rank_of(instance, plan)
    for place, criterion in enumerate(plan.proven):
        if 0 < rank[place] - expected[place] < unseen[place]:
            break
        assert rank[place] == expected[place], criterion


def least_budget(instance, scenario, budget, exams=0):
    """None where no amount that can be asked for is enough."""
    costs = [rank[1] for rank, served in every_plan(instance, scenario, budget) if served >= exams]
    return min((math.ceil(100 * cost) / 100 for cost in costs if cost <= MONEY.most), default=None)


def its_repairs_work(instance, scenario, budget, diagnosis):
    least = least_budget(instance, scenario, budget)
    assert diagnosis.reason.en.startswith("No budget is enough") == (least is None)
    offered = [fix.changes["amount"] for fix in diagnosis.fixes if "amount" in fix.changes]
    assert offered == ([] if least is None else [pytest.approx(least, rel=2e-4, abs=0.011)])
    assert all(best_rank(instance, scenario, replace(budget, **fix.changes)) for fix in diagnosis.fixes)
    for fix in diagnosis.fixes:
        assert check_investment(instance, replace(fix.start, budget=replace(budget, **fix.changes))) == []


def the_target_costs_no_less(instance, scenario, budget):
    exams = math.ceil(fraction(budget.target) * sum(map(scenario.demand_of, instance.cities)))
    least = least_budget(instance, scenario, budget, exams)
    target = price_of_target(instance, scenario, budget, threading.Event())
    assert target.impossible == (least is None)
    if least is not None:
        assert check_investment(instance, target.plan) == []
        assert target.plan.exams >= exams
        assert target.at_least <= least == pytest.approx(target.plan.budget.amount, rel=2e-4, abs=0.011)


def test_every_declared_setting_is_tried_or_refused():
    questions = [alone(0, value) for value in each_value(RULES)]
    assert never_varied(each for each in questions if not is_refused(*each)) == REFUSED.keys()
    assert REFUSED.keys() == {"units", "max_moves"}


@pytest.mark.parametrize("name", REFUSED)
def test_a_setting_that_is_not_held_is_refused_by_name(name):
    instance, scenario, budget = random_question(0)
    with pytest.raises(InputError, match=Scenario.declared()[name].label.en):
        invest(instance, budget, replace(scenario, **{name: REFUSED[name]}))


@pytest.mark.parametrize("seed", quick_then_slow(1, 6))
@pytest.mark.parametrize("value", each_value(RULES), ids=str)
def test_each_value_of_each_rule_alone(value, seed):
    agrees(*alone(seed, value))


@pytest.mark.parametrize("seed", quick_then_slow(1, 6))
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_in_a_recommended_plan(rule, seed):
    agrees(*first_accepted(seed, [("recommended", 0), (rule, seed % len(RULES[rule]))]))


@pytest.mark.parametrize("seed", quick_then_slow(40, 600))
def test_rules_together(seed):
    agrees(*together(seed))


@pytest.mark.parametrize("seed", quick_then_slow(6, 200))
def test_rules_together_on_cbc(seed):
    instance, scenario, budget = together(1_000 + seed)
    agrees(instance, replace(scenario, solver="cbc"), budget)


@pytest.mark.parametrize("seed", quick_then_slow(24, 400))
def test_the_shortcuts_of_a_large_map_and_of_a_quick_answer_claim_nothing_false(seed, monkeypatch):
    monkeypatch.setattr(levels, "_SMALL", 0)
    if seed % 2:
        monkeypatch.setattr(reductions, "_MOST_TRIPS", 0)
        monkeypatch.setattr(reductions, "_LEAST_TRIPS_A_HOME", 0)
    instance, scenario, budget = together(2_000 + seed)
    budget = replace(budget, transport_radius=100) if seed % 2 else budget
    if is_refused(instance, scenario, budget):
        return
    expected = best_rank(instance, scenario, budget)
    plan = invest(instance, budget, scenario, tolerance=[0, 0, 0.2][seed % 3], break_ties=seed % 5 > 0)
    if plan.found:
        claims_hold(instance, plan, expected)
    else:
        assert plan.status == Status.UNKNOWN or expected is None


@pytest.mark.parametrize("seed", quick_then_slow(4, 100))
def test_what_stands_beside_a_plan(seed):
    instance, scenario, budget = together(3_000 + seed)
    budget, stop = replace(budget, target=random.Random(seed).random(), least_use=0.3), threading.Event()
    if is_refused(instance, scenario, budget):
        return
    plan = invest(instance, budget, scenario)
    the_target_costs_no_less(instance, plan.scenario, budget)
    curve = budget_curve(instance, plan.scenario, budget, stop=stop)
    assert curve.whole
    assert (curve.top is None) == (least_budget(instance, scenario, budget) is None)
    without = [each.without for each in rule_costs(instance, plan, stop)] if plan.found else []
    for each in (curve.today, *curve.points, *without):
        claims_hold(instance, each, best_rank(instance, each.scenario, each.budget))


@pytest.mark.parametrize("seed", quick_then_slow(6, 300))
def test_on_nine_cities_the_reductions_lose_nothing_of_the_plain_model(seed, monkeypatch):
    """Four cities leave few sites to stand in for others. Brute force vouches for the plain model."""
    instance, scenario, budget = question = together(4_000 + seed, ids="abcdefghi", scale=7)
    if is_refused(*question):
        return
    reduced = invest(instance, budget, scenario, break_ties=False)
    monkeypatch.setattr(reductions, "only_bottlenecks_pay", lambda network: False)
    monkeypatch.setattr(reductions, "with_bottlenecks", lambda network: network)
    monkeypatch.setattr(search, "branches", lambda model, solve: [Branch(-math.inf)])
    plain = invest(instance, budget, scenario, break_ties=False)
    assert (reduced.status, reduced.proven) == (plain.status, plain.proven)
    assert reduced.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if plain.found:
        claims_hold(instance, reduced, rank_of(instance, plain))
