"""Large neighbourhood search (LNS) for whole cities. It counts work, never time.

Each step frees a neighbourhood of the map and re-solves it with one of the `operators`. Only the number of units joins
the neighbourhoods, so units get a price: a neighbourhood gives one up if that costs less than the price, and the price
then falls until another takes it.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pam_core.solving.problem.arrays import Mask, Problem, Solution
from pam_core.solving.problem.bounds import evidently_infeasible, is_large, most_capacity
from pam_core.solving.problem.layout import layout_of, with_units
from pam_core.solving.problem.score import total_cost, value_of
from pam_core.solving.search.annealing import WORK_PER_CITY_SWEEP, Annealer
from pam_core.solving.search.beam_construction import DualPrices, beam_applies, beam_from_any_side, dual_prices
from pam_core.solving.search.greedy_drop import greedy_drop
from pam_core.solving.search.neighbourhoods import Visits, cities_around, crossover, subproblem_of, with_subsolution
from pam_core.solving.search.operators import Subproblem, operators_of


class LNS:
    """Improves the solutions that it is offered, or finds a first one. The same seed gives the same search."""

    def __init__(self, problem: Problem, seed: int, *, may_dive: bool = True) -> None:
        """A dive takes a second or more, so a caller with little time passes `may_dive=False`."""
        self._problem, self._seed, self._random = problem, seed, np.random.default_rng(seed)
        self._params = params = problem.params.lns
        self._annealer, self._sweeps = Annealer(problem, seed), problem.params.annealing.sweeps
        self._operators, counts_units = operators_of(params), problem.total_units is None
        self._free = replace(problem.counting_units(), cost=problem.cost * (not counts_units))
        """The problem with any number of units."""
        self._current: Solution | None = None
        """Where neighbourhoods are cut from. It may cost more than the best solution, and have units to spare."""
        small, beams = not (is_large(problem) or counts_units), beam_applies(problem)
        self._shares = {
            "anneal_map": 1e-9,  # Once, and again only while there is no plan.
            "feasibility": params.feasibility[0],
            "beam": params.beam[small] * beams,
            "anneal": params.anneal[small],
            "dive": params.dive[small] * (may_dive and not counts_units),
            "restart": params.restart[small] * beams,
        }
        self.spent = {name: 0 for name, share in self._shares.items() if share}
        self._dived, self._limits_travel = Visits(problem.size), True
        self._offered: Solution | None = None
        self._price_factor = 1.0

    @property
    def best(self) -> Solution | None:
        return self._annealer.best

    @property
    def work(self) -> int:
        return sum(self.spent.values())

    @cached_property
    def _prices(self) -> DualPrices:
        return dual_prices(self._problem, self.best)

    def offer(self, solution: Solution | None) -> None:
        """Crosses the solution with the best one, to keep the better places of each."""
        if solution is None or solution is self._offered or solution is self.best:
            return
        self._offered = solution
        if self.best and self._problem.total_units is not None:
            solution = crossover(self._problem, solution, self.best)
        if self._annealer.offer(solution):
            self._current = solution

    def step(self) -> Solution | None:
        """Runs the methods that are behind their share of the work. Returns the best solution if it is new."""
        before = self.best
        for _ in range(1 + self._problem.size // 100):
            method = min(filter(self._may_run, self.spent), key=lambda name: self.spent[name] / self._shares[name])
            if method in self._operators and self._current:
                self.spent[method] += self._resolve(self._current, method) + 10_000 + len(self._free.home) // 10
            else:
                on_the_map = {"feasibility": self._seek_feasibility, "restart": self._restart}
                self.spent[method] += on_the_map.get(method, self._anneal_map)()
            if method == "dive" or method not in self._operators:
                break
        return None if self.best is before else self.best

    def _may_run(self, method: str) -> bool:
        if method == "feasibility":
            return self._needs_feasibility()
        if method == "dive":
            others = sum(work for name, work in self.spent.items() if name in self._operators and name != "dive")
            if not self._keeps_the_radius():
                return others > self._params.work_before_diving_over_radius + 2 * self.spent["dive"]
            return others > self._params.work_per_city_before_diving * self._problem.size
        return self._current is not None or method == "anneal_map"

    def _anneal_map(self) -> int:
        for solution in self._annealer.run(sweeps := self._sweeps):
            self._current = solution or self._current
        self._sweeps = min(3 * sweeps, 10_000)
        return WORK_PER_CITY_SWEEP * sweeps * self._problem.size

    def _restart(self) -> int:
        """Builds the whole map afresh and goes on from there, even if it costs more, to leave a local optimum."""
        problem, params, best = self._problem, self._params, value_of(self._problem, self.best)
        cutoff = best + min(params.restart_gaps * max(best - self._bound_estimate, 0), params.restart_leniency * best)
        fresh, work = beam_from_any_side(problem, self._prices, params.restart_width, cutoff, self._random)
        self._annealer.offer(fresh)
        self._current = fresh or self._current
        return work

    @cached_property
    def _feasibility_lns(self) -> "LNS | None":
        """The feasibility phase: a second LNS that minimises units within the radius, or None where that cannot help.

        Where the units barely suffice, it finds a plan long before a search on costs does.
        """
        near = self._problem.keeping(self._problem.within_radius).counting_units()
        if self._problem.total_units is None or evidently_infeasible(near):
            return None
        if self.best and self._bound_estimate > np.maximum.reduceat(near.cost, near.first_pair[:-1]).sum():
            return None
        if self._limits_travel:
            # Blind to cost, it would send a capital to a village, in a packing too tight to undo.
            most = self._params.feasibility_travel * near.capacity.max() * near.distance.max()
            near = near.keeping((near.demand[near.home] * near.distance <= most) | (near.place == 0))
        phase = LNS(near, self._seed)
        phase.offer(greedy_drop(near))
        return phase

    def _keeps_the_radius(self) -> bool:
        return self.best is not None and bool(self._problem.within_radius[self._problem.pairs_of(self.best)].all())

    def _needs_feasibility(self) -> bool:
        return not self._keeps_the_radius() and self._feasibility_lns is not None

    def _seek_feasibility(self) -> int:
        phase = self._feasibility_lns
        assert phase is not None
        before = phase.work
        phase.step()
        if phase.best:
            self.offer(with_units(self._problem, layout_of(self._problem, phase.best)))
        hopeless = phase.work > 10_000_000 and phase._bound_estimate > (self._problem.total_units or 0)
        overdue = phase.work > self._params.feasibility_work
        if self._limits_travel and (hopeless or overdue):
            self._limits_travel = False
            del self._feasibility_lns
            if self._feasibility_lns:
                self._feasibility_lns.offer(phase.best)
        elif hopeless:
            self._shares["feasibility"] = 1
        elif self.best and overdue:
            self._shares["feasibility"] = self._params.feasibility[1]
        return phase.work - before

    @property
    def _bound_estimate(self) -> float:
        """About the bound that column generation gives."""
        return float(self._prices.city.sum()) - self._prices.unit * (self._problem.total_units or 0)

    def _resolve(self, current: Solution, method: str) -> int:
        """Re-solves one neighbourhood, perhaps with one unit more or less. Returns the work."""
        problem, random, total = self._problem, self._random, self._problem.total_units
        to_spare = total is not None and current.units.sum() < total
        factor = self._price_factor * self._params.price_pace ** (-1 if to_spare else 1)
        self._price_factor = float(np.clip(factor, *self._params.price_range))
        cities = self._pick(current, method)
        part, start = subproblem_of(self._free, current, cities)
        units = int(start.units.sum())
        may_drop = units > max(part.min_units.sum(), 1) and most_capacity(part, units - 1) >= part.demand.sum()
        change = int(units < part.max_units.sum()) if to_spare else -int(may_drop)
        change *= random.random() < (self._params.trade_chance if to_spare else self._operators[method].drop_chance)
        part = replace(part, total_units=units + change)
        cutoff = total_cost(part, start) - change * self._price_factor * self._prices.unit
        # Counting units, most neighbourhoods tie, so a tie is taken too.
        cutoff += 1e-6 if total is None else -1e-6
        found, work = self._operators[method].solve(Subproblem(part, start, self._prices.of(cities), cutoff), random)
        if found is None or found is start or total_cost(part, found) > cutoff:
            return work
        joined = with_subsolution(self._free, current, cities, found)
        if joined and joined.units.sum() <= current.units.sum() + max(change, 0):
            self._current = joined
            self._annealer.offer(with_units(problem, layout_of(problem, joined)))
        return work

    def _pick(self, current: Solution, method: str) -> Mask:
        """Favours hosts that cost more than their cities' prices warrant."""
        free, prices = self._free, self._prices
        waste = np.bincount(current.site, free.cost[free.pairs_of(current)] - prices.city, free.size)
        odds: np.ndarray = np.maximum(waste + current.units * prices.unit, 0) + 1e-9
        odds += 0.2 * odds.mean() * (current.units > 0)
        if diving := method == "dive":
            odds *= self._dived.discount(0.3)
        centres = self._random.choice(free.size, 4 if diving else 1, p=odds / odds.sum())
        size = int(self._random.uniform(*self._operators[method].cities))
        cities = cities_around(free, current, centres, size)
        if diving:
            self._dived.note(cities)
        return cities
