"""Areas of a fractional plan: those that break a rounded capacity inequality, and those worth branching on."""

import numpy as np

from pam_core.solving.compiling.interpreting import Loop
from pam_core.solving.problem.arrays import Floats
from pam_core.solving.proof import growth
from pam_core.solving.proof.columns import Mask, Network, Row

_grow_areas = Loop(growth.grow_areas, growth.HELPERS)
_LARGEST_AREA = 120
_LEAST_SHORTFALL = 0.03


def capacity_row(network: Network, area: Mask) -> Row:
    """The area needs its demand's units, rounded up, less a share for each city that it sends away.

    Mixed-integer rounding of: capacity × units in the area + demand sent away >= the area's demand.
    """
    demand = np.where(area, network.problem.demand, 0)
    capacity = max(int(network.capacity[area].max()), 1)
    needed = -(-int(demand.sum()) // capacity)
    rest = int(demand.sum()) - (needed - 1) * capacity
    weights = demand // capacity + np.minimum(demand % capacity, rest) / rest
    return Row(area, needed - float(weights.sum()) - 1e-11, weights=weights)


class Areas:
    def __init__(self, network: Network, shares: Floats, units: Floats) -> None:
        self._network, self._units, size = network, units, network.size
        used = np.flatnonzero(shares > 1e-7)
        city, site, share = network.city[used], network.site[used], shares[used]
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
        self._steps = min(size, _LARGEST_AREA)
        cells = len(seeds) * self._steps
        self._order, self._totals = np.zeros(cells, np.int64), np.zeros(cells)
        self._boundary, self._shortfall = np.zeros(cells), np.zeros(cells)
        _grow_areas(
            seeds,
            self._steps,
            (first, others[order], ties[order], inflow[order]),
            (network.problem.demand.astype(np.int64), network.capacity, units, np.ones(size), strength),
            (np.zeros(size), np.zeros(size), np.zeros(size, np.int64), np.zeros(size, np.int64)),
            (self._order, self._totals, self._boundary, self._shortfall),
        )

    def _best(self, scores: Floats, least: float, count: int, overlap: float) -> list[Mask]:
        """The areas that score most, leaving out those much like one already taken."""
        cells = np.flatnonzero(scores > least)
        cells = cells[np.argsort(-scores[cells], kind="stable")]
        cells = cells[np.sort(np.unique(np.round(scores[cells], 9), return_index=True)[1])][: 12 * count]
        taken = np.zeros((count, self._network.size), np.bool_)
        sizes, found = np.zeros(count), 0
        for cell in cells.tolist():
            members = self._order[cell - cell % self._steps : cell + 1]
            common = taken[:found, members].sum(axis=1)
            if found < count and not (common > overlap * (sizes[:found] + len(members) - common)).any():
                taken[found, members], sizes[found] = True, len(members)
                found += 1
        return list(taken[:found])

    def cuts(self, count: int) -> tuple[Row, ...]:
        areas = self._best(self._shortfall, _LEAST_SHORTFALL, count, 0.8)
        return tuple(capacity_row(self._network, area) for area in areas)

    def to_branch_on(self, count: int) -> list[tuple[Mask, float]]:
        """Areas with a fractional number of units, and that number: first those little tied to the rest."""
        fraction = np.abs(self._totals - np.rint(self._totals))
        scores = np.where(fraction > 1e-4, fraction / np.sqrt(1 + np.maximum(self._boundary, 0)), 0)
        return [(area, float(self._units[area].sum())) for area in self._best(scores, 0, count, 0.7)]
