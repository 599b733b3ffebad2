"""A failure is named as one, yields no advice and is never cached, whichever question it happens in."""

import json
import os
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from pam_core.errors import SolverError
from pam_core.model import Budget, Fleet, Plan, Scenario, Status, StopReason
from pam_core.questions.budget import attempt
from pam_core.questions.budget.investing import invest
from pam_core.questions.budget.outlook import budget_curve
from pam_core.questions.budget.rules import budget_scenario
from pam_core.questions.curve import units_curve
from pam_core.questions.defending.of_plan import SolvedPlan
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.questions.defending.why_not import why_not
from pam_core.questions.trucks import planning
from pam_core.running import runner
from pam_core.running.failures import failure_from
from pam_core.running.jobs import JobQueue, Task
from pam_core.solving import api
from pam_core.solving.diagnosis import trials
from tests.questions.budget.samples import with_done
from tests.questions.trucks.road import worked_calendar
from tests.samples import tiny_instance, without_libraries
from tests.solving import faulty_strategies

pytestmark = pytest.mark.usefixtures("failing")

PATIENT = Scenario(time_limit=600)
REJECTED, DIED = "failed the independent check", "stopped unexpectedly"
PAM = [sys.executable, "-c", "import sys; from pam_core.cli import main; sys.exit(main())"]


def plan():
    return api.solve(tiny_instance(), replace(PATIENT, units=2))


def spending():
    return invest(with_done(), Budget(amount=500_000), PATIENT)


def calendar():
    return runner.run(planning.TruckSearch(tiny_instance(), PATIENT, Fleet(bases={"a": 1}), worked_calendar().demand))


def chart():
    return budget_curve(with_done(), budget_scenario(PATIENT), Budget(), stop=threading.Event())


def reject(monkeypatch, which=lambda answer: True):
    monkeypatch.setattr(runner, "check_plan", lambda instance, answer: ["a fault"] if which(answer) else [])


def kill_workers(monkeypatch):
    monkeypatch.setattr(api, "strategies_for", lambda *_: [faulty_strategies.die])
    monkeypatch.setattr(api, "_FALLBACK", faulty_strategies.die)
    monkeypatch.setattr(attempt, "_work", faulty_strategies.die)
    monkeypatch.setattr(planning, "_search", faulty_strategies.die)


@pytest.mark.parametrize(("fault", "said"), [(reject, REJECTED), (kill_workers, DIED)])
@pytest.mark.parametrize("ask", [plan, spending, calendar, chart, lambda: units_curve(tiny_instance(), PATIENT)])
def test_with_nothing_found_every_question_fails_alike(monkeypatch, ask, fault, said):
    fault(monkeypatch)
    with pytest.raises(SolverError, match=said):
        ask()


def test_trucks_that_stay_home_are_no_answer_when_every_route_was_rejected(monkeypatch):
    reject(monkeypatch, lambda calendar: calendar.routes)
    with pytest.raises(SolverError, match=REJECTED):
        calendar()


def test_todays_exams_are_no_answer_when_every_purchase_was_rejected(monkeypatch):
    reject(monkeypatch, lambda spending: spending.cost)
    with pytest.raises(SolverError, match=REJECTED):
        spending()


def test_the_plain_model_takes_the_place_of_a_strategy_that_fails_beside_one_that_goes_on(monkeypatch):
    monkeypatch.setattr(api, "strategies_for", lambda *_: [faulty_strategies.overload_a_host, faulty_strategies.idle])
    found = plan()
    assert (found.status, found.objective) == (Status.OPTIMAL, 18_000)
    assert REJECTED in found.failure.en and "método mais lento" in found.failure.pt
    assert Plan.from_dict(found.to_dict()) == replace(found, failure=None)


def test_a_proof_that_there_is_no_plan_stands_but_a_failed_diagnosis_advises_nothing(monkeypatch, tiny):
    assert api.solve(tiny, replace(PATIENT, units=1)).diagnosis.fixes
    monkeypatch.setattr(trials, "strategies_for", lambda *_: [faulty_strategies.crash])
    # The diagnosis is given a few seconds, which a busy machine may spend on starting a worker.
    monkeypatch.setattr(trials, "_COUNTING_SECONDS", 600)
    monkeypatch.setattr(trials, "_NEARLY_COUNTED_SECONDS", 600)
    found = api.solve(tiny, replace(PATIENT, units=1))
    assert (found.status, found.diagnosis.fixes) == (Status.INFEASIBLE, ())
    assert "a bug" in found.failure.en


def test_no_analysis_is_built_on_a_plan_that_a_failure_left_unproven(monkeypatch, tiny):
    defended = SolvedPlan(tiny, api.solve(tiny, replace(PATIENT, units=2, solver="highs")))
    monkeypatch.setattr(api, "strategies_for", lambda *_: [faulty_strategies.post_and_die])
    spoiled = api.solve(tiny, defended.scenario)
    assert (spoiled.status, spoiled.stop_reason) == (Status.FEASIBLE, StopReason.ENGINE_FAILED)
    with pytest.raises(SolverError, match=DIED):
        why_not(defended, "b", TimeBudget(600))


@pytest.mark.parametrize("ask", [plan, spending, calendar])
def test_only_an_answer_with_no_failure_on_its_way_is_cached(monkeypatch, ask):
    queue, calls = JobQueue(slots=1, most_waiting=2, cache_size=2), []

    def work(publish, stop):
        calls.append(ask())
        if len(calls) == 1:
            with monkeypatch.context() as patch:
                patch.setattr(api, "strategies_for", lambda *_: [faulty_strategies.crash])
                plan()
        return calls[-1]

    jobs = []
    for tab in "abc":
        jobs += queue.want(tab, [Task("same", work)])
        assert jobs[-1].finished.wait(600)
    assert [bool(job.failures) for job in jobs] == [True, False, False]
    assert len(calls) == 2


def test_a_library_is_named_whatever_its_import_raises(tmp_path, monkeypatch):
    (tmp_path / "native_library.py").write_text("raise OSError('Could not find shared object file\\nand more')")
    monkeypatch.syspath_prepend(tmp_path)
    for name, cause in (("native_library", "OSError: Could not find shared object file)"), ("no_such", "ModuleNot")):
        with pytest.raises((OSError, ImportError)) as raised:
            __import__(name)
        assert f"The library {name} could not be loaded ({cause}" in failure_from(raised.value).message.en


def run_without(library, folder, *words):
    environment = os.environ | without_libraries(folder, library)
    return subprocess.run([*PAM, *words, "--lang", "en"], env=environment, capture_output=True, text=True)


def test_without_numba_tocantins_still_needs_55_units_and_the_command_says_why_it_was_slow(
    tmp_path, test_data, monkeypatch
):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    words = "solve --state TO --formulation fewest-units --time-limit 600 --json"
    ran = run_without("numba", tmp_path, *words.split())
    found = json.loads(ran.stdout)
    assert (ran.returncode, found["status"], found["objective"]) == (0, "optimal", 55)
    assert "a biblioteca numba" in found["failure"]["pt"]
    assert ran.stderr.count("The library numba could not be loaded (ImportError: DLL load failed") == 1
    assert "slower method" in ran.stderr


def test_without_numba_47_units_still_serve_m5(tmp_path, test_data):
    code = (
        "import sys, threading; from pathlib import Path; from pam_core import Scenario, solve\n"
        "from tests.samples import reference_instance\n"
        "stop, m142 = threading.Event(), reference_instance(Path(sys.argv[1]), 'm142')\n"
        "on_plan = lambda plan: plan.found and plan.failure and stop.set()\n"
        "plan = solve(m142, Scenario(units=47, time_limit=900), on_plan=on_plan, stop=stop)\n"
        "print(sum(plan.units.values()), plan.diagnosis, plan.failure)"
    )
    environment = os.environ | without_libraries(tmp_path, "numba")
    ran = subprocess.run([sys.executable, "-c", code, test_data], env=environment, capture_output=True, text=True)
    assert ran.stdout.startswith("47 None The library numba could not be loaded"), ran.stderr


def test_without_pyvrp_the_trucks_command_fails_and_names_it(tmp_path):
    ran = run_without("pyvrp", tmp_path, "route", "--case", "m1", "--output-share", "0.1", "--fewest-trucks")
    assert (ran.returncode, ran.stdout) == (3, "")
    assert "Error: The library pyvrp could not be loaded" in ran.stderr
