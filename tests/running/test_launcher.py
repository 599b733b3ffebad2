"""Whatever happens to an engine or to the caller, the best plan is kept and nothing is left behind."""

import contextlib
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest

from pam_core.errors import SolverError
from pam_core.model import Scenario, Status, StopReason
from pam_core.running import pool
from pam_core.solving import api
from tests.running import works
from tests.running.works import eventually
from tests.solving import faulty_strategies

ROOT = Path(__file__).parents[2]
SCENARIO = Scenario(units=3, capacity=1000, solver="highs", time_limit=200)


@pytest.fixture
def use_strategy(monkeypatch, failing):
    return lambda strategy: monkeypatch.setattr(api, "strategies_for", lambda *_: [strategy])


def hung(traces):
    """The worker's process, its engine's process and its temporary file."""
    eventually((traces / "hung").exists)
    worker, engine, file = (traces / "hung").read_text().splitlines()
    return psutil.Process(int(worker)), psutil.Process(int(engine)), Path(file)


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_nothing_is_left(worker, engine, file):
    eventually(lambda: is_gone(worker) and is_gone(engine) and not file.parent.exists())


def solve_until_hung(tiny, traces, then, scenario=SCENARIO):
    stop = threading.Event()
    with ThreadPoolExecutor() as threads:
        solving = threads.submit(api.solve, tiny, scenario, stop=stop)
        try:
            remains = hung(traces)
            then(stop, *remains)
            return solving.result(60)
        finally:
            stop.set()
            assert_nothing_is_left(*remains)


def test_stop_ends_a_hung_engine_and_keeps_its_plan(tiny, tmp_path, use_strategy):
    use_strategy(partial(faulty_strategies.hang, traces=tmp_path))
    plan = solve_until_hung(tiny, tmp_path, lambda stop, *_: stop.set())
    assert (plan.found, plan.stop_reason) == (True, StopReason.STOPPED)


def test_the_time_limit_ends_a_hung_engine(tiny, tmp_path, use_strategy):
    use_strategy(partial(faulty_strategies.hang, traces=tmp_path, post=False))
    # A slow machine needs a longer limit to get as far as the hang.
    limit = 0.5
    while not (tmp_path / "hung").exists():
        plan = api.solve(tiny, Scenario(units=3, capacity=1000, time_limit=(limit := 2 * limit)))
        assert (plan.status, plan.stop_reason) == (Status.UNKNOWN, StopReason.TIME_LIMIT)
    assert {"time_limit": max(4 * limit, 30)} in [fix.changes for fix in plan.diagnosis.fixes]
    *processes, file = (tmp_path / "hung").read_text().splitlines()
    eventually(lambda: not Path(file).parent.exists())
    for pid in map(int, processes):
        with contextlib.suppress(psutil.NoSuchProcess):
            eventually(partial(is_gone, psutil.Process(pid)))


def test_a_killed_engine_leaves_its_plan(tiny, tmp_path, use_strategy):
    use_strategy(partial(faulty_strategies.hang, traces=tmp_path))
    plan = solve_until_hung(tiny, tmp_path, lambda stop, worker, *_: worker.kill())
    assert (plan.found, plan.stop_reason) == (True, StopReason.ENGINE_FAILED)
    assert "processes stopped unexpectedly" in plan.failure.en


def test_an_engine_killed_before_any_plan_is_an_error(tiny, tmp_path, use_strategy):
    use_strategy(partial(faulty_strategies.hang, traces=tmp_path, post=False))
    with pytest.raises(SolverError, match="stopped unexpectedly"):
        solve_until_hung(tiny, tmp_path, lambda stop, worker, *_: worker.kill())


def test_a_failing_callback_leaves_nothing(tiny, tmp_path, use_strategy):
    use_strategy(partial(faulty_strategies.hang, traces=tmp_path))
    remains = []

    def fail(plan):
        remains.extend(hung(tmp_path))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.solve(tiny, SCENARIO, on_plan=fail)
    assert_nothing_is_left(*remains)


def script(tmp_path, body):
    """Unguarded, as a user would write it."""
    path = tmp_path / "script.py"
    path.write_text(
        "import sys\nfrom pathlib import Path\nfrom functools import partial\n"
        "from pam_core.model.scenario import Scenario\nfrom pam_core.solving import api\n"
        f"from tests.samples import tiny_instance\nfrom tests.solving.faulty_strategies import hang\n{body}"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (ROOT, tmp_path)))}
    return subprocess.Popen([sys.executable, path], env=environment, stdout=subprocess.PIPE, text=True)


def test_killing_the_caller_leaves_nothing(tmp_path):
    # With the caller gone, a worker must get to notice that for itself.
    (tmp_path / "gently").touch()
    body = (
        f"api.strategies_for = lambda *_: [partial(hang, traces=Path({str(tmp_path)!r}))]\n"
        "api.solve(tiny_instance(), Scenario(units=3, time_limit=200))"
    )
    with script(tmp_path, body) as caller:
        try:
            remains = hung(tmp_path)
            family = psutil.Process(caller.pid).children(recursive=True)
        finally:
            caller.kill()
    assert_nothing_is_left(*remains)
    eventually(lambda: all(map(is_gone, family)))


def test_an_unguarded_script_runs_once_and_loads_no_engine(tmp_path):
    body = (
        "plan = api.solve(tiny_instance(), Scenario(units=2))\n"
        "print(plan.status, {'pulp', 'highspy', 'numba'} & set(sys.modules))"
    )
    assert script(tmp_path, body).communicate(timeout=120)[0] == "optimal set()\n"


def test_solves_from_many_threads_get_their_own_answers(tiny):
    with ThreadPoolExecutor(4) as threads:
        plans = list(threads.map(lambda units: api.solve(tiny, Scenario(units=units, solver="highs")), range(2, 6)))
    assert [plan.objective for plan in plans] == [18_000, 8_000, 2_000, 0]


def test_auto_falls_back_on_the_plain_model_when_its_strategies_crash(tiny, use_strategy):
    use_strategy(faulty_strategies.crash)
    plan = api.solve(tiny, Scenario(units=2))
    assert (plan.status, plan.objective, plan.stop_reason) == (Status.OPTIMAL, 18_000, StopReason.FINISHED)
    assert "RuntimeError: a bug" in plan.failure.en and "slower method" in plan.failure.en


def test_a_plan_that_breaks_a_rule_is_never_shown(tiny, use_strategy):
    use_strategy(faulty_strategies.overload_a_host)
    seen = []
    with pytest.raises(SolverError):
        api.solve(tiny, SCENARIO, on_plan=seen.append)
    assert not seen


def test_claims_that_a_plan_refutes_are_dropped(tiny, use_strategy):
    use_strategy(faulty_strategies.claim_too_much)
    plan = api.solve(tiny, SCENARIO)
    assert plan.status == Status.FEASIBLE
    assert plan.bound < plan.objective
    assert "failed the independent check" in plan.failure.en


NO_TEMPORARY_FOLDER = "import tempfile; tempfile._candidate_tempdir_list = lambda: []"


def test_with_no_temporary_folder_only_cbc_fails_and_names_the_cause(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(NO_TEMPORARY_FOLDER)
    body = (
        "print(api.solve(tiny_instance(), Scenario(units=2)).status)\n"
        "try: api.solve(tiny_instance(), Scenario(units=2, solver='cbc'))\n"
        "except Exception as error: print(error)"
    )
    status, error = script(tmp_path, body).communicate(timeout=120)[0].splitlines()
    assert status == "optimal" and "needs a temporary folder" in error


def test_warm_workers_have_the_compiled_code(monkeypatch):
    monkeypatch.setattr(pool, "_preload", None)
    api.preload_solver()

    def has_numba():
        answers = []
        works.context().run_workers([works.has_numba], answers.append)
        return answers == [True]

    eventually(has_numba)
