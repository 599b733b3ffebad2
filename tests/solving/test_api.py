"""Edge cases, hints, live plans and the choice among tied plans."""

import os
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest

from pam_core.checking.plan import check_plan
from pam_core.model import City, Instance, Scenario, Status, StopReason
from pam_core.solving.api import solve
from tests.solving.brute_force import FORMULATIONS, random_case

on_every_solver = pytest.mark.parametrize("solver", ["auto", "cbc", "highs"])


def already_stopped():
    stop = threading.Event()
    stop.set()
    return stop


@on_every_solver
@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("demand", [0, 10])
def test_one_city(formulation, solver, demand):
    instance = Instance((City("a", "Alfa", demand),), np.zeros((1, 1)))
    plan = solve(instance, Scenario(formulation=formulation, units=1, solver=solver))
    assert (plan.status, plan.units) == (Status.OPTIMAL, {"a": 1})


@on_every_solver
def test_no_units_cover_nobody(tiny, solver):
    plan = solve(tiny, Scenario(formulation="max-coverage", units=0, solver=solver))
    assert (plan.status, plan.objective, plan.assignments) == (Status.OPTIMAL, 0, ())


@on_every_solver
def test_spare_units_go_where_the_load_is_highest(tiny, solver):
    plan = solve(tiny, Scenario(units=7, solver=solver))
    assert (plan.objective, plan.units) == (0, {"a": 2, "b": 1, "c": 1, "d": 2, "e": 1})


@on_every_solver
def test_installed_units_stay_when_moving_gains_nothing(tiny, solver):
    instance = replace(tiny, cities=tuple(replace(city, units=3 if city.id == "e" else 1) for city in tiny.cities))
    plan = solve(instance, Scenario(keep_existing=True, max_moves=5, solver=solver))
    assert plan.units == {city.id: city.units for city in instance.cities}


@on_every_solver
@pytest.mark.parametrize("demands", [(10, 900), (900, 10)])
def test_of_two_tied_hosts_the_larger_city_wins(solver, demands):
    instance = Instance(tuple(City(str(each), "", each) for each in demands), np.full((2, 2), 20.0))
    assert solve(instance, Scenario(formulation="1", units=1, solver=solver)).units == {"900": 1}


@on_every_solver
def test_twin_towns_each_serve_themselves(solver):
    instance = Instance(tuple(City(name, name, 80) for name in "abc"), np.zeros((3, 3)))
    plan = solve(instance, Scenario(units=3, capacity=100, max_units_per_city=1, solver=solver))
    assert all(trip.city == trip.site for trip in plan.assignments)


@pytest.mark.parametrize(
    ("formulation", "rules"),
    [("1", []), ("1", ["split_demand"]), ("minimax", []), ("max-coverage", ["split_demand"]), ("fewest-units", [])],
)
def test_a_proven_plan_is_the_same_on_every_run(formulation, rules):
    instance, scenario = random_case(0, formulation, rules, size=18, time_limit=300)
    first, second = solve(instance, scenario), solve(instance, scenario)
    assert first.status == Status.OPTIMAL
    assert (first.units, first.assignments) == (second.units, second.assignments)


@pytest.mark.parametrize("formulation", ["2", "4"])
@pytest.mark.parametrize("seed", range(3))
def test_leaving_far_pairs_out_changes_no_optimum(formulation, seed):
    instance, scenario = random_case(seed, formulation, ["split_demand"], size=16, radius=5, capacity=35, units=2)
    plans = [solve(instance, replace(scenario, solver=solver)) for solver in ("auto", "highs")]
    assert plans[0].status == plans[1].status == Status.OPTIMAL
    assert plans[0].objective == pytest.approx(plans[1].objective)


@pytest.mark.parametrize("formulation", ["3", "max-coverage", "minimax"])
def test_live_plans_are_checked_and_only_improve(formulation):
    instance, scenario = random_case(0, formulation, size=70, time_limit=100)
    stop, seen = threading.Event(), []

    def watch(plan):
        seen.extend([plan] * plan.found)
        if len(seen) == 3:
            stop.set()

    final = solve(instance, scenario, on_plan=watch, stop=stop)
    assert seen and all(plan.stop_reason == StopReason.RUNNING and not check_plan(instance, plan) for plan in seen)
    values = [plan.objective for plan in (*seen, final)]
    assert values == sorted(values, reverse=formulation != "max-coverage")


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("formulation", ["3", "minimax", "max-coverage"])
def test_the_result_is_no_worse_than_the_start(tiny, formulation, split):
    scenario = Scenario(formulation=formulation, units=2, capacity=1100, split_demand=split)
    fewer = solve(tiny, scenario)
    plan = solve(tiny, replace(scenario, units=3), start=fewer, stop=already_stopped())
    assert (plan.found, plan.stop_reason) == (True, StopReason.STOPPED)
    assert plan.objective >= fewer.objective if formulation == "max-coverage" else plan.objective <= fewer.objective


def test_todays_network_is_completed_with_the_new_units(tiny):
    scenario = Scenario(formulation="max-coverage", keep_existing=True, split_demand=True, capacity=1000)
    today = solve(tiny, scenario)
    plan = solve(tiny, replace(scenario, units=2), start=today, stop=already_stopped())
    assert (today.objective, plan.objective) == (1000, 1800)


def test_a_start_that_does_not_fit_is_ignored(tiny):
    other = solve(*random_case(0, "4"))
    for start in (other, solve(tiny, Scenario(units=5))):
        assert solve(tiny, Scenario(units=2), start=start).objective == 18_000


def test_without_highs_auto_carries_on_and_highs_says_why_not(tmp_path):
    (tmp_path / "highspy.py").write_text("raise ImportError")
    code = (
        "from pam_core.model.scenario import Scenario; from pam_core.solving.api import solve\n"
        "from tests.samples import tiny_instance\n"
        "for rules in ({}, {'split_demand': True}, {'formulation': 'minimax'}, {'solver': 'highs'}):\n"
        "    print(solve(tiny_instance(), Scenario(units=2, **rules)).status)"
    )
    path = os.pathsep.join([str(tmp_path), *sys.path])
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": path}, capture_output=True)
    assert done.stdout.split() == [b"optimal"] * 3
    assert b"highspy could not be loaded" in done.stderr
