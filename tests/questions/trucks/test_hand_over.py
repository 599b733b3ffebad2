"""A budget and the trucks that carry it out agree on where a truck may stop."""

import itertools
import random
from dataclasses import replace

import pytest

from pam_core.errors import InputError
from pam_core.model import Fleet, Scenario
from pam_core.model.fleet import Origin
from pam_core.questions.budget.actions import truck_demand
from pam_core.questions.budget.investing import invest
from pam_core.questions.menu.trucks import QUESTION
from pam_core.questions.trucks.planning import plan_trucks
from pam_ui.state.workspace import Workspace
from pam_ui.views import to_trucks
from tests.questions.budget.brute_force import RULES, random_question
from tests.questions.patience import HANG_SECONDS
from tests.questions.random_rules import run_in_process

ON_HOSTS = [name for name, declared in Scenario.declared().items() if declared.group == "hosts"]


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    run_in_process(monkeypatch)


def buying_truck_exams(rule):
    for seed in itertools.count():
        number = random.Random(seed).randrange(len(RULES[rule]))
        instance, scenario, budget = random_question(seed, [("truck_price", 0), (rule, number)])
        try:
            plan = invest(instance, replace(budget, amount=400), scenario, break_ties=False)
        except InputError:
            continue
        if truck_demand(instance, plan):
            yield instance, plan


@pytest.mark.parametrize("rule", [*ON_HOSTS, "city.candidate", "within_region", "host_serves_itself"])
def test_trucks_can_do_every_truck_exam_that_a_budget_buys(rule):
    for instance, plan in itertools.islice(buying_truck_exams(rule), 2):
        fleet = Fleet(fewest_trucks=True).sent_to(Origin.BUDGET, truck_demand(instance, plan))
        calendar = plan_trucks(instance, fleet, QUESTION.scenario(instance, plan.scenario, fleet))
        assert calendar.objective == sum(truck_demand(instance, plan).values())


def test_a_pin_that_an_installed_unit_meets_does_not_contradict_the_trucks(tiny):
    rules = Scenario(pinned={"a"}, min_host_population=10**6, time_limit=HANG_SECONDS)
    fleet = Fleet(fewest_trucks=True).sent_to(Origin.BUDGET, {"d": 700})
    assert plan_trucks(tiny, fleet, rules).objective == 700
    for broken, words in (({"barred": {"a"}}, "both pinned and barred"), ({"pinned": {"z"}}, "has the id z")):
        with pytest.raises(InputError, match=words):
            plan_trucks(tiny, fleet, replace(rules, **broken))


@pytest.mark.parametrize(("origin", "exams"), [(Origin.BUDGET, 700), (Origin.PLAN, 0)])
def test_the_page_hands_over_the_rule_and_keeps_hers(tiny, origin, exams):
    workspace = Workspace("en")
    workspace.choose(Fleet, recommended=False)
    workspace.set_rules(min_host_population=10**6, time_limit=HANG_SECONDS)
    to_trucks._open(workspace, workspace.chosen(Fleet).sent_to(origin, {"d": 700}))
    scenario = workspace.scenario_for(tiny)
    assert scenario.min_host_population == 10**6
    assert plan_trucks(tiny, workspace.chosen(Fleet), scenario).objective == exams
