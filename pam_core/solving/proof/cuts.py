"""Separation of cuts. Areas grown in the fractional plan give rounded capacity inequalities, and branches."""

from typing import Any

import numpy as np

from pam_core.solving.compiling.interpreting import Loop
from pam_core.solving.problem.arrays import Floats, Mask
from pam_core.solving.problem.bounds import is_large
from pam_core.solving.proof.columns import Pricer
from pam_core.solving.proof.master import Master
from pam_core.solving.proof.rows import AreaRow, Row
from pam_core.solving.proof.subset_rows import violated_subset_rows

_LEAST_SHORTFALL = 0.03


def capacity_row(pricer: Pricer, area: Mask) -> AreaRow:
    """The area needs its demand's units, rounded up, less a share for each city that it sends away.

    Mixed-integer rounding of: capacity × units in the area + demand sent away >= the area's demand.
    """
    demand = np.where(area, pricer.problem.demand, 0)
    capacity = max(int(pricer.capacity[area].max()), 1)
    needed = -(-int(demand.sum()) // capacity)
    rest = int(demand.sum()) - (needed - 1) * capacity
    weights = demand // capacity + np.minimum(demand % capacity, rest) / rest
    return AreaRow(area, needed - float(weights.sum()) - 1e-11, weights=weights)


def most_tied(frontier: Any, waiting: int, pull: Any, strength: Any) -> int:
    pick, most = 0, -1.0
    for place in range(waiting):
        share = pull[frontier[place]] / strength[frontier[place]]
        if share > most:
            pick, most = place, share
    return pick


def shortfall_of(members: Any, demand: Any, at_home: Any, exams: int, capacity: int, units: float) -> float:
    """By how much the plan breaks the area's `capacity_row`."""
    needed = -(-exams // capacity)
    rest, missing = exams - (needed - 1) * capacity, needed - units
    for city in members:
        if missing > 0 and 1 - at_home[city] > 1e-9:
            missing -= (1 - at_home[city]) * (demand[city] // capacity + min(demand[city] % capacity, rest) / rest)
    return missing


def grow_areas(seeds: Any, steps: int, links: Any, cities: Any, work: Any, found: Any) -> None:
    """From each seed, add the city most tied to the area; note each area's units, ties to the rest and shortfall."""
    first, other, tie, inflow = links
    demand, capacity, units, strength = cities
    pull, at_home, met, frontier = work
    order, area_units, boundary, shortfall = found
    for number in range(len(seeds)):
        start, waiting, size, total, largest, exams, crossing = number * steps, 1, 0, 0.0, 1, 0, 0.0
        frontier[0], met[seeds[number]] = seeds[number], 1
        while waiting and size < steps:
            pick, cell = most_tied(frontier, waiting, pull, strength), start + size
            city, waiting, size = frontier[pick], waiting - 1, size + 1
            frontier[pick], order[cell] = frontier[waiting], city
            total, largest, exams = total + units[city], max(largest, capacity[city]), exams + demand[city]
            crossing += strength[city] - 2 * pull[city]
            for link in range(first[city], first[city + 1]):
                near = other[link]
                pull[near], at_home[near] = pull[near] + tie[link], at_home[near] + inflow[link]
                if not met[near]:
                    frontier[waiting], met[near], waiting = near, 1, waiting + 1
            area_units[cell], boundary[cell] = total, crossing
            shortfall[cell] = shortfall_of(order[start : cell + 1], demand, at_home, exams, largest, total)
        for place in range(waiting + size):
            city = frontier[place] if place < waiting else order[start + place - waiting]
            pull[city], at_home[city], met[city] = 0.0, 0.0, 0


_grow_areas = Loop(grow_areas)


class Areas:
    def __init__(self, pricer: Pricer, shares: Floats, units: Floats) -> None:
        self._pricer, self._units, size = pricer, units, pricer.size
        used = np.flatnonzero(shares > 1e-7)
        city, site, share = pricer.city[used], pricer.site[used], shares[used]
        partial = np.zeros(size, np.bool_)
        partial[site[share < 1 - 1e-6]] = True
        seeds = np.flatnonzero(partial | (np.abs(units - np.rint(units)) > 1e-6))
        # A trip ties two cities both ways; only its site's side brings a served city into the area.
        tie = np.where(city == site, 0, share)
        ends, others = np.concatenate((site, city)), np.concatenate((city, site))
        order = np.argsort(ends, kind="stable")
        first = np.searchsorted(ends[order], np.arange(size + 1))
        ties, inflow = np.concatenate((tie, tie)), np.concatenate((share, np.zeros(len(share))))
        strength = np.bincount(ends, ties, size) + 1e-9
        self._steps = min(size, pricer.problem.params.tree.area_cities)
        cells = len(seeds) * self._steps
        self._order, self._totals = np.zeros(cells, np.int64), np.zeros(cells)
        self._boundary, self._shortfall = np.zeros(cells), np.zeros(cells)
        _grow_areas(
            seeds,
            self._steps,
            (first, others[order], ties[order], inflow[order]),
            (pricer.problem.demand.astype(np.int64), pricer.capacity, units, strength),
            (np.zeros(size), np.zeros(size), np.zeros(size, np.int64), np.zeros(size, np.int64)),
            (self._order, self._totals, self._boundary, self._shortfall),
        )

    def _best(self, scores: Floats, least: float, count: int, overlap: float) -> list[Mask]:
        """The areas that score most, leaving out those much like one already taken."""
        cells = np.flatnonzero(scores > least)
        cells = cells[np.argsort(-scores[cells], kind="stable")]
        cells = cells[np.sort(np.unique(np.round(scores[cells], 9), return_index=True)[1])][: 12 * count]
        taken = np.zeros((count, self._pricer.size), np.bool_)
        sizes, found = np.zeros(count), 0
        for cell in cells.tolist():
            members = self._order[cell - cell % self._steps : cell + 1]
            common = taken[:found, members].sum(axis=1)
            if found < count and not (common > overlap * (sizes[:found] + len(members) - common)).any():
                taken[found, members], sizes[found] = True, len(members)
                found += 1
        return list(taken[:found])

    def cuts(self, count: int) -> tuple[AreaRow, ...]:
        areas = self._best(self._shortfall, _LEAST_SHORTFALL, count, 0.8)
        return tuple(capacity_row(self._pricer, area) for area in areas)

    def to_branch_on(self, count: int) -> list[tuple[Mask, float]]:
        """Areas with a fractional number of units, and that number: first those little tied to the rest."""
        fraction = np.abs(self._totals - np.rint(self._totals))
        scores = np.where(fraction > 1e-4, fraction / np.sqrt(1 + np.maximum(self._boundary, 0)), 0)
        return [(area, float(self._units[area].sum())) for area in self._best(scores, 0, count, 0.7)]


def cuts_of(master: Master, with_subset_rows: bool = True) -> tuple[Row, ...]:
    """The cuts that the master's fractional solution violates most."""
    pricer, cuts = master.pricer, tuple[Row, ...]()
    if pricer.problem.params.tree.capacity_cuts:
        cuts += Areas(pricer, *master.flows()).cuts(10 + pricer.size // 10)
    if with_subset_rows and _subset_rows_pay(master):
        cuts += violated_subset_rows(pricer, master.columns, master.amounts, pricer.size // 3)
    return cuts


def _subset_rows_pay(master: Master) -> bool:
    """They gain most where a unit serves few cities, and slow the pricing where many sets of cities fill it."""
    pricer, params = master.pricer, master.pricer.problem.params.tree
    few_per_unit = pricer.size <= params.subset_row_cities_per_unit * pricer.most_total
    worthwhile = is_large(pricer.problem) if pricer.unit_cost else few_per_unit
    return worthwhile and pricer.search_work < params.subset_row_work_share * master.work
