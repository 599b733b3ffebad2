"""The restricted master problem, and column generation at one node of the tree.

HiGHS only proposes dual prices. Each bound is the Lagrangian value of those prices, worked out here from exact
knapsacks, so it holds whatever the engine's tolerances and whichever columns it has seen.
"""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Any

import highspy
import numpy as np

from pam_core.solving.problem.arrays import Floats, Ints, Mask, Solution
from pam_core.solving.problem.layout import with_either_units
from pam_core.solving.proof.columns import Columns, Pricer, sums_by
from pam_core.solving.proof.rows import AreaRow, Row, Rows

_STATUSES = np.array([highspy.HighsBasisStatus(code) for code in range(5)], dtype=object)
_LOWER, _BASIC, _UPPER = 0, 1, 2
_NO_ENTRIES = (0, np.zeros(1, np.int32), np.zeros(0, np.int32), np.zeros(0))
_OPTIONS: dict[str, Any] = {"output_flag": False, "presolve": "off", "simplex_strategy": 0, "simplex_scale_strategy": 0}
_ROUNDING = 1e-14
"""A bound is lowered by this share of the sizes of its terms, for the error of adding them up."""


@dataclass(frozen=True, eq=False)
class Node:
    """The solutions that use only the allowed pairs and keep the rows. The other fields are a warm start."""

    allowed: Mask
    rows: tuple[Row, ...]
    columns: Columns
    bound: float = -math.inf
    prices: Floats | None = None
    basic: tuple[Mask, Mask] | None = None
    """Which columns, and which rows, are in the basis."""


def root_node(pricer: Pricer, start: Solution | None) -> Node:
    """Every solution, with the columns of `start` to begin from."""
    nothing = np.zeros(0, np.int64)
    columns = Columns(nothing, nothing, nothing, nothing) if start is None else pricer.columns_of(start)
    return Node(np.ones(len(pricer.city), np.bool_), (), columns, 0.0)


class Master:
    """Rows: each city served, each site used once, the units in all, the units kept, then the node's own."""

    def __init__(self, pricer: Pricer) -> None:
        self.pricer, self._fixed_rows = pricer, 2 * pricer.size + 2
        self._params, self._no_rows = pricer.problem.params.tree, Rows(pricer, ())
        self.work = 0
        """Grows roughly with time, and is the same on every run."""
        self._highs: Any = highspy.Highs()
        self.rows: tuple[Row, ...] = ()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        problem = pricer.problem
        second = np.minimum(problem.first_pair[:-1] + 1, problem.first_pair[1:] - 1)
        self._usual_value = max(problem.size / 2 if pricer.unit_cost else float(problem.cost[second].sum()), 1e-3)

    def load(self, node: Node) -> None:
        pricer, size, highs = self.pricer, self.pricer.size, self._highs
        self.allowed, self.bound, self.rows, self._own_rows = node.allowed, node.bound, (), self._no_rows
        self._set_limits(node)
        self.columns = node.columns.take(np.zeros(len(node.columns), np.bool_))
        self._lower = np.r_[np.ones(size), np.where(self.least > 0, 1, -math.inf), pricer.least_total or -math.inf]
        self._lower = np.r_[self._lower, pricer.problem.least_kept or -math.inf]
        self._upper = np.r_[np.full(size, math.inf), np.ones(size), pricer.most_total, math.inf]
        self._scale = 2.0 ** round(math.log2(1e4 / max(node.bound, self._usual_value)))
        highs.clearModel()
        highs.addRows(self._fixed_rows, self._lower, self._upper, *_NO_ENTRIES)
        # Artificial variables, at a high penalty, keep the program feasible.
        if node.prices is None:
            self._penalty = 5 * max(node.bound, self._usual_value) / size
        else:
            self._penalty = 4 * max(float(np.abs(node.prices).max()), self._usual_value / size)
        self._is_artificial = np.zeros(0, np.bool_)
        self._add_artificials(np.r_[0:size, size + np.flatnonzero(self.least), 2 * size, 2 * size + 1])
        self.prices = np.zeros(self._fixed_rows)
        self.add_rows(node.rows)
        self._add_columns(node.columns)
        self.centred = node.prices is not None
        if node.prices is not None:
            self.prices[: len(node.prices)] = node.prices
        if node.basic is not None:
            self._set_basis(*node.basic)

    def _set_limits(self, node: Node) -> None:
        pricer, problem = self.pricer, self.pricer.problem
        self.least, self.most = problem.min_units.astype(np.int64), problem.max_units.astype(np.int64)
        self.most[(problem.owed_at_home >= 0) & ((pricer.own < 0) | ~node.allowed[pricer.own])] = 0
        for row in (row for row in node.rows if isinstance(row, AreaRow) and row.weights is None):
            if row.upper < math.inf:
                self.most[row.area] = np.minimum(self.most[row.area], int(row.upper))
            elif row.area.sum() == 1:
                self.least[row.area] = np.maximum(self.least[row.area], int(row.lower))
        self._cost = np.where(node.allowed, pricer.cost, math.inf)

    def _add_artificials(self, rows: np.ndarray) -> None:
        up = rows[np.isfinite(self._lower[rows])]
        down = rows[np.isfinite(self._upper[rows]) & (rows >= 2 * self.pricer.size)]
        count = len(up) + len(down)
        signs = np.r_[np.ones(len(up)), -np.ones(len(down))]
        bounds = np.full(count, self._penalty * self._scale), np.zeros(count), np.full(count, math.inf)
        self._highs.addCols(count, *bounds, count, np.arange(count), np.r_[up, down], signs)
        self._is_artificial = np.r_[self._is_artificial, np.ones(count, np.bool_)]

    def add_rows(self, rows: tuple[Row, ...]) -> None:
        if not rows:
            return
        before, new = len(self._lower), Rows(self.pricer, rows)
        self._own_rows = Rows(self.pricer, self.rows + rows) if self.rows else new
        self.rows += rows
        self._lower, self._upper = np.r_[self._lower, new.lower], np.r_[self._upper, new.upper]
        self.prices = np.r_[self.prices, np.zeros(len(rows))]
        row, column, values = new.entries(self.columns)
        order = np.argsort(row, kind="stable")
        starts, places = np.searchsorted(row[order], np.arange(len(rows))), np.flatnonzero(~self._is_artificial)[column]
        self._highs.addRows(len(rows), new.lower, new.upper, len(row), starts, places[order], values[order])
        self._add_artificials(before + np.flatnonzero([isinstance(row, AreaRow) for row in rows]))

    def _entries(self, columns: Columns) -> tuple[np.ndarray, np.ndarray, Floats]:
        """Column, row and value of each entry."""
        pricer, size, each = self.pricer, self.pricer.size, np.arange(len(columns))
        row, column, own = self._own_rows.entries(columns)
        kept = np.minimum(columns.units, pricer.kept[columns.site])
        keeping = np.flatnonzero(kept)
        parts = (
            (columns.owner, pricer.city[columns.pair], np.ones(len(columns.pair))),
            (each, size + columns.site, np.ones(len(each))),
            (each, np.full(len(each), 2 * size), columns.units),
            (keeping, np.full(len(keeping), 2 * size + 1), kept[keeping]),
            (column, self._fixed_rows + row, own),
        )
        owners, rows, values = map(np.concatenate, zip(*parts, strict=True))
        return owners, rows, values

    def _usable(self, columns: Columns) -> Mask:
        fitting = (columns.units >= self.least[columns.site]) & (columns.units <= self.most[columns.site])
        return fitting & (columns.sums(~self.allowed[columns.pair]) == 0)

    def _add_columns(self, columns: Columns, duals: Floats | None = None) -> int:
        """Adds the columns or, given `duals`, only those of negative reduced cost. Returns how many."""
        owners, rows, values = self._entries(columns)
        costs = self.pricer.costs(columns)
        if duals is not None:
            wanted = (costs - np.bincount(owners, duals[rows] * values, len(columns))) * self._scale < -2e-7
            entries = wanted[owners]
            owners, rows, values = (np.cumsum(wanted) - 1)[owners[entries]], rows[entries], values[entries]
            columns, costs = columns.take(wanted), costs[wanted]
        count, order = len(columns), np.argsort(owners, kind="stable")
        if count:
            upper = np.where(self._usable(columns), math.inf, 0.0) if duals is None else np.full(count, math.inf)
            matrix = len(order), np.searchsorted(owners[order], np.arange(count)), rows[order], values[order]
            self._highs.addCols(count, costs * self._scale, np.zeros(count), upper, *matrix)
            self.columns += columns
            self._is_artificial = np.concatenate((self._is_artificial, np.zeros(count, np.bool_)))
        return count

    def _set_basis(self, columns: Mask, rows: Mask) -> None:
        column_codes = np.zeros(len(self._is_artificial), np.int8)
        column_codes[np.flatnonzero(~self._is_artificial)[: len(columns)]] = columns
        row_codes = np.where(np.isfinite(self._upper), _UPPER, _LOWER)
        row_codes[len(rows) :] = _BASIC
        row_codes[np.flatnonzero(rows)] = _BASIC
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = _STATUSES[column_codes].tolist(), _STATUSES[row_codes].tolist()
        basis.alien = bool(columns.sum() + (row_codes == _BASIC).sum() != len(row_codes))
        self._highs.setBasis(basis)

    def _run(self) -> bool:
        highs = self._highs
        for _ in range(2):
            highs.run()
            self.work += (highs.getInfoValue("simplex_iteration_count")[1] + 20) * len(self._is_artificial) + 8_000
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self.value = highs.getObjectiveValue() / self._scale
                return True
            highs.clearSolver()
        return False

    def evaluate(self, prices: Floats) -> tuple[float, Columns]:
        """The Lagrangian bound at any prices, and the columns that attain it."""
        pricer, size = self.pricer, self.pricer.size
        sides = np.where(prices > 0, self._lower, self._upper)
        prices = np.where(np.isfinite(sides), prices, 0.0)
        # At no more than these, no pair that the problem leaves out could earn anything.
        prices[:size], prices[size : 2 * size] = np.minimum(prices[:size], pricer.problem.beyond), 0
        terms = prices * np.where(prices != 0, sides, 0.0)
        charges, rewards, penalties = self._own_rows.charges(prices[self._fixed_rows :])
        profit = prices[pricer.city] - self._cost - charges
        unit_price = prices[2 * size] - pricer.unit_cost + rewards
        self.work -= pricer.search_work
        columns, limits = pricer.price(profit, unit_price, prices[2 * size + 1], self.least, self.most, penalties)
        earned = np.where(self.least > 0, limits, np.maximum(limits, 0))
        self.work += len(profit) + pricer.search_work
        if np.isneginf(earned).any():
            return math.inf, columns
        error = _ROUNDING * (np.abs(terms).sum() + np.abs(earned).sum())
        return math.fsum(np.concatenate((terms, -earned)).tolist()) - error, columns

    def generate(self, prune_above: float, precision: float = 1e-9, rounds: int = 10_000) -> bool:
        """Adds columns for `rounds`, or until the bound passes `prune_above` or is within `precision` of the value.

        False if the solution is of no use: HiGHS failed, or artificial variables stayed at the highest penalty.
        """
        centre = self.evaluate(self.prices)[0] if self.centred else -math.inf
        smoothing = self._params.smoothing[self.centred]
        for _ in range(rounds):
            if self.bound > prune_above:
                return True
            if not self._run():
                return False
            solution = self._highs.getSolution()
            duals = np.array(solution.row_dual) / self._scale
            if len(self.columns) > 4 * self._fixed_rows:
                self._drop_columns(solution)
                self._run()
            added = 0
            for weight in (smoothing, 0.0) if centre > -math.inf else (0.0,):
                prices = weight * self.prices + (1 - weight) * duals
                bound, columns = self.evaluate(prices)
                if bound > centre:
                    centre, self.prices = bound, prices
                    self.bound, self.centred = max(self.bound, bound), True
                if self.bound > prune_above or self.value - centre <= precision * abs(self.value):
                    break
                if added := self._add_columns(columns, duals):
                    break
            if not added and self.bound <= prune_above:
                if self._read_amounts():
                    return True
                if not self._raise_penalty():
                    return False
        return self._run() and self._read_amounts()

    def _read_amounts(self) -> bool:
        values = np.array(self._highs.getSolution().col_value)
        self.amounts = values[~self._is_artificial]
        return bool(values[self._is_artificial].max() < 1e-7)

    def _raise_penalty(self) -> bool:
        self._penalty *= 8
        places = np.flatnonzero(self._is_artificial)
        self._highs.changeColsCost(len(places), places, np.full(len(places), self._penalty * self._scale))
        return self._penalty < 1e5 * (self.pricer.worst_value + 1)

    def _basic(self) -> tuple[Mask, Mask]:
        variables = self._highs.getBasicVariables()[1]
        columns, rows = np.zeros(len(self._is_artificial), np.bool_), np.zeros(len(self._lower), np.bool_)
        columns[variables[variables >= 0]] = rows[-1 - variables[variables < 0]] = True
        return columns[~self._is_artificial], rows

    def _promising(self, solution: Any, count: int) -> Mask:
        """The basic columns, and the usable ones nearest to entering."""
        reduced = np.where(self._usable(self.columns), np.array(solution.col_dual)[~self._is_artificial], math.inf)
        wanted = self._basic()[0]
        nearest = np.argsort(reduced, kind="stable")[:count]
        wanted[nearest[np.isfinite(reduced[nearest])]] = True
        return wanted

    def _drop_columns(self, solution: Any) -> None:
        wanted = self._promising(solution, 2 * self._fixed_rows)
        places = np.flatnonzero(~self._is_artificial)[~wanted]
        self._highs.deleteCols(len(places), places)
        self.columns, self._is_artificial = self.columns.take(wanted), np.delete(self._is_artificial, places)

    @property
    def unit_price(self) -> float:
        return -float(self.prices[2 * self.pricer.size])

    def flows(self) -> tuple[Floats, Floats]:
        """The program's share of each pair, and its units at each site."""
        columns = self.columns
        shares = sums_by(columns.pair, self.amounts.repeat(columns.count), len(self.allowed))
        return shares, sums_by(columns.site, self.amounts * columns.units, self.pricer.size)

    def solution_with(self, layout: Ints) -> Solution | None:
        """A layout rounded from the program's solution, with its units. None if it is incomplete or breaks a rule."""
        if layout.min() < 0:
            return None
        return with_either_units(self.pricer.problem, layout, np.rint(self.flows()[1]).astype(np.int64))

    def prices_without_sites(self, rounds: int) -> tuple[Floats, float]:
        """The dual prices of each city and of a unit, if a site may be used many times. They give no bound."""
        size = self.pricer.size
        self._highs.changeRowsBounds(size, np.arange(size, 2 * size), np.full(size, -math.inf), np.full(size, math.inf))
        self.generate(math.inf, -math.inf, rounds)
        duals = np.array(self._highs.getSolution().row_dual) / self._scale
        return duals[:size], -float(duals[2 * size])

    def snapshot(self) -> Node:
        """The node as it stands, less the idle cuts and the unpromising columns."""
        wanted = self._promising(self._highs.getSolution(), self._params.columns_per_city * self.pricer.size)
        basic_columns, basic_rows = self._basic()
        rows = np.ones(len(basic_rows), np.bool_)
        cuts = self._fixed_rows + self._own_rows.cuts
        rows[cuts] = ~basic_rows[cuts]
        own_rows = tuple(compress(self.rows, rows[self._fixed_rows :]))
        basic = basic_columns[wanted], basic_rows[rows]
        return Node(self.allowed, own_rows, self.columns.take(wanted), self.bound, self.prices[rows], basic)
