"""Subset-row cuts: they close what pairs of cities leave open, and cut off no plan."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pam_core import City, Instance, Scenario
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.proof.columns import Pricer
from pam_core.solving.proof.master import Master, root_node
from pam_core.solving.proof.rows import Rows, SubsetRow
from pam_core.solving.proof.subset_rows import violated_subset_rows
from tests.solving.brute_force import RULES, random_case


def bounds_with_subset_rows(problem):
    master = Master(Pricer(problem))
    master.load(root_node(master.pricer, None))
    bounds = []
    while master.generate(1e12) and len(bounds) < 8:
        bounds.append(master.bound)
        if not (subsets := violated_subset_rows(master.pricer, master.columns, master.amounts, 20)):
            break
        row, column, groups = Rows(master.pricer, subsets).entries(master.columns)
        used = np.bincount(row, groups * master.amounts[column], len(subsets))
        assert (used > [subset.upper for subset in subsets]).all()
        master.add_rows(subsets)
    return bounds, master


@pytest.mark.parametrize("towns", [3, 5, 7])
def test_a_ring_of_towns_that_fill_a_unit_in_pairs_needs_one_more_than_half(towns):
    steps = np.abs(np.arange(towns)[:, None] - np.arange(towns))
    cities = tuple(City(str(number), str(number), 40) for number in range(towns))
    instance = Instance(cities, 50.0 * np.minimum(steps, towns - steps))
    bounds, _ = bounds_with_subset_rows(
        build_problem(instance, Scenario(formulation="fewest-units", capacity=100, max_units_per_city=1))
    )
    assert bounds[0] == pytest.approx(towns / 2) and bounds[-1] > towns / 2 + 0.1
    assert bounds[-1] <= math.ceil(towns / 2) + 1e-6


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "split_demand"])
def test_no_bound_with_subset_rows_passes_the_optimum(rule):
    subsets = 0
    for seed in range(4):
        instance, scenario = random_case(seed, "fewest-units", [rule], kind="plain", size=13)
        scenario = replace(scenario, max_units_per_city=scenario.max_units_per_city and 3)
        fewest = build_problem(instance, scenario)
        if not (units := run_mip(fewest, 600).bound):
            continue
        for problem in (fewest, build_problem(instance, replace(scenario, formulation="3", units=int(units)))):
            (bounds, master), optimum = bounds_with_subset_rows(problem), run_mip(problem, 600).bound
            assert master.bound <= optimum + 1e-6 and bounds == sorted(bounds)
            subsets += sum(isinstance(row, SubsetRow) for row in master.rows)
    assert subsets
