"""The search against brute force, run in this process so that hundreds of questions take seconds."""

import random
import time
from dataclasses import replace

import pytest

from pam_core.model.investment import Criterion
from pam_core.model.plan import Status, StopReason
from pam_core.questions.budget import attempt
from pam_core.questions.budget.investing import invest
from pam_core.questions.budget.optimising import reductions
from tests.questions.budget.brute_force import RULES, best_rank, fraction, random_question, rank_of


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    class Channel:
        def __init__(self, deadline, post):
            self.post, self.seconds_left = post, lambda: max(0, deadline - time.monotonic())

    def run_here(work, *, deadline, stop, on_post):
        work(Channel(deadline, on_post))
        return StopReason.FINISHED

    monkeypatch.setattr(attempt, "run_outside", run_here)


def agrees(seed, *rules, solver="highs"):
    instance, scenario, budget = random_question(seed, *rules)
    expected = best_rank(instance, scenario, budget)
    plan = invest(instance, replace(scenario, solver=solver, time_limit=600), budget)
    if expected is None:
        assert plan.status == Status.INFEASIBLE, (seed, rules)
        return
    trips = [(instance.position[trip.city], instance.position[trip.site], trip.exams) for trip in plan.assignments]
    assert rank_of(instance, scenario, budget, trips, fraction(plan.cost)) == expected, (seed, rules)
    assert (plan.status, plan.stop_reason) == (Status.OPTIMAL, StopReason.FINISHED), (seed, rules)
    assert plan.proven == tuple(Criterion)[:4], (seed, rules)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_agrees_with_brute_force_in_every_tie_break(rule):
    for seed in range(16 if rule == "alone" else 4):
        agrees(seed, rule)


@pytest.mark.parametrize("rule", ["alone", "transport", "least coverage", "priority"])
def test_cbc_agrees_too(rule):
    for seed in range(2):
        agrees(seed, rule, solver="cbc")


def test_rules_together():
    for seed in range(20):
        agrees(seed, *random.Random(seed).sample(sorted(RULES), 3))


def test_leaving_out_long_paid_trips_never_gives_a_false_bound(monkeypatch):
    monkeypatch.setattr(reductions, "_MOST_TRIPS", 0)
    monkeypatch.setattr(reductions, "_LEAST_TRIPS_A_HOME", 0)
    for seed in range(12):
        question = random_question(seed, "transport")
        plan = invest(*question)
        assert plan.objective <= -best_rank(*question)[0] <= plan.bound


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_many_more(solver):
    for seed in range(100, 500):
        agrees(seed, *random.Random(seed).sample(sorted(RULES), seed % 4), solver=solver)
