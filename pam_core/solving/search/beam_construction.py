"""Beam search that builds a near-perfect packing site by site, from the edge of the map inward.

A partial plan scores its reduced cost: its cost, less the dual prices of its cities, plus those of its units. So plans
that have served different cities can be compared, and a whole plan scores its cost less the bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from pam_core.solving.problem.arrays import Floats, Ints, Mask, Problem, Solution
from pam_core.solving.problem.bounds import is_large
from pam_core.solving.problem.layout import UNSERVED, with_units
from pam_core.solving.problem.score import total_cost
from pam_core.solving.proof.columns import Pricer
from pam_core.solving.proof.master import Master, root_node
from pam_core.solving.proof.subgradient import subgradient_ascent
from pam_core.solving.search import beam

_PRICE_ROUNDS, _LARGE_MAP_PRICE_ROUNDS = 400, 10
_STEPS_PER_WORK = 3
_STEPS_PER_CELL = 150
"""For each city and place in the beam. Unchecked, hosts with dozens of units make one search last a minute."""
_MOST_CELLS = 40_000_000
"""Of the beam's layouts, two bytes each."""


@dataclass(frozen=True, eq=False)
class DualPrices:
    city: Floats
    unit: float

    def of(self, cities: Mask) -> "DualPrices":
        return DualPrices(self.city[cities], self.unit)


def beam_applies(problem: Problem) -> bool:
    """False under a rule that asks for a unit in a given place, which the beam search cannot follow."""
    return problem.spare_units_go_anywhere and not problem.min_units.any() and not problem.least_kept


def dual_prices(problem: Problem, start: Solution | None) -> DualPrices:
    """Prices for the whole map; a neighbourhood's own guide the beam no better. `start` only speeds this up."""
    master = Master(Pricer(problem))
    master.load(subgradient_ascent(master, root_node(master.pricer, start)))
    city, unit = master.prices_without_sites(_LARGE_MAP_PRICE_ROUNDS if is_large(problem) else _PRICE_ROUNDS)
    return DualPrices(city, unit + master.pricer.unit_cost)


def beam_from_any_side(
    problem: Problem, prices: DualPrices, width: int, cutoff: float, random: np.random.Generator
) -> tuple[Solution | None, int]:
    """Runs `beam_search` toward a random centre. Returns its solution and its work."""
    # The last sites must take whatever is left, so end where many cities lie close together.
    odds = (np.bincount(problem.site[problem.within_radius], minlength=problem.size) + 0.1) ** 4
    order = inward_order(problem, int(random.choice(problem.size, p=odds / odds.sum())))
    found, steps = beam_search(problem, prices, order, width, cutoff)
    return found, steps // _STEPS_PER_WORK + 10 * len(problem.home)


def inward_order(problem: Problem, centre: int) -> Ints:
    """The cities by falling distance to the centre, over usable trips."""
    reach = np.where(np.arange(problem.size) == centre, 0.0, math.inf)
    while True:
        nearer = np.minimum(reach, np.minimum.reduceat(reach[problem.site] + problem.distance, problem.first_pair[:-1]))
        if (nearer == reach).all():
            return np.argsort(-reach, kind="stable")
        reach = nearer


def beam_search(
    problem: Problem, prices: DualPrices, order: Ints, width: int, cutoff: float
) -> tuple[Solution | None, int]:
    """Serves the cities in `order`, keeping `width` partial plans. Returns a solution under `cutoff`, and steps."""
    assert problem.total_units is not None
    size, count, demand = problem.size, problem.total_units + 1, int(problem.demand.sum())
    width = max(1, min(width, _MOST_CELLS // (count * size)))
    limit = cutoff - prices.city.sum() + prices.unit * problem.total_units
    levels = np.zeros(count, beam.LEVEL)
    levels["limit"], levels["count"][0] = limit, 1
    levels["least_load"] = demand - np.arange(count)[::-1] * problem.capacity[problem.site].max()
    partials, layouts = np.zeros((count, width), beam.PARTIAL), np.zeros((count, width, size), np.int16)
    layouts[0, 0] = UNSERVED
    state = levels, np.zeros((count, width), np.int64), partials, layouts, np.zeros(4 * count * width + 1, beam.SEEN)
    graph, work, found = _graph(problem, prices, limit), 0, None
    for used in range(count):
        ranking = np.argsort(partials["score"][used, : levels["count"][used]], kind="stable")
        for slot in ranking[partials["load"][used, ranking] == demand]:
            if solution := with_units(problem, layouts[used, slot]):
                if (cost := total_cost(problem, solution)) < cutoff:
                    found, cutoff = solution, cost
                break
        allowance = 3 * max(_STEPS_PER_CELL * width * size - work, 0) // (count - used + 2)
        work += beam.extend(used, ranking, order, prices.unit, graph, state, allowance)
    return found, work


def _graph(problem: Problem, prices: DualPrices, limit: float) -> tuple[np.ndarray, ...]:
    """The trips worth trying, by city and again by site."""
    demand, capacity = problem.demand[problem.home], np.maximum(problem.capacity, 1)
    trips = np.zeros(len(demand), beam.TRIP)
    trips["city"], trips["site"], trips["profit"] = problem.home, problem.site, prices.city[problem.home] - problem.cost
    trips["reduced_cost"] = np.maximum(demand * prices.unit / capacity[problem.site] - trips["profit"], 0)
    trips = trips[trips["reduced_cost"] < limit]
    arrivals = trips[np.lexsort((-trips["profit"] / np.maximum(problem.demand[trips["city"]], 1e-9), trips["site"]))]
    # One more than the cities, for where the last one's trips end.
    cities, each = np.zeros(problem.size + 1, beam.CITY), np.arange(problem.size + 1)
    cities["demand"][:-1], cities["capacity"][:-1], cities["most"][:-1] = problem.demand, capacity, problem.max_units
    cities["key"] = np.random.default_rng(0).integers(2**48, size=len(cities))
    cities["first_trip"] = np.searchsorted(trips["city"], each)
    cities["first_guest"] = np.searchsorted(arrivals["site"], each)
    return cities, trips, arrivals, np.zeros(len(cities), beam.GUEST)
