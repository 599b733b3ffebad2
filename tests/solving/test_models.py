"""Every formulation and rule, on every solver, against brute force."""

import random
from dataclasses import fields, replace

import pytest

from pam_core import load_case
from pam_core.checking.plan import check_plan
from pam_core.errors import InputError
from pam_core.model import City, Instance, Scenario, Status
from pam_core.model.kinds import Number, Several
from pam_core.solving.api import solve
from tests.solving.brute_force import EXTREMES, FORMULATIONS, KINDS, RULES, brute_force, extreme_case, random_case

SOLVERS = ("cbc", "highs", "auto")
NO_RULES = {"formulation", "solver", "time_limit", "seed"}
NOT_IN_A_PLAN = {"lat", "lon", "women", "done", "weight", "resident_exams", "estimated_exams", "on_road"}
"""Fields of a city that no formulation reads."""


def assert_agrees(instance, scenario, solvers=SOLVERS):
    expected = brute_force(instance, scenario)
    for solver in solvers:
        try:
            plan = solve(instance, replace(scenario, solver=solver))
        except InputError:
            assert expected is None, "rules that have a plan were refused"
            return
        assert check_plan(instance, plan) == [], solver
        if expected is None:
            assert plan.status == Status.INFEASIBLE, solver
            continue
        assert plan.status == Status.OPTIMAL, solver
        assert plan.objective == pytest.approx(expected.objective, rel=1e-9, abs=1e-6), solver
        if scenario.formulation in ("minimax", "max-coverage", "fewest-units"):
            assert plan.total_travel == pytest.approx(expected.travel, rel=1e-9, abs=1e-6), solver
    if expected is None:
        for fix in plan.diagnosis.fixes:
            mended = solve(instance, replace(scenario, **fix.changes))
            assert mended.found and check_plan(instance, mended) == [], fix.label.en


def combined_case(seed, formulation):
    chance = random.Random(f"rules {seed} {formulation}")
    rules = chance.sample(RULES, chance.randint(2, 5))
    return random_case(seed, formulation, {*rules, "split_demand"} if seed % 3 == 0 else rules)


def single_case(formulation, rule):
    return random_case(RULES.index(rule) + FORMULATIONS.index(formulation), formulation, [rule])


def extreme_among_rules(seed, formulation, extreme):
    chance = random.Random(f"{seed} {formulation} {extreme}")
    return extreme_case(chance.randrange(1000), formulation, extreme, chance.sample(RULES, seed % 4))


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_every_declared_rule_is_tried_against_brute_force(formulation):
    """If this fails, add the rule to `RULES`, to the enumeration and, unless it is a switch, to `EXTREMES`."""
    cases = [single_case(formulation, rule) for rule in RULES]
    declared = {name: each for name, each in Scenario.declared().items() if name not in NO_RULES}
    assert [name for name in declared if len({getattr(scenario, name) for _, scenario in cases}) < 2] == []
    cities = [city for instance, _ in cases for city in instance.cities]
    assert {each.name for each in fields(City) if len({getattr(c, each.name) for c in cities}) < 2} == NOT_IN_A_PLAN
    pushed = {name for extreme in EXTREMES.values() for name in extreme(["a", "b"], cases[0][1])}
    assert {name for name, each in declared.items() if isinstance(each.kind, Number | Several)} <= pushed


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_models_without_rules(formulation, kind):
    assert_agrees(*random_case(KINDS.index(kind), formulation, kind=kind))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_each_rule_alone(formulation, rule):
    assert_agrees(*single_case(formulation, rule))


@pytest.mark.parametrize("extreme", EXTREMES)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_each_extreme_value(formulation, extreme):
    assert_agrees(*extreme_among_rules(0, formulation, extreme), ["auto", "highs"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 8))
@pytest.mark.parametrize("extreme", EXTREMES)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_extreme_values_among_other_rules(formulation, extreme, seed):
    assert_agrees(*extreme_among_rules(seed, formulation, extreme))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_rules_combined(formulation, seed):
    assert_agrees(*combined_case(seed, formulation))


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 40))])
@pytest.mark.parametrize("formulation", ["minimax", "max-coverage"])
def test_auto_agrees_with_the_plain_model_beyond_brute_force(formulation, seed):
    rules = random.Random(seed).sample(RULES, seed % 3)
    instance, scenario = random_case(seed, formulation, rules, size=10, time_limit=600)
    try:
        ours, plain = (solve(instance, replace(scenario, solver=solver)) for solver in ("auto", "highs"))
    except InputError as error:
        assert rules, error
        return
    assert ours.status == plain.status
    assert (ours.objective, ours.total_travel) == pytest.approx((plain.objective, plain.total_travel))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6, 100))
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_many_more_rules_combined(formulation, seed):
    assert_agrees(*combined_case(seed, formulation))


def test_a_unit_that_cannot_serve_its_own_city_moves_before_any_idle_one():
    cities = (City("a", "Alfa", 2000, units=1), City("b", "Beta", 100, units=4), City("c", "Gama", 300))
    instance = Instance(cities, [[0, 500, 500], [500, 0, 500], [500, 500, 0]])
    rules = {"keep_existing": True, "max_moves": 1, "host_serves_itself": True, "capacity": 400}
    plan = solve(instance, Scenario(formulation="max-coverage", **rules))
    assert (plan.status, plan.objective, plan.bound, plan.units) == ("optimal", 400, 400, {"b": 4, "c": 1})


def test_a_minimum_above_all_need_is_met_in_the_case_study():
    instance, scenario = load_case("m1")
    rules = replace(scenario, formulation="fewest-units", unit_limits=["3146107:12:20"], time_limit=600)
    plan = solve(instance, rules)
    assert (plan.status, plan.units["3146107"]) == (Status.OPTIMAL, 12)
    assert solve(instance, replace(rules, formulation="3", units=24)).found and plan.objective <= 24
