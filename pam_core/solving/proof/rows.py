"""The rows that a node adds to the master problem: its branches and its cuts."""

import math
from dataclasses import dataclass

import numpy as np

from pam_core.solving.problem.arrays import Floats, Ints, Mask
from pam_core.solving.proof.columns import Columns, Penalties, Pricer


@dataclass(frozen=True, eq=False)
class AreaRow:
    """lower <= units in the area - the weights of the cities served in it <= upper. Only a cut has weights."""

    area: Mask
    lower: float
    upper: float = math.inf
    weights: Floats | None = None


@dataclass(frozen=True)
class SubsetRow:
    """Each city goes to one site, so the sites serve at most `upper` whole groups of `divisor` of these cities.

    A city may stand in the subset more than once, but fewer than `divisor` times.
    """

    cities: tuple[int, ...]
    divisor: int
    lower = -math.inf

    @property
    def upper(self) -> int:
        return len(self.cities) // self.divisor


Row = AreaRow | SubsetRow


class Rows:
    """Some rows as arrays."""

    def __init__(self, pricer: Pricer, rows: tuple[Row, ...]) -> None:
        self._pricer, size = pricer, pricer.size
        self.lower, self.upper = (np.array([getattr(row, side) for row in rows], float) for side in ("lower", "upper"))
        areas = {place: row for place, row in enumerate(rows) if isinstance(row, AreaRow)}
        self._area_places = np.array(list(areas), np.int64)
        self._areas = np.array([row.area for row in areas.values()], float).reshape(-1, size)
        self._weighted = np.flatnonzero([row.weights is not None for row in areas.values()])
        self._weights = np.array([row.weights for row in areas.values() if row.weights is not None]).reshape(-1, size)
        self._divisors = np.array([row.divisor if isinstance(row, SubsetRow) else 0 for row in rows], np.int64)
        members = sorted((city, at) for at, row in enumerate(rows) if isinstance(row, SubsetRow) for city in row.cities)
        self._member, self._subset = np.array(members, np.int64).reshape(-1, 2).T
        self._first = np.searchsorted(self._member, np.arange(size + 1))
        self.cuts = np.r_[self._area_places[self._weighted], np.flatnonzero(self._divisors)]

    def entries(self, columns: Columns) -> tuple[Ints, Ints, Floats]:
        """Row, column and value of each coefficient."""
        city = self._pricer.city[columns.pair]
        block = np.tile(columns.units.astype(float), (len(self._areas), 1))
        filled = np.flatnonzero(columns.count)
        if len(self._weighted) and len(filled):
            starts = (np.cumsum(columns.count) - columns.count)[filled]
            block[np.ix_(self._weighted, filled)] -= np.add.reduceat(self._weights[:, city], starts, axis=1)
        row, column = np.nonzero((np.abs(block) >= 1e-9) & (self._areas[:, columns.site] > 0))
        of_areas = self._area_places[row], column, block[row, column]
        if not len(self._member):
            return of_areas
        rows, owners, values = map(np.concatenate, zip(of_areas, self._groups(columns, city), strict=True))
        return rows, owners, values

    def _groups(self, columns: Columns, city: Ints) -> tuple[Ints, Ints, Ints]:
        counts = np.diff(self._first)[city]
        subsets = self._subset[runs(self._first[city], counts)]
        cells, members = np.unique(columns.owner.repeat(counts) * len(self.lower) + subsets, return_counts=True)
        column, row = np.divmod(cells, max(len(self.lower), 1))
        groups = members // self._divisors[row]
        return row[groups > 0], column[groups > 0], groups[groups > 0]

    def charges(self, prices: Floats) -> tuple[Floats | float, Floats, Penalties]:
        """What these prices take from each pair, what they give a unit at each site, and the subsets' penalties."""
        pricer, of_areas = self._pricer, prices[self._area_places]
        per_pair: Floats | float = 0.0
        if len(active := np.flatnonzero(of_areas[self._weighted])):
            cuts = self._weighted[active]
            per_pair = ((self._areas[cuts].T * of_areas[cuts]) @ self._weights[active])[pricer.site, pricer.city]
        penalised = prices[self._subset] < 0
        first = np.searchsorted(self._member[penalised], np.arange(pricer.size + 1)) if len(penalised) else self._first
        return per_pair, of_areas @ self._areas, Penalties(first, self._subset[penalised], -prices, self._divisors)


def runs(starts: Ints, counts: Ints) -> Ints:
    """The ranges that begin at these starts, one after another."""
    return np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)
