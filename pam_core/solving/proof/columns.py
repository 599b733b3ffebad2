"""The Dantzig-Wolfe reformulation and its pricing. A column is one site's units and the cities that it serves."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pam_core.solving.compiling.interpreting import Loop
from pam_core.solving.problem.arrays import Floats, Ints, Mask, Problem, Solution
from pam_core.solving.problem.layout import layout_of
from pam_core.solving.proof import knapsack

_price_sites = Loop(knapsack.price_sites)


def sums_by(groups: Ints, values: np.ndarray, count: int) -> Floats:
    return np.asarray(np.bincount(groups, values, count), dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Columns:
    """`pair` lists the pairs of a `Pricer`, column after column; `count` says how many each column has."""

    site: Ints
    units: Ints
    count: Ints
    pair: Ints

    def __len__(self) -> int:
        return len(self.site)

    @property
    def owner(self) -> Ints:
        return np.repeat(np.arange(len(self.site)), self.count)

    def sums(self, values: np.ndarray) -> Floats:
        """Per column, of values given for each of `pair`."""
        return sums_by(self.owner, values, len(self))

    def take(self, wanted: Mask) -> "Columns":
        return Columns(self.site[wanted], self.units[wanted], self.count[wanted], self.pair[wanted.repeat(self.count)])

    def __add__(self, other: "Columns") -> "Columns":
        return Columns(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


class Penalties(NamedTuple):
    """What a column pays for each whole group of a subset. City j is in the subsets `subset[first[j]:first[j + 1]]`."""

    first: Ints
    subset: Ints
    penalty: Floats
    divisor: Ints


class Pricer:
    """Solves the pricing problems. Holds the pairs by site, and the objective as costs of pairs and units."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.size = problem, problem.size
        order = np.argsort(problem.site, kind="stable")
        self.city, self.site = problem.home[order], problem.site[order]
        fewest = problem.total_units is None
        self.cost = np.zeros(len(order)) if fewest else problem.cost[order]
        self.unit_cost = float(fewest)
        self.whole = not (self.cost % 1).any()
        self.weight = problem.demand[self.city].astype(np.int64)
        self.first = np.searchsorted(self.site, np.arange(self.size + 1)).astype(np.int64)
        self.capacity, self.kept = problem.capacity.astype(np.int64), problem.kept.astype(np.int64)
        self.own = np.full(self.size, -1, dtype=np.int64)
        """The pair that every column of the site must have."""
        at_home = np.flatnonzero((self.city == self.site) & (problem.owed_at_home[self.site] >= 0))
        self.own[self.site[at_home]] = at_home
        self.most_total: float = int(problem.max_units.sum()) if problem.total_units is None else problem.total_units
        exact = problem.total_units if problem.total_units is not None else int(problem.installed.sum())
        self.least_total = 0 if problem.spare_units_go_anywhere and not fewest else exact

    @cached_property
    def worst_value(self) -> float:
        """No solution costs more."""
        costliest = np.zeros(self.size)
        np.maximum.at(costliest, self.city, self.cost)
        return float(costliest.sum()) + self.unit_cost * self.most_total

    @cached_property
    def _work(self) -> tuple[np.ndarray, ...]:
        """The knapsacks' scratch arrays, as `knapsack.pack` unpacks them: q is a whole number, and d a real one."""
        items, states = max(self.size + 1, 64), 2 * knapsack.MOST_STATES
        shapes = zip([items] * 5 + [states] * 3 + [knapsack.TABLE_CELLS, 1], "qdqdqqdqdq", strict=True)
        return tuple(np.zeros(length, np.int64 if kind == "q" else np.float64) for length, kind in shapes)

    @property
    def search_work(self) -> int:
        """Of all the pricing with penalties so far, in the units of `Master.work`."""
        return int(self._work[-1][0])

    def costs(self, columns: Columns) -> Floats:
        return columns.sums(self.cost[columns.pair]) + self.unit_cost * columns.units

    def columns_of(self, solution: Solution) -> Columns:
        """Less the cities whose pair is not in this pricer."""
        pairs = np.flatnonzero(layout_of(self.problem, solution)[self.city] == self.site)
        return self._columns(solution.units, pairs)

    def _columns(self, units: Ints, pairs: Ints) -> Columns:
        sites = np.flatnonzero(units)
        return Columns(sites, units[sites], np.bincount(self.site[pairs], minlength=self.size)[sites], pairs)

    def price(
        self, profit: Floats, unit_price: Floats, kept_price: float, least: Ints, most: Ints, penalties: Penalties
    ) -> tuple[Columns, Floats]:
        """The best column of each site that earns something or must be open, and per site a limit on any column."""
        chosen, units, limits = np.zeros(len(profit), np.bool_), np.zeros(self.size, np.int64), np.zeros(self.size)
        floor = np.where(least > 0, -math.inf, 0.0)
        _price_sites(
            (self.first, self.weight, profit),
            (self.capacity, least, most, self.kept, self.own, unit_price, floor),
            float(kept_price),
            (self.city, *penalties, np.zeros(len(penalties.penalty), np.int64)),
            self._work,
            (chosen, units, limits),
        )
        pairs = np.flatnonzero(chosen)
        return self._columns(units, pairs[units[self.site[pairs]] > 0]), limits
