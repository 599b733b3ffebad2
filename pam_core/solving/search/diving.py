"""A diving heuristic: rounds column generation's fractional plan a few sites at a time, and re-solves after each step.

It moves spare capacity across hundreds of cities at once, which no small neighbourhood can do. A beam search finishes.
"""

import math
from dataclasses import replace

import numpy as np

from pam_core.solving.problem.arrays import Ints, Mask, Problem, Solution
from pam_core.solving.problem.layout import UNSERVED
from pam_core.solving.problem.score import total_cost
from pam_core.solving.proof.columns import Columns, Pricer
from pam_core.solving.proof.cuts import cuts_of
from pam_core.solving.proof.master import Master, Node, root_node
from pam_core.solving.proof.rows import Row
from pam_core.solving.proof.subgradient import subgradient_ascent
from pam_core.solving.search.beam_construction import DualPrices, beam_applies, beam_from_any_side

_WHOLE = 0.999


class Dive:
    """Looks for a solution cheaper than the cutoff. It proves nothing."""

    def __init__(self, problem: Problem, prices: DualPrices, cutoff: float, random: np.random.Generator) -> None:
        self._problem, self._prices, self._cutoff, self._random = problem, prices, cutoff, random
        self._pricer, self._total, self._params = Pricer(problem), problem.total_units or 0, problem.params.dive
        self._master, self._beam_work, self._reserve, self._price = Master(self._pricer), 0, 0.0, prices.unit
        self._tried: set[bytes] = set()
        self._best: Solution | None = None

    @property
    def work(self) -> int:
        return self._master.work + self._beam_work

    def run(self, start: Solution) -> Solution | None:
        """The best solution found under the cutoff. `start` only provides the first columns."""
        master, fixed = self._master, np.zeros(self._problem.size, np.bool_)
        if not self._solve_root(start) or not (first := self._finish()):
            return self._best
        node, cuts, self._price = master.snapshot(), tuple[Row, ...](), max(master.unit_price, 1e-9)
        room_to_gain = self._cutoff - master.value
        self._reserve = min(self._params.reserve * room_to_gain / self._price, self._params.most_reserve)
        if not self._solve(node) or master.unit_price > 3 * self._price:
            self._reserve /= 3
        per_city = self._reserve / max(first - self._params.last_cities, 1)
        while self._solve(node, cuts) and (undecided := self._finish()) and (step := self._step(fixed, undecided)):
            node, cuts, fixed = step
            self._reserve = min(self._reserve, per_city * max(undecided - self._params.last_cities, 0))
        return self._best

    def _solve_root(self, start: Solution) -> bool:
        master, prices = self._master, np.r_[self._prices.city, np.zeros(self._problem.size), -self._price, 0]
        solved = self._solve(subgradient_ascent(master, replace(root_node(self._pricer, start), prices=prices)))
        for _ in range(self._params.cut_rounds):
            solved = solved and self._solve(master.snapshot(), cuts_of(master))
        return solved

    @property
    def _limit(self) -> float:
        return self._cutoff + 3 * self._price * self._reserve

    def _solve(self, node: Node, cuts: tuple[Row, ...] = ()) -> bool:
        master, self._pricer.most_total = self._master, self._total - self._reserve
        if self.work > self._params.work:
            return False
        master.load(replace(node, bound=0.0))
        master.add_rows(cuts)
        precision, rounds = self._params.precision, self._params.pricing_rounds
        solved = any(master.generate(self._limit, precision, rounds) for _ in range(3))
        return solved and master.bound <= self._limit

    def _finish(self) -> int:
        """Tries to complete the whole columns by a beam search. Returns how many cities are undecided."""
        problem, pricer, master = self._problem, self._pricer, self._master
        whole, layout = master.columns.take(master.amounts > _WHOLE), np.full(problem.size, UNSERVED)
        layout[pricer.city[whole.pair]] = pricer.site[whole.pair]
        rest = layout == UNSERVED
        if 0 < rest.sum() <= self._params.beam_cities and beam_applies(problem) and (found := self._beam(rest, whole)):
            layout[rest] = np.flatnonzero(rest)[found.site]
        if (solution := master.solution_with(layout)) and (cost := total_cost(problem, solution)) < self._cutoff:
            self._best, self._cutoff = solution, cost - 1e-6
        return int(rest.sum())

    def _beam(self, rest: Mask, whole: Columns) -> Solution | None:
        part = replace(self._problem.of_cities(rest), total_units=self._total - int(whole.units.sum()))
        if not part.reachable.all():
            return None
        cutoff = self._cutoff - self._pricer.costs(whole).sum()
        found, work = beam_from_any_side(part, self._prices.of(rest), self._params.beam_width, cutoff, self._random)
        self._beam_work += work
        return found

    def _step(self, fixed: Mask, undecided: int) -> tuple[Node, tuple[Row, ...], Mask] | None:
        """The next node, the cuts for it and its fixed cities; None at a dead end."""
        master, pricer = self._master, self._pricer
        columns, amounts, value, node = master.columns, master.amounts, master.value, master.snapshot()
        used = np.flatnonzero((amounts > 0.02) & (columns.count > 0))
        used = used[np.argsort(-amounts[used] - 0.1 * self._random.random(len(used)) - (amounts[used] > _WHOLE))]
        pairs_of = np.split(columns.pair, np.cumsum(columns.count))
        options = [(float(amounts[column]), pairs_of[column]) for column in used]
        least, step, sites = math.inf, None, 1 + undecided // self._params.cities_per_site
        for trial in range(self._params.trials):
            pairs, rounded = self._choose(options, fixed, max(1, sites // 2**trial))
            if not rounded:
                break
            taken = np.isin(np.arange(pricer.size), pricer.city[pairs])
            allowed = node.allowed & ~taken[pricer.city] & ~np.isin(pricer.site, pricer.site[pairs])
            allowed[pairs] = True
            if self._solve(replace(node, allowed=allowed)) and (rise := (master.value - value) / rounded**0.5) < least:
                least, step = rise, (master.snapshot(), cuts_of(master), fixed | taken)
                if rise < self._params.fair_rise * self._price:
                    break
        return step

    def _choose(self, options: list[tuple[float, Ints]], fixed: Mask, most: int) -> tuple[Ints, int]:
        """The pairs of the columns to fix, and how many of those are rounded up. These lie apart, and get one try."""
        pricer, busy, chosen, rounded = self._pricer, fixed.copy(), [np.zeros(0, np.int64)], 0
        for amount, pairs in options:
            if rounded == most or (rounded and amount < 0.4):
                break
            whole = amount > _WHOLE
            passed_over = self._random.random() > self._params.fix_chance if whole else pairs.tobytes() in self._tried
            if passed_over or busy[pricer.city[pairs]].any():
                continue
            chosen.append(pairs)
            busy[pricer.city[pairs]] = True
            if not whole:
                self._tried.add(pairs.tobytes())
                busy[pricer.city[pricer.site == pricer.site[pairs[0]]]] = True
                rounded += 1
        return np.concatenate(chosen), rounded
