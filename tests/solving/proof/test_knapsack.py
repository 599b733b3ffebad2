"""The knapsack behind every bound."""

import itertools

import numpy as np
import pytest

from pam_core.solving.compiling.jit import kernel
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.proof import columns
from pam_core.solving.proof.columns import Network
from pam_core.solving.proof.knapsack import HELPERS, price_sites
from tests.solving.brute_force import KINDS, random_case


def priced(seed, size):
    problem = build_problem(*random_case(seed, "2", size=size))
    network, chance = Network(problem), np.random.default_rng(seed)
    profit, unit_price = chance.uniform(-20, 40, len(network.city)), chance.uniform(-60, 5, size)
    most = np.minimum(problem.max_units, 4)
    return network, profit, unit_price, most, network.price(profit, unit_price, 0.0, problem.min_units, most)


@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_each_site_earns_what_enumeration_says(seed):
    network, profit, unit_price, most, (found, limits) = priced(seed, 8)
    earned = np.zeros(network.size)
    earned[found.site] = found.sums(profit[found.pair]) + found.units * unit_price[found.site]
    for site in range(network.size):
        pairs = np.flatnonzero(network.site == site)
        subsets = np.array(list(itertools.product([0, 1], repeat=len(pairs))))
        loads, gains = subsets @ network.weight[pairs], subsets @ profit[pairs]
        options = [
            gains[loads <= n * network.capacity[site]].max() + n * unit_price[site] for n in range(1, most[site] + 1)
        ]
        best = max([0, *options])
        assert (earned[site], max(limits[site], 0)) == pytest.approx((best, best))


def test_compiled_and_interpreted_pricing_agree_to_the_last_bit(monkeypatch):
    results = []
    for loop in (columns._price_sites.interpret, kernel(price_sites, HELPERS)):
        monkeypatch.setattr(columns, "_price_sites", loop)
        found, limits = priced(0, 60)[-1]
        results.append((found.pair.tolist(), found.units.tolist(), limits.tolist()))
    assert results[0] == results[1]
