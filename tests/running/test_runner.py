"""What the runner does for every question, shown on a question that brings only its search."""

import threading
from dataclasses import dataclass, replace
from functools import partial

import pytest

from pam_core import (
    Budget,
    Fleet,
    InputError,
    Plan,
    Scenario,
    SolverError,
    Status,
    StopReason,
    invest,
    plan_trucks,
    solve,
)
from pam_core.running import runner
from tests.questions.budget.samples import with_done
from tests.running import works
from tests.samples import tiny_instance

PATIENT = Scenario(units=2, time_limit=600)


@dataclass
class Relay(runner.Search):
    """Its worker posts the given plans, and it accepts each."""

    plans: list
    instance = tiny_instance()
    scenario = PATIENT

    def prepare(self, stop):
        return Plan(scenario=self.scenario, status=Status.UNKNOWN)

    def solve(self, context):
        return context.run_workers([partial(works.post_each, self.plans)], context.accept)


@pytest.fixture(scope="module")
def valid():
    return replace(solve(tiny_instance(), PATIENT), status=Status.FEASIBLE, seconds=0)


def test_a_new_search_gets_its_workers_its_progress_and_its_clock(valid):
    seen = []
    answer = runner.run(Relay([valid]), on_plan=seen.append)
    assert replace(answer, seconds=0) == valid and answer.seconds > 0
    assert [(each.objective, each.stop_reason) for each in seen] == [(18_000, StopReason.RUNNING)]


def test_a_new_search_gets_the_checker_and_the_handling_of_failures(valid, failing):
    false = replace(valid, objective=1, bound=1)
    with pytest.raises(SolverError, match="failed the independent check"):
        runner.run(Relay([false]))
    answer = runner.run(Relay([valid, false]))
    assert (answer.objective, answer.stop_reason) == (18_000, StopReason.ENGINE_FAILED)


@pytest.mark.parametrize(
    "ask",
    [
        partial(invest, with_done(), Budget(amount=500_000), Scenario(time_limit=600)),
        partial(plan_trucks, tiny_instance(), Fleet(bases={"a": 1}, origin="plan", demand={"d": 700})),
    ],
)
def test_a_stop_holds_while_the_caller_is_stuck_in_any_question(ask, monkeypatch):
    stop, over = threading.Event(), threading.Event()

    def stuck(*_):
        stop.set()
        over.wait()
        raise SystemExit

    monkeypatch.setattr(runner, "check_plan", stuck)
    answer = ask(stop=stop)
    over.set()
    assert (answer.status, answer.stop_reason) == (Status.UNKNOWN, StopReason.STOPPED)


def test_a_fix_carries_its_plan_and_no_later_solve_sees_it_unasked(tiny):
    fix, stopped = solve(tiny, replace(PATIENT, units=1)).diagnosis.fixes[0], threading.Event()
    stopped.set()
    fixed = replace(PATIENT, **fix.changes)
    assert solve(tiny, fixed, start=fix.start, stop=stopped).found
    assert not solve(tiny, fixed, stop=stopped).found


def test_answers_show_briefly_and_keep_users_text_as_text(tiny):
    plan = solve(tiny, PATIENT)
    assert repr(plan).startswith("<Plan status: optimal; objective: 18,000; units: 2; hosts: 2; exams: 1,900;")
    calendar = plan_trucks(
        tiny, Fleet(bases={"a": 1}), after=solve(tiny, Scenario(formulation="max-coverage", units=1))
    )
    assert repr(calendar).startswith("<Calendar status: optimal; exams: 800; demand: 800; trucks: 1;")
    marked = replace(
        tiny, cities=[replace(city, name="<b>", candidate=False) for city in tiny.cities[:4]] + [tiny.cities[4]]
    )
    html = solve(marked, PATIENT)._repr_html_()
    assert "infeasible" in html and "&lt;b&gt;" in html and "<b>" not in html


def test_an_argument_in_the_wrong_place_is_named(tiny):
    for ask, said in (
        (partial(solve, tiny.to_frame(), PATIENT), "instance must be of type Instance, not DataFrame"),
        (partial(invest, tiny, 2_000_000), "budget must be of type Budget, not int"),
        (partial(plan_trucks, tiny, PATIENT, Fleet()), "fleet must be of type Fleet, not Scenario"),
    ):
        with pytest.raises(InputError, match=said):
            ask()
