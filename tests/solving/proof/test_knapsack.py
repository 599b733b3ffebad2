"""The knapsack behind every bound."""

import itertools

import numpy as np
import pytest

from pam_core.solving.compiling.jit import kernel_of_plain
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.proof import columns, knapsack
from pam_core.solving.proof.columns import Pricer
from pam_core.solving.proof.knapsack import price_sites
from pam_core.solving.proof.rows import Rows, SubsetRow
from tests.solving.brute_force import KINDS, random_case


def priced(seed, size, subsets=0, rules=()):
    problem = build_problem(*random_case(seed, "2", list(rules), size=size))
    pricer, chance = Pricer(problem), np.random.default_rng(seed)
    profit, unit_price = chance.uniform(-20, 40, len(pricer.city)), chance.uniform(-60, 5, size)
    most, members = np.minimum(problem.max_units, 4), np.flatnonzero(problem.demand)
    rows = tuple(
        SubsetRow(tuple(chance.permutation(members.repeat(divisor - 1))[:5].tolist()), divisor)
        for divisor in chance.integers(2, 4, subsets).tolist()
    )
    penalties = chance.uniform(0, 30, subsets)
    found = pricer.price(profit, unit_price, 0.0, problem.min_units, most, Rows(pricer, rows).charges(-penalties)[2])

    def earnings(pairs, subsets):
        gains = subsets @ profit[pairs]
        for row, penalty in zip(rows, penalties, strict=True):
            gains -= penalty * (subsets @ [row.cities.count(city) for city in pricer.city[pairs]] // row.divisor)
        return gains

    return pricer, earnings, unit_price, most, found


def enumerated(pricer, earnings, unit_price, most, site):
    pairs = np.flatnonzero(pricer.site == site)
    subsets = np.array(list(itertools.product([0, 1], repeat=len(pairs))), dtype=int)
    if pricer.own[site] >= 0:
        subsets = subsets[subsets[:, pairs == pricer.own[site]].ravel() == 1]
    loads, gains = subsets @ pricer.weight[pairs], earnings(pairs, subsets)
    rooms = [(n, loads <= n * pricer.capacity[site]) for n in range(1, most[site] + 1)]
    return max([0, *(gains[fits].max() + n * unit_price[site] for n, fits in rooms if fits.any())])


@pytest.mark.parametrize(("subsets", "rules"), [(0, ()), (6, ()), (6, ("host_serves_itself",))])
@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_each_site_earns_what_enumeration_says(seed, subsets, rules):
    pricer, earnings, unit_price, most, (found, limits) = priced(seed, 8, subsets, rules)
    earned = np.zeros(pricer.size)
    for column, (site, units) in enumerate(zip(found.site, found.units, strict=True)):
        pairs = found.pair[found.owner == column]
        earned[site] = earnings(pairs, np.ones((1, len(pairs)), int))[0] + units * unit_price[site]
    for site in range(pricer.size):
        best = enumerated(pricer, earnings, unit_price, most, site)
        assert (earned[site], max(limits[site], 0)) == pytest.approx((best, best))


@pytest.mark.parametrize(("steps", "lots"), [(50_000, 4_096), (50_000, 3), (4, 3)])
@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_limits_hold_with_a_coarse_table_and_a_search_cut_short(seed, steps, lots, monkeypatch):
    monkeypatch.setattr(columns, "_price_sites", columns._price_sites.interpret)
    for name, value in {"_STEPS_BEFORE_TABLE": 2, "_MOST_STEPS": steps, "_MOST_LOTS": lots}.items():
        monkeypatch.setattr(knapsack, name, value)
    pricer, earnings, unit_price, most, (_, limits) = priced(seed, 11, subsets=8)
    best = np.array([enumerated(pricer, earnings, unit_price, most, site) for site in range(pricer.size)])
    assert (np.maximum(limits, 0) >= best - 1e-9).all()
    assert steps == 4 or np.maximum(limits, 0) == pytest.approx(best)


def test_compiled_and_interpreted_pricing_agree_to_the_last_bit(monkeypatch):
    results = []
    for loop in (columns._price_sites.interpret, kernel_of_plain(price_sites)):
        monkeypatch.setattr(columns, "_price_sites", loop)
        found, limits = priced(0, 60, subsets=20)[-1]
        results.append((found.pair.tolist(), found.units.tolist(), limits.tolist()))
    assert results[0] == results[1]
