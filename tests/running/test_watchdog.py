"""Whichever stage in the caller is stuck, the time limit and the stop still give an answer."""

import threading

import pytest

from pam_core.errors import SolverError
from pam_core.model import Scenario, Status, StopReason
from pam_core.running import runner
from pam_core.solving import api
from pam_core.solving.diagnosis import trials
from tests.solving import faulty_strategies


@pytest.fixture
def stick(monkeypatch):
    """Makes a function set `reached` and then wait until the test is over."""
    over = threading.Event()

    def stuck(module, name, reached):
        def wait(*_):
            reached.set()
            over.wait()
            raise SystemExit

        monkeypatch.setattr(module, name, wait)

    yield stuck
    over.set()


@pytest.mark.parametrize(
    ("module", "stage", "units", "status"),
    [
        (api, "build_problem", 2, Status.UNKNOWN),
        (runner, "check_plan", 2, Status.UNKNOWN),
        (api, "tidy", 2, Status.OPTIMAL),
        (trials, "first_solution", 0, Status.INFEASIBLE),
        (trials, "first_solution", 1, Status.INFEASIBLE),
    ],
)
def test_a_stop_holds_at_every_stage(tiny, stick, module, stage, units, status):
    stop = threading.Event()
    stick(module, stage, stop)
    plan = api.solve(tiny, Scenario(units=units, time_limit=600), stop=stop)
    assert (plan.status, plan.stop_reason) == (status, StopReason.STOPPED)
    assert plan.objective == 18_000 if plan.found else plan.diagnosis.reason.pt


def test_the_time_limit_covers_building_the_problem(tiny, stick):
    stick(api, "build_problem", threading.Event())
    plan = api.solve(tiny, Scenario(units=2, time_limit=0.01))
    assert (plan.status, plan.stop_reason) == (Status.UNKNOWN, StopReason.TIME_LIMIT)
    assert [fix.changes for fix in plan.diagnosis.fixes] == [{"time_limit": 30}]


def test_running_out_of_memory_in_the_caller_is_said(tiny, monkeypatch):
    monkeypatch.setattr(api, "build_problem", faulty_strategies.exhaust_memory)
    with pytest.raises(SolverError, match="This computer ran out of memory"):
        api.solve(tiny, Scenario(units=2))


def test_running_out_of_memory_in_a_strategy_is_said_and_no_bigger_model_is_tried(tiny, monkeypatch, failing):
    monkeypatch.setattr(api, "strategies_for", lambda *_: [faulty_strategies.exhaust_memory])
    with pytest.raises(SolverError, match="This computer ran out of memory"):
        api.solve(tiny, Scenario(units=2))
