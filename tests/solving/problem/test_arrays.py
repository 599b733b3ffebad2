"""A map with too many pairs keeps only the near ones, and nothing is then claimed that the far ones refute."""

from dataclasses import replace

import pytest

from pam_core import Status, solve
from pam_core.solving.problem import arrays
from tests.solving.brute_force import random_case


@pytest.fixture
def three_sites_a_city(monkeypatch):
    for name, value in {"_MOST_PAIRS": 0, "_NEAREST": 3, "_SITES_PER_SHARE": 0}.items():
        monkeypatch.setattr(arrays, name, value)


@pytest.mark.parametrize("rules", [[], ["split_demand"]])
@pytest.mark.parametrize(("seed", "formulation"), [(0, "2"), (1, "4"), (2, "4"), (4, "2")])
def test_bounds_and_proofs_hold_for_every_pair(three_sites_a_city, seed, formulation, rules):
    instance, scenario = random_case(seed, formulation, rules, size=9, radius=15)
    assert not arrays.build_problem(instance, scenario).has_every_pair
    full, cut = solve(instance, replace(scenario, solver="highs")), solve(instance, replace(scenario, time_limit=1))
    assert full.status == Status.OPTIMAL and cut.status != Status.INFEASIBLE
    assert (cut.bound or 0) <= full.objective + 1e-6


@pytest.mark.parametrize("rules", [[], ["split_demand"]])
@pytest.mark.parametrize(("seed", "spare"), [(0, 0), (1, 0), (0, 4), (2, 4)])
def test_minimax_on_the_shortest_trips_proves_only_what_holds_for_all(three_sites_a_city, seed, spare, rules):
    instance, scenario = random_case(seed, "minimax", rules, kind="plain", size=10)
    scenario = replace(scenario, units=scenario.units + spare)
    assert len(arrays.build_problem(instance, scenario).home) < 100
    full, cut = solve(instance, replace(scenario, solver="highs")), solve(instance, replace(scenario, time_limit=1))
    assert full.status == Status.OPTIMAL and cut.status != Status.INFEASIBLE
    assert (cut.bound or 0) <= full.objective + 1e-6
    assert cut.status != Status.OPTIMAL or cut.objective == full.objective
