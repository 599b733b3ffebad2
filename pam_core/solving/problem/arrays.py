"""An instance and a scenario reduced to arrays: all that models, search and bounds get to see."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pam_core.model.instance import Instance
from pam_core.model.scenario import Formulation, Scenario

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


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
    split_demand: bool
    host_serves_itself: bool
    home: Ints
    site: Ints
    distance: Floats
    cost: Floats
    """Of sending the whole city: the objective's term in models 1–4; elsewhere demand × distance, the tie-break."""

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

    @property
    def place(self) -> Ints:
        """Each pair's place among its city's pairs: 0 for the nearest site."""
        return np.arange(len(self.home)) - self.first_pair[self.home]

    @cached_property
    def within_radius(self) -> NDArray[np.bool_]:
        """The pairs that carry no penalty."""
        return self.cost <= self.distance * (self.demand[self.home] if self.formulation.counts_women else 1)

    def keeping(self, pairs: NDArray[np.bool_]) -> "Problem":
        """The same problem with only these pairs."""
        return replace(
            self, home=self.home[pairs], site=self.site[pairs], distance=self.distance[pairs], cost=self.cost[pairs]
        )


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


def build_problem(instance: Instance, scenario: Scenario) -> Problem:
    cities, formulation = instance.cities, scenario.formulation
    demand = np.array([scenario.demand_of(city) for city in cities], dtype=np.int64)
    capacity = np.array([scenario.capacity_at(city) for city in cities], dtype=np.int64)
    installed = np.array([city.units if scenario.keep_existing else 0 for city in cities], dtype=np.int64)
    total_units = scenario.total_units(instance)

    ceiling = total_units
    if ceiling is None:
        ceiling = np.maximum(-(-demand.sum() // np.maximum(capacity, 1)), 1) + installed.sum()
    max_units = np.where(_may_receive(instance, scenario), ceiling, installed).astype(np.int64)
    if scenario.max_units_per_city is not None:
        max_units = np.minimum(max_units, scenario.max_units_per_city)
    max_units[[city.id in scenario.barred for city in cities]] = 0
    pinned = np.array([city.id in scenario.pinned for city in cities], dtype=np.int64)
    min_units = np.maximum(installed - scenario.max_moves, pinned)
    for city_id, at_least, at_most in scenario.unit_limits:
        at = instance.position[city_id]
        min_units[at], max_units[at] = max(min_units[at], at_least), min(max_units[at], at_most)

    trips = instance.trips(scenario.measure)
    possible = np.isfinite(trips)
    usable = (trips <= scenario.radius if formulation.strict_radius else possible) & (max_units > 0)
    if scenario.within_region:
        _, region = np.unique([city.region or "" for city in cities], return_inverse=True)
        usable &= region[:, None] == region
    home, site = np.nonzero(usable)
    order = np.lexsort((site != home, trips[home, site], home))
    home, site = home[order], site[order]
    distance = trips[home, site]

    cost = distance * demand[home] if formulation.counts_women else distance.copy()
    if formulation.soft_radius:
        alpha = np.max(trips, where=possible, initial=0.0)
        cost += alpha * (demand.max() if formulation.counts_women else 1) * np.maximum(distance - scenario.radius, 0)

    return Problem(
        formulation=formulation,
        demand=demand,
        capacity=capacity,
        min_units=min_units,
        max_units=max_units,
        total_units=total_units,
        installed=installed,
        max_moves=scenario.max_moves if scenario.keep_existing else 0,
        split_demand=scenario.split_demand,
        host_serves_itself=scenario.host_serves_itself,
        home=home,
        site=site,
        distance=distance,
        cost=cost,
    )


def _may_receive(instance: Instance, scenario: Scenario) -> list[bool]:
    return [
        city.candidate
        and (scenario.allowed_hosts is None or city.id in scenario.allowed_hosts)
        and (city.population or 0) >= scenario.min_host_population
        for city in instance.cities
    ]
