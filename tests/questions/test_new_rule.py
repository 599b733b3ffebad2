"""All that a rule needs outside its mathematics follows from its declaration."""

from dataclasses import dataclass

import pytest

from pam_core import Budget, Fleet, InputError, Report, Scenario, defend, invest, plan_trucks, solve
from pam_core.model.kinds import Switch
from pam_core.model.settings import Rule, setting
from pam_core.text import Text
from tests.questions.defending.cases import along_a_road
from tests.questions.patience import HANG_SECONDS
from tests.questions.random_rules import run_in_process

ROAD = along_a_road(("hub", 1500, 0, 1), ("town", 900, 200, 0), ("village", 600, 400, 0))
RULES = {"capacity": 1000, "time_limit": HANG_SECONDS, "keep_existing": True, "split_demand": True}


@dataclass(frozen=True, kw_only=True)
class Extended(Scenario):
    installed_hosts: bool = setting(
        False,
        Switch(),
        Text("Only today's hosts receive units", "Só as sedes de hoje recebem mamógrafos"),
        group="hosts",
        rule=Rule(Text("only today's hosts", "só as sedes de hoje"), admits=lambda on, city: city.units > 0),
        supported_by=("budget",),
    )


def test_the_diagnosis_blames_it_and_offers_to_drop_it():
    diagnosis = solve(ROAD, Extended(**RULES, units=4, installed_hosts=True)).diagnosis
    assert "In the way: “only today's hosts”." in diagnosis.reason.en
    offered = {fix.label.pt: fix.changes for fix in diagnosis.fixes}
    assert offered["Retirar a regra “só as sedes de hoje”"] == {"installed_hosts": False}


def test_a_pin_against_it_is_refused_by_name():
    with pytest.raises(InputError, match="pinned and kept out by the rule “only today's hosts”"):
        solve(ROAD, Extended(**RULES, units=4, installed_hosts=True, pinned=["town"]))


def test_a_question_applies_it_or_refuses_it_by_name(monkeypatch):
    run_in_process(monkeypatch)
    budget, rules = Budget(amount=10**7, buys_trucks=False), Extended(**RULES, installed_hosts=True)
    assert invest(ROAD, budget, rules).new_units == {"hub": 1}
    assert invest(ROAD, budget, Extended(**RULES)).new_units == {"hub": 1, "town": 1, "village": 1}
    with pytest.raises(InputError, match=r"“Only today's hosts receive units” .* does not apply to trucks"):
        plan_trucks(ROAD, Fleet(bases={"hub": 1}), rules)


def test_why_not_names_it_and_lifts_it_for_that_city_alone():
    plan = solve(ROAD, Extended(**RULES, formulation="max-coverage", units=3, installed_hosts=True))
    defence = defend(ROAD, plan, why_not=["village"])
    assert plan.units == {"hub": 3}
    assert defence.why_not[0].other.units == {"hub": 2, "village": 1}
    assert "(“only today's hosts”); they were set aside for it alone" in str(Report(ROAD, defence))


def test_why_not_says_when_it_cannot_lift_a_rule():
    plan = solve(ROAD, Scenario(**RULES, formulation="max-coverage", units=2, max_units_per_city=1))
    said = str(Report(ROAD, defend(ROAD, plan, why_not=["hub"])))
    assert "“maximum units per city” leaves this city no room for a new unit, and cannot be set aside" in said
