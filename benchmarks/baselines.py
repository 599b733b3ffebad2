"""The solver benchmark's baselines. Each runs in a process of its own, which is killed if it overruns."""

import contextlib
import pickle
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil
import pulp

from pam_core import Formulation, Instance, Scenario, Solver, Status, solve

_GRACE = 10.0
"""Seconds beyond the limit, for starting up and for handing over a result."""


@dataclass(frozen=True)
class Result:
    seconds: float
    objective: float | None = None
    proven: bool = False
    ran: bool = True


def run_baselines(jobs: list[tuple[str, Instance, Scenario]]) -> list[Result]:
    """Two at a time, since each uses one core. The names are "cbc", "highs" and "spopt"."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda job: _run(*job), jobs))


def _run(name: str, instance: Instance, scenario: Scenario) -> Result:
    if name == "highs":
        plan = solve(instance, replace(scenario, solver=Solver.HIGHS))
        proven = plan.status == Status.OPTIMAL
        # Under a soft radius, every unit in one city is always a plan. HiGHS starts there, and that is no result.
        is_trivial = len(plan.units) == 1 and not proven
        return Result(min(plan.seconds, scenario.time_limit), None if is_trivial else plan.objective, proven)
    with tempfile.TemporaryDirectory() as folder:
        job, answer = Path(folder, "job"), Path(folder, "answer")
        job.write_bytes(pickle.dumps((name, instance, scenario)))
        command = [sys.executable, "-W", "ignore", "-m", "benchmarks.baselines", folder]
        process = psutil.Popen(command, cwd=Path(__file__).parent.parent, stdout=subprocess.DEVNULL)
        try:
            process.wait(scenario.time_limit + _GRACE)
        except psutil.TimeoutExpired:
            for member in [*process.children(recursive=True), process]:
                with contextlib.suppress(psutil.Error):
                    member.kill()
            process.wait()
            return Result(scenario.time_limit)
        return Result(*pickle.loads(answer.read_bytes())) if answer.exists() else Result(0, ran=False)


def _printed_model(instance: Instance, scenario: Scenario) -> pulp.LpProblem:
    """As in the paper: every pair has its variable and its rows, and the soft radius an excess per pair."""
    model, km, formulation = pulp.LpProblem(), instance.km, scenario.formulation
    demand, cities = [city.demand for city in instance.cities], range(len(instance.cities))
    goes = {(j, i): model.add_variable(f"x_{j}_{i}", cat="Binary") for i in cities for j in cities}
    units = [model.add_variable(f"y_{i}", 0, cat="Integer") for i in cities]
    excess = {(j, i): model.add_variable(f"e_{j}_{i}", 0) for j, i in goes if formulation.soft_radius}
    if formulation == Formulation.FEWEST_UNITS:
        model += pulp.lpSum(units)
    else:
        weight = demand if formulation.counts_women else [1] * len(demand)
        trips = pulp.LpAffineExpression((x, weight[j] * km[j, i]) for (j, i), x in goes.items())
        model += trips + float(km.max() * max(weight)) * pulp.lpSum(excess.values())
        model += pulp.lpSum(units) == scenario.units
    for j in cities:
        model += pulp.lpSum(goes[j, i] for i in cities) == 1
    for i in cities:
        model += pulp.LpAffineExpression((goes[j, i], demand[j]) for j in cities) <= scenario.capacity * units[i]
    for (j, i), x in goes.items():
        model += x <= units[i]
        model += float(km[j, i]) * x <= scenario.radius + excess.get((j, i), 0)
    return model


def _spopt_model(instance: Instance, scenario: Scenario) -> pulp.LpProblem:
    """spopt weighs each trip by demand, so it gets each cost divided by demand, the penalty included."""
    from spopt.locate import PMedian

    km, demand = instance.km, np.array([city.demand for city in instance.cities])
    cost = km + km.max() * np.maximum(km - scenario.radius, 0)
    capacities = np.full(len(demand), scenario.capacity)
    located = PMedian.from_cost_matrix(cost / demand[:, None], demand, scenario.units, facility_capacities=capacities)
    return located.problem


def _main(folder: Path) -> None:
    name, instance, scenario = pickle.loads((folder / "job").read_bytes())
    if name == "spopt":
        import spopt.locate  # noqa: F401  Imports are not timed.
    began = time.monotonic()
    model = (_spopt_model if name == "spopt" else _printed_model)(instance, scenario)
    engine = pulp.PULP_CBC_CMD(msg=False, timeLimit=max(scenario.time_limit - (time.monotonic() - began), 1), gapRel=0)
    engine.tmpDir = str(folder)
    model.solve(engine)
    seconds = min(time.monotonic() - began, scenario.time_limit)
    found = model.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    # CBC can say "optimal" after running out of time.
    proven = model.sol_status == pulp.LpSolutionOptimal and seconds < scenario.time_limit
    (folder / "answer").write_bytes(pickle.dumps((seconds, model.objective.value() if found else None, proven)))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
