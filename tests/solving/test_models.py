"""Every formulation and rule, on every solver, against brute force."""

import random
from dataclasses import replace

import pytest

from pam_core.checking.plan import check_plan
from pam_core.errors import InputError
from pam_core.model.instance import City, Instance
from pam_core.model.plan import Status
from pam_core.model.scenario import Scenario
from pam_core.solving.api import solve
from tests.solving.brute_force import FORMULATIONS, KINDS, RULES, brute_force, random_case

SOLVERS = ("cbc", "highs", "auto")


def assert_agrees(instance, scenario):
    expected = brute_force(instance, scenario)
    for solver in SOLVERS:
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


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_models_without_rules(formulation, kind):
    assert_agrees(*random_case(KINDS.index(kind), formulation, kind=kind))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_each_rule_alone(formulation, rule):
    assert_agrees(*random_case(RULES.index(rule) + FORMULATIONS.index(formulation), formulation, [rule]))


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
