"""A limit on the whole fleet's km, which PyVRP does not have.

PyVRP runs with penalties per km that converge on the limit, and a set-packing program combines its tours.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle

import highspy
import numpy as np
import pulp

from pam_core.questions.trucks.problem import KM_SLACK, Stay, Tour
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.routing import Routed

_SECONDS, _NODES = 1.5, 300
_COMBINED, _REMEMBERED = (200, 400, 600), 4_000
_Key = tuple[int, frozenset[Stay]]


@dataclass(frozen=True)
class _Column:
    tour: Tour
    km: float
    worth: float
    uses: dict[int, float]
    """Its share of each row's limit: the km, then a row for each city as a base, as a site and as a town."""


class KmLimit:
    def __init__(self, context: SearchContext) -> None:
        self._context, problem = context, context.problem
        self.km_per_exam = 2 * (problem.max_km + 1) / (context.state.bound + 1)
        self._step, self._was_over = 1.5, False
        self._pin = problem.most_value(problem.servable) + 1
        self._sizes = cycle(_COMBINED)
        self._pool: dict[_Key, _Column] = {}

    def learn(self, routed: Routed) -> None:
        problem = self._context.problem
        is_over = problem.km(routed.best) > problem.max_km
        self._step = max(math.sqrt(self._step), 1.08) if is_over != self._was_over else min(self._step**1.4, 3.0)
        self.km_per_exam = min(self.km_per_exam / self._step if is_over else self.km_per_exam * self._step, 1e4)
        self._was_over = is_over
        self._keep([*routed.others, *routed.best, *self._shortened(routed.best)])

    def combine(self) -> None:
        context = self._context
        self._keep([*context.best, *self._shortened(context.best)])
        if not self._pool:
            return
        present = {key: self._pool[key] for key in map(_key, context.best)}
        ranked = self._ranked()
        self._pool = {key: self._pool[key] for key in ranked[:_REMEMBERED]}
        columns = list((present | {key: self._pool[key] for key in ranked[: next(self._sizes)]}).values())
        model, rows = pulp.LpProblem("tours", pulp.LpMaximize), defaultdict(list)
        taken = {model.add_variable(f"tour_{index}", 0, 1, pulp.LpInteger): each for index, each in enumerate(columns)}
        for variable, column in taken.items():
            for row, share in column.uses.items():
                rows[row].append((variable, share))
        for terms in rows.values():
            model += pulp.LpAffineExpression(terms) <= 1
        model += pulp.LpAffineExpression((each, column.km) for each, column in taken.items()) <= context.problem.max_km
        model.setObjective(pulp.LpAffineExpression((each, column.worth) for each, column in taken.items()))
        start = {variable.name: 1.0 for variable in list(taken)[: len(present)]}
        if found := context.run(model, context.step_seconds(_SECONDS), start=start, nodes=_NODES).solution:
            context.offer(tuple(column.tour for variable, column in taken.items() if found[variable.name]))

    def _shortened(self, tours: Iterable[Tour]) -> list[Tour]:
        """Returns each drivable tour that leaves out one stop of one of these."""
        cuts = ((tour, cut) for tour in tours for cut in range(len(tour.stays)) if len(tour.stays) > 1)
        shorter = (Tour(tour.base, tour.stays[:cut] + tour.stays[cut + 1 :]) for tour, cut in cuts)
        return list(filter(self._context.problem.can_drive, shorter))

    def _keep(self, tours: Iterable[Tour]) -> None:
        problem = self._context.problem
        for tour in tours:
            # With no return, a truck can end its year at any of its stops.
            for length in range(len(tour.stays) if problem.returns else 1, len(tour.stays) + 1):
                part = Tour(tour.base, tour.stays[:length])
                key, km = _key(part), problem.km([part])
                if km <= problem.max_km + KM_SLACK and (key not in self._pool or km < self._pool[key].km):
                    self._pool[key] = self._column(part, km)

    def _column(self, tour: Tour, km: float) -> _Column:
        problem, count = self._context.problem, len(self._context.problem.demand)
        uses = defaultdict(float, {0: km / (problem.max_km + KM_SLACK)})
        uses[1 + tour.base] = 1 / (problem.bases or {})[tour.base]
        for stay in tour.stays:
            uses[1 + count + stay.site] = 1
            for town, exams in stay.serves:
                uses[1 + 2 * count + town] += exams / int(problem.demand[town])
        return _Column(tour, km, problem.gain([tour]) + self._pin * len(problem.pinned & {*tour.sites}), uses)

    def _ranked(self) -> list[_Key]:
        """Sorts the pool by reduced cost in the linear relaxation, the most promising first."""
        keys, columns = list(self._pool), list(self._pool.values())
        count, row_count = len(columns), 1 + 3 * len(self._context.problem.demand)
        starts = np.cumsum([0, *(len(column.uses) for column in columns)])
        rows = np.array([row for column in columns for row in column.uses])
        shares = np.array([share for column in columns for share in column.uses.values()], dtype=float)
        highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off"), ("time_limit", _SECONDS)):
            highs.setOptionValue(option, value)
        highs.addRows(row_count, np.full(row_count, -np.inf), np.ones(row_count), 0, [0] * row_count, [], [])
        costs = np.array([-column.worth for column in columns], dtype=float)
        highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(rows), starts[:-1], rows, shares)
        highs.run()
        reduced = highs.getSolution().col_dual
        return [keys[index] for index in np.argsort(reduced if len(reduced) == count else costs, kind="stable")]


def _key(tour: Tour) -> _Key:
    return tour.base, frozenset(tour.stays)
