"""Bounds by subgradient steps, against the plain model."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pam_core.solving.mip.exact import run_mip
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.bounds import evidently_infeasible
from pam_core.solving.proof.columns import Pricer
from pam_core.solving.proof.master import Master, root_node
from pam_core.solving.proof.subgradient import subgradient_ascent
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.beam_construction import dual_prices
from tests.solving.brute_force import random_case


@pytest.mark.parametrize("rules", [[], ["max_moves"], ["host_serves_itself"], ["pinned", "max_units_per_city"]])
@pytest.mark.parametrize("formulation", ["1", "4", "fewest-units"])
def test_no_bound_passes_the_optimum(formulation, rules):
    checked = 0
    for seed in range(4):
        problem = build_problem(*random_case(seed, formulation, rules, size=9))
        if not evidently_infeasible(problem):
            master, bounds, optimum = Master(Pricer(problem)), [], run_mip(problem, 600).bound
            node = subgradient_ascent(master, root_node(master.pricer, None), bounds.append)
            assert max(*bounds, node.bound) <= (math.inf if optimum is None else optimum + 1e-6)
            checked += 1
    assert checked


def test_the_subgradient_bound_comes_close_to_column_generation():
    master = Master(Pricer(build_problem(*random_case(0, "3", kind="plain", size=60))))
    node = subgradient_ascent(master, root_node(master.pricer, None))
    master.load(node)
    master.generate(math.inf)
    assert 0.95 * master.bound <= node.bound <= master.bound


def test_a_site_that_must_host_and_cannot_serve_itself_is_proven_impossible_on_a_large_map():
    instance, scenario = random_case(0, "3", ["host_serves_itself"], "plain", size=260, unit_limits=["c0:1:1"])
    cities = [replace(instance.cities[0], demand=2 * scenario.capacity), *instance.cities[1:]]
    problem = build_problem(replace(instance, cities=cities), scenario)
    tree = Tree(problem, None).search(math.inf)
    assert tree.proven and tree.best is None
    assert np.isfinite(dual_prices(problem, None).city).all()
