"""An instance and a scenario reduced to arrays. Rules become numbers here; models, search and bounds see only those."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pam_core.model import Formulation, Instance, Scenario, Solver
from pam_core.solving.params import DEFAULTS, Params

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
PER_CITY = ("demand", "capacity", "min_units", "max_units", "installed", "owed_at_home", "beyond")
_MOST_PAIRS, _NEAREST, _SITES_PER_SHARE = 2_000_000, 100, 5
"""Of more usable pairs, `auto` takes each city's nearest sites for models 1–4, and the shortest trips for minimax."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Cities and sites share the indices 0..size-1. Usable pairs are sorted by home, then by distance."""

    formulation: Formulation
    demand: Ints
    capacity: Ints
    """Of one unit at each site."""
    min_units: Ints
    max_units: Ints
    total_units: int | None
    """None where their number is minimised; it is then at least `installed.sum()`."""
    installed: Ints
    """Zeros unless existing units are kept."""
    max_moves: int
    """Limit on the sum of max(0, installed - units)."""
    owed_at_home: Ints
    """Exams of its own city that a site with units must do, as far as they can if demand is split; -1 if free."""
    split_demand: bool
    home: Ints
    site: Ints
    distance: Floats
    cost: Floats
    """Of sending the whole city: the objective's term in models 1–4; elsewhere demand × distance, the tie-break."""
    beyond: Floats
    """For each city, the least cost of the far pairs left out, which bounds must allow for; infinite if none is."""
    params: Params = DEFAULTS
    """How to search. They travel with the problem to its subproblems and to the workers."""

    def __getstate__(self) -> dict[str, object]:
        """Without the cached properties, which another thread may be adding while this one pickles."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def size(self) -> int:
        return len(self.demand)

    @cached_property
    def first_pair(self) -> Ints:
        """City j's pairs are first_pair[j]:first_pair[j + 1]."""
        return np.searchsorted(self.home, np.arange(self.size + 1))

    @property
    def reachable(self) -> Mask:
        """The cities that have a usable pair."""
        return np.diff(self.first_pair) > 0

    @property
    def has_every_pair(self) -> bool:
        return bool(np.isinf(self.beyond).all())

    @property
    def may_leave_out(self) -> bool:
        return self.formulation == Formulation.MAX_COVERAGE

    @property
    def spare_units_go_anywhere(self) -> bool:
        """If not, opening a site changes trips, and enough units is not the same as exactly that many."""
        return bool((self.owed_at_home < 0).all())

    @property
    def kept(self) -> Ints:
        """The installed units that the other rules allow to stay."""
        return np.minimum(self.installed, self.max_units)

    @property
    def least_kept(self) -> int:
        """How many installed units must stay where they are."""
        return max(0, int(self.installed.sum()) - self.max_moves)

    @cached_property
    def _pairs_by_cell(self) -> tuple[Ints, Ints]:
        cells = self.home * self.size + self.site
        order = np.argsort(cells, kind="stable")
        # The sentinel gives every search somewhere to land.
        return np.append(cells[order], self.size**2), np.append(order, -1)

    def pair_index(self, home: Ints | int, site: Ints | int) -> Ints:
        """Where each trip stands among the usable pairs; -1 where it is not one."""
        cells, order = self._pairs_by_cell
        wanted = np.asarray(home) * self.size + site
        at = np.searchsorted(cells, wanted)
        return np.where(cells[at] == wanted, order[at], -1)

    def pairs_of(self, solution: "Solution") -> Ints:
        return self.pair_index(solution.home, solution.site)

    def shares_of(self, solution: "Solution") -> Floats:
        """How much of its city each trip carries."""
        demand = self.demand[solution.home]
        return np.where(demand > 0, solution.exams / np.maximum(demand, 1), 1.0)

    def nearest_for_idle(self, units: Ints) -> Ints:
        """For each city with no demand, its pair to the nearest site with a unit."""
        idle = np.flatnonzero((self.demand[self.home] == 0) & (units[self.site] > 0))
        return idle[np.unique(self.home[idle], return_index=True)[1]]

    @property
    def place(self) -> Ints:
        """Each pair's place among its city's pairs: 0 for the nearest site."""
        return np.arange(len(self.home)) - self.first_pair[self.home]

    @cached_property
    def within_radius(self) -> Mask:
        """The pairs that carry no penalty."""
        return self.cost <= self.distance * (self.demand[self.home] if self.formulation.counts_women else 1)

    def keeping(self, pairs: Mask) -> "Problem":
        """The same problem with only these pairs."""
        home, site, distance, cost = self.home[pairs], self.site[pairs], self.distance[pairs], self.cost[pairs]
        return replace(self, home=home, site=site, distance=distance, cost=cost)

    def within(self, radius: float) -> "Problem":
        return self.keeping(self.distance <= radius)

    def counting_units(self) -> "Problem":
        return replace(self, formulation=Formulation.FEWEST_UNITS, total_units=None)

    def of_cities(self, cities: Mask) -> "Problem":
        """Only these cities, numbered afresh, with the pairs among them."""
        part, number = self.keeping(cities[self.home] & cities[self.site]), np.cumsum(cities) - 1
        columns = {name: getattr(self, name)[cities] for name in PER_CITY}
        return replace(part, home=number[part.home], site=number[part.site], **columns)


@dataclass(frozen=True, eq=False)
class Solution:
    """Units per site, and one row per trip: `exams` of `home` are done at `site`."""

    units: Ints
    home: Ints
    site: Ints
    exams: Ints

    @property
    def load(self) -> Ints:
        """Exams done at each site."""
        return np.bincount(self.site, self.exams, len(self.units)).astype(np.int64)

    @property
    def served(self) -> Ints:
        """Exams that each city gets."""
        return np.bincount(self.home, self.exams, len(self.units)).astype(np.int64)

    @property
    def served_at_home(self) -> Ints:
        return np.bincount(self.home, self.exams * (self.home == self.site), len(self.units)).astype(np.int64)


def build_problem(instance: Instance, scenario: Scenario, params: Params = DEFAULTS) -> Problem:
    """The arrays of `instance` under the rules of `scenario`, to be searched as `params` says."""
    cities = instance.cities
    demand = np.array([scenario.demand_of(city) for city in cities], dtype=np.int64)
    capacity = np.array([scenario.capacity_at(city) for city in cities], dtype=np.int64)
    installed = np.array([city.units if scenario.keep_existing else 0 for city in cities], dtype=np.int64)
    total_units = scenario.total_units(instance)
    least = _least_units(instance, scenario, installed)
    # No city needs more units than do every exam, beside all those that are installed or that a rule demands there.
    enough = np.maximum(np.maximum(-(-demand.sum() // np.maximum(capacity, 1)), 1) + installed.sum(), least)
    max_units = _most_units(instance, scenario, installed, enough if total_units is None else total_units)
    trips = instance.trips(scenario.measure)
    usable = _usable_pairs(instance, scenario, trips, max_units > 0)
    farthest = _farthest_kept(scenario, trips, usable, total_units)
    home, site = np.nonzero(usable & (trips <= farthest[:, None]))
    order = np.lexsort((site != home, trips[home, site], home))
    home, site = home[order], site[order]
    weight = demand if scenario.formulation.counts_women else np.ones_like(demand)
    penalty = np.max(trips, where=np.isfinite(trips), initial=0.0) * weight.max() * scenario.formulation.soft_radius

    def cost(cities: Ints | Mask, distance: Floats) -> Floats:
        return distance * weight[cities] + penalty * np.maximum(distance - scenario.radius, 0)

    beyond, cut = farthest.copy(), np.isfinite(farthest)
    beyond[cut] = cost(cut, farthest[cut])
    return Problem(
        formulation=scenario.formulation,
        demand=demand,
        capacity=capacity,
        min_units=least,
        max_units=max_units,
        total_units=total_units,
        installed=installed,
        max_moves=scenario.max_moves if scenario.keep_existing else 0,
        owed_at_home=np.where(scenario.host_serves_itself, demand, -1),
        split_demand=scenario.split_demand,
        home=home,
        site=site,
        distance=trips[home, site],
        cost=cost(home, trips[home, site]),
        beyond=beyond,
        params=params,
    )


def _least_units(instance: Instance, scenario: Scenario, installed: Ints) -> Ints:
    least = np.maximum(installed - scenario.max_moves, [city.id in scenario.pinned for city in instance.cities])
    for city_id, at_least, _ in scenario.unit_limits:
        least[instance.position[city_id]] = max(least[instance.position[city_id]], at_least)
    return least


def _most_units(instance: Instance, scenario: Scenario, installed: Ints, ceiling: Ints | int) -> Ints:
    most = np.where([scenario.may_receive(city) for city in instance.cities], ceiling, installed).astype(np.int64)
    if scenario.max_units_per_city is not None:
        most = np.minimum(most, scenario.max_units_per_city)
    most[[city.id in scenario.barred for city in instance.cities]] = 0
    for city_id, _, at_most in scenario.unit_limits:
        most[instance.position[city_id]] = min(most[instance.position[city_id]], at_most)
    return most


def _usable_pairs(instance: Instance, scenario: Scenario, trips: Floats, sites: Mask) -> Mask:
    usable = (trips <= scenario.radius if scenario.formulation.strict_radius else np.isfinite(trips)) & sites
    if scenario.within_region:
        _, region = np.unique([city.region or "" for city in instance.cities], return_inverse=True)
        usable &= region[:, None] == region
    return usable


def _farthest_kept(scenario: Scenario, trips: Floats, usable: Mask, units: int | None) -> Floats:
    """The fewer the units, the more sites a city keeps."""
    carries_all = units is None or scenario.formulation == Formulation.MAX_COVERAGE or scenario.solver != Solver.AUTO
    if carries_all or usable.sum() <= _MOST_PAIRS:
        return np.full(len(trips), np.inf)
    count = max(_NEAREST, _SITES_PER_SHARE * len(trips) // max(units or 0, 1))
    rows = (row[mask] for row, mask in zip(trips, usable, strict=True))
    farthest = np.array([np.partition(row, count - 1)[count - 1] if len(row) > count else np.inf for row in rows])
    if scenario.formulation != Formulation.MINIMAX:
        return farthest
    # One radius for all, so that within it no pair is missing.
    nearest = np.min(trips, axis=1, where=usable, initial=np.inf)
    return np.full(len(trips), max(2 * np.median(farthest), nearest.max()))
