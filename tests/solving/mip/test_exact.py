"""The in-process MIP and the traps of its two engines."""

import math
import tempfile
from dataclasses import replace

import highspy
import numpy as np
import pytest

from pam_core.errors import SolverError
from pam_core.model import City, Instance, Scenario, Solver
from pam_core.running.failures import SLOWER_METHOD, failure_from, recording
from pam_core.solving.mip import engines
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.validation import Callbacks
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.score import is_valid, objective
from pam_core.solving.search.first_plan import first_solution
from tests.solving.brute_force import brute_force, random_case

on_both_engines = pytest.mark.parametrize("solver", [Solver.CBC, Solver.HIGHS])


@pytest.fixture
def problem(tiny):
    return build_problem(tiny, Scenario(units=2))


@on_both_engines
def test_a_cutoff_keeps_what_is_as_good_and_proves_the_rest_worse(problem, solver):
    assert objective(problem, run_mip(problem, 60, solver=solver, cutoff=18_000).solution) == 18_000
    result = run_mip(problem, 60, solver=solver, cutoff=17_000)
    assert (result.solution, result.proven, result.bound) == (None, True, pytest.approx(17_000))


@on_both_engines
@pytest.mark.parametrize("formulation", ["1", "4", "max-coverage", "fewest-units"])
@pytest.mark.parametrize("rules", [(), ("split_demand", "host_serves_itself", "max_moves")])
def test_a_start_does_not_pass_for_the_optimum(solver, formulation, rules):
    for seed in range(4):
        instance, scenario = random_case(seed, formulation, rules)
        problem, expected = build_problem(instance, scenario), brute_force(instance, scenario)
        result = run_mip(problem, 60, solver=solver, start=first_solution(problem))
        assert result.proven
        assert result.bound == (expected and pytest.approx(expected.objective))


@on_both_engines
def test_one_short_trip_counts_under_a_huge_penalty(solver):
    far = 900.0
    km = np.array([[0, 3, 2, far], [3, 0, 2, far], [2, 2, 0, far], [far, far, far, 0]])
    cities = tuple(City(name, name, demand) for name, demand in zip("abcd", [1, 1, 1, 90_000], strict=True))
    instance = Instance(cities, km)
    scenario = Scenario(formulation="4", units=1, capacity=100_000, barred={"d"})
    result = run_mip(build_problem(instance, scenario), 60, solver=solver)
    assert result.proven
    assert result.bound == brute_force(instance, scenario).objective
    assert result.solution.units.tolist() == [0, 0, 1, 0]


@on_both_engines
def test_callbacks_get_valid_solutions_and_true_bounds(solver):
    problem = build_problem(*random_case(1, "4", size=25))
    solutions, bounds = [], []
    result = run_mip(problem, 120, Callbacks(solutions.append, bounds.append), solver=solver)
    assert solutions and all(is_valid(problem, solution) for solution in solutions)
    assert all(bound <= result.bound for bound in bounds)


@on_both_engines
def test_a_run_that_is_cut_short_proves_nothing(solver):
    problem = build_problem(*random_case(1, "2", size=60))
    assert not run_mip(problem, 0.01, solver=solver).proven


@pytest.mark.parametrize("headline", ["Optimal - objective value 7", "Integer infeasible - objective value 7"])
@pytest.mark.parametrize(("log", "in_time"), [("Result - Stopped on time limit", True), ("", False)])
def test_cbc_is_not_believed_after_a_time_out(headline, log, in_time):
    result = engines.cbc_result(f"{headline}\n 0 X0000001 1 0\n", log, 2, in_time)
    assert (result.finished, result.bound) == (False, -math.inf)


def test_a_bound_from_cbcs_log_allows_for_its_rounding():
    log = "Cbc0005I Partial search - best objective 1e+50 (best possible 1.23457e+06), took 5 iterations"
    result = engines.cbc_result("Stopped on time (no integer solution - continuous used)", log, 2, False)
    assert result.values is None
    assert 1_234_500 < result.bound <= 1_234_565


def test_cbc_works_in_a_folder_with_a_space_and_leaves_it_empty(problem, tmp_path, monkeypatch):
    folder = tmp_path / "Área de Trabalho"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert run_mip(problem, 60, solver=Solver.CBC).bound == 18_000
    assert not list(folder.iterdir())


def test_highs_runs_after_someone_asked_for_other_threads(problem):
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.addVariable(0, 1)
    other.run()
    try:
        assert run_mip(problem, 60, solver=Solver.HIGHS).bound == 18_000
    finally:
        highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize(
    ("solver", "name", "missing", "said"),
    [
        (Solver.HIGHS, "_no_highs", failure_from(ImportError(name="highspy")), "highspy could not be loaded"),
        (Solver.CBC, "cbc_path", lambda: None, "CBC is not installed"),
    ],
)
def test_a_missing_engine_is_named_and_auto_takes_the_other(problem, monkeypatch, failing, solver, name, missing, said):
    monkeypatch.setattr(engines, name, missing)
    with pytest.raises(SolverError, match=said):
        run_mip(problem, 60, solver=solver)
    with recording() as failures:
        assert run_mip(problem, 60).bound == 18_000
    assert (SLOWER_METHOD in failures) == (solver == Solver.HIGHS)


def test_a_pruned_problem_may_have_no_solution(problem):
    result = run_mip(replace(problem.keeping(problem.distance == 0), total_units=4), 60)
    assert (result.solution, result.proven) == (None, True)
