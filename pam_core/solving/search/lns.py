"""Improves a plan of whole cities area by area. It counts work, never time.

On a large map only the number of units joins the areas, so units get a price: an area gives one up if that costs less
than the price, and the price then falls until another area takes it.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from pam_core.solving.problem.arrays import Mask, Problem, Solution
from pam_core.solving.problem.bounds import evidently_infeasible, is_large, most_capacity
from pam_core.solving.problem.layout import layout_of, with_units
from pam_core.solving.problem.score import total_cost, value_of
from pam_core.solving.search.annealing import Annealer
from pam_core.solving.search.beam_construction import DualPrices, beam_applies, beam_from_any_side, dual_prices
from pam_core.solving.search.greedy_drop import greedy_drop
from pam_core.solving.search.neighbourhoods import crossover, neighbourhood_around, subproblem_of, with_subsolution
from pam_core.solving.search.operators import OPERATORS, WIDE, WORK_PER_CITY_SWEEP, Subproblem

_SHARES = {"anneal map": 5, "squeeze": 100, "narrow beam": 75, "anneal area": 10, "dive": 200}
_SMALL_MAP_SHARES = _SHARES | {"anneal map": 3, "narrow beam": 15, "wide beam": 55, "tile map": 30, "dive": 60}
_BEAMS = ("narrow beam", "wide beam", "tile map")
_WORK_PER_CITY_BEFORE_DIVING = 50_000
"""The quick methods go first, while almost any area gains."""
_WORK_BEFORE_DIVING_WITH_FINES = 170_000_000
"""Where trips must pass the radius, a dive takes several times as long, and the beams do better at first."""
_DIVED = 0.3
"""Each dive leaves its cities this share of their odds of being the next one's centre."""
_EAGER_SQUEEZING_WORK, _MODEST_TRIP = 120_000_000, 2
"""At first no city's trips may add up to more than so many units' exams, all at the longest distance."""
_TAKING = 0.6
"""The share of areas that try a spare unit."""
_PRICE_PACE, _LOWEST_PRICE, _HIGHEST_PRICE = 1.01, 0.3, 1.7
"""Against the price of a unit in column generation."""
_HEAT = 0.2
"""In prices of a unit: about how much dearer an area may become at the start of a round."""


class LNS:
    def __init__(self, problem: Problem, seed: int, *, may_dive: bool = True) -> None:
        """`briefly` leaves out the dives, each of which takes a second or more."""
        self._problem, self._seed, self._random = problem, seed, np.random.default_rng(seed)
        self._annealer, self._sweeps = Annealer(problem, seed), 300
        self._free = replace(problem.counting_units(), cost=problem.cost * (problem.total_units is not None))
        self._current: Solution | None = None
        """Where areas are cut from. It may be dearer than the best solution, and have units to spare."""
        self._shares = dict(_SHARES if is_large(problem) or problem.total_units is None else _SMALL_MAP_SHARES)
        self.spent = {name: 0 for name in self._shares if name not in _BEAMS or beam_applies(problem)}
        if not may_dive or problem.total_units is None:
            del self.spent["dive"]
        self._dives, self._modest = np.zeros(problem.size), True
        self._offered: Solution | None = None
        self._dearness, self._areas_left, self._round = 1.0, problem.size // 2, 0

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
        """Takes the better places of both it and the best, so that two searches add up their gains."""
        if solution is None or solution is self._offered or solution is self.best:
            return
        self._offered = solution
        if self.best and self._problem.total_units is not None:
            solution = crossover(self._problem, solution, self.best)
        if self._annealer.offer(solution):
            self._current = solution

    def step(self) -> Iterator[Solution]:
        """A few runs of whichever methods are behind their share of the work; yields the best solution if it is new."""
        before = self.best
        for _ in range(1 + self._problem.size // 100):
            method = min(filter(self._may_run, self.spent), key=lambda name: self.spent[name] / self._shares[name])
            if method in OPERATORS and self._current:
                self.spent[method] += self._redo_area(self._current, method) + 10_000 + len(self._free.home) // 10
            else:
                on_the_map = {"squeeze": self._squeeze, "tile map": self._tile_map, "anneal map": self._anneal_map}
                self.spent[method] += on_the_map[method]()
            if method == "dive" or method not in OPERATORS:
                break
        if self.best is not None and self.best is not before:
            yield self.best

    def _may_run(self, method: str) -> bool:
        if method == "squeeze":
            return self._needs_squeezing()
        if method == "dive":
            others = sum(work for name, work in self.spent.items() if name in OPERATORS and name != "dive")
            if not self._keeps_the_radius():
                return others > _WORK_BEFORE_DIVING_WITH_FINES + 2 * self.spent["dive"]
            return others > _WORK_PER_CITY_BEFORE_DIVING * self._problem.size
        return self._current is not None or method == "anneal map"

    def _anneal_map(self) -> int:
        for solution in self._annealer.run(sweeps := self._sweeps):
            self._current = solution or self._current
        self._sweeps = min(3 * sweeps, 10_000)
        return WORK_PER_CITY_SWEEP * sweeps * self._problem.size

    def _tile_map(self) -> int:
        """A fresh plan is worth going on from even if it is dearer: its last few sites are seldom its best."""
        cutoff = min(value_of(self._problem, self.best), 1e300)
        cutoff += min(2 * self._room_to_gain(), 0.25 * cutoff)
        fresh, work = beam_from_any_side(self._problem, self._prices, WIDE, cutoff, self._random)
        self._annealer.offer(fresh)
        self._current = fresh or self._current
        return work

    @cached_property
    def _squeezer(self) -> "LNS | None":
        """Where the units barely suffice within the radius, counting them finds a plan long before costs do."""
        near = self._problem.keeping(self._problem.within_radius).counting_units()
        if self._problem.total_units is None or evidently_infeasible(near):
            return None
        if self.best and self._floor > np.maximum.reduceat(near.cost, near.first_pair[:-1]).sum():
            return None
        if self._modest:
            # Blind to cost, it would send a capital to a village, in a packing too tight to undo.
            most = _MODEST_TRIP * near.capacity.max() * near.distance.max()
            near = near.keeping((near.demand[near.home] * near.distance <= most) | (near.place == 0))
        squeezer = LNS(near, self._seed)
        squeezer.offer(greedy_drop(near))
        return squeezer

    def _keeps_the_radius(self) -> bool:
        return self.best is not None and bool(self._problem.within_radius[self._problem.pairs_of(self.best)].all())

    def _needs_squeezing(self) -> bool:
        return not self._keeps_the_radius() and self._squeezer is not None

    def _squeeze(self) -> int:
        squeezer = self._squeezer
        assert squeezer is not None
        before = squeezer.work
        list(squeezer.step())
        if squeezer.best:
            self.offer(with_units(self._problem, layout_of(self._problem, squeezer.best)))
        hopeless = squeezer.work > 10_000_000 and squeezer._floor > (self._problem.total_units or 0)
        tired = squeezer.work > _EAGER_SQUEEZING_WORK
        if self._modest and (hopeless or tired):
            self._modest = False
            del self._squeezer
            if self._squeezer:
                self._squeezer.offer(squeezer.best)
        elif hopeless:
            self._shares["squeeze"] = 1
        elif self.best and tired:
            self._shares["squeeze"] = 25
        return squeezer.work - before

    @property
    def _floor(self) -> float:
        """About the bound of column generation."""
        return float(self._prices.city.sum()) - self._prices.unit * (self._problem.total_units or 0)

    def _room_to_gain(self) -> float:
        return max(value_of(self._problem, self.best) - self._floor, 0.0)

    def _redo_area(self, current: Solution, method: str) -> int:
        problem, random, total = self._problem, self._random, self._problem.total_units
        to_spare = total is not None and current.units.sum() < total
        dearness = self._dearness / _PRICE_PACE if to_spare else self._dearness * _PRICE_PACE
        self._dearness = min(max(dearness, _LOWEST_PRICE), _HIGHEST_PRICE)
        area = self._pick_area(current, method)
        part, start = subproblem_of(self._free, current, area)
        units = int(start.units.sum())
        may_give = units > max(part.min_units.sum(), 1) and most_capacity(part, units - 1) >= part.demand.sum()
        change = int(units < part.max_units.sum()) if to_spare else -int(may_give)
        change *= random.random() < (_TAKING if to_spare else OPERATORS[method].giving)
        part = replace(part, total_units=units + change)
        cutoff = total_cost(part, start) - change * self._dearness * self._prices.unit
        cutoff += -1e-6 if method == "dive" else self._allowance()
        found, work = OPERATORS[method].solve(Subproblem(part, start, self._prices.of(area), cutoff), random)
        if found is None or found is start or total_cost(part, found) > cutoff:
            return work
        joined = with_subsolution(self._free, current, area, found)
        if joined and joined.units.sum() <= current.units.sum() + max(change, 0):
            self._current = joined
            self._annealer.offer(with_units(problem, layout_of(problem, joined)))
        return work

    def _pick_area(self, current: Solution, method: str) -> Mask:
        """Most often around a host that costs more than its cities' prices warrant; on a small map, or a dear trip."""
        free, prices = self._free, self._prices
        waste = np.bincount(current.site, free.cost[free.pairs_of(current)] - prices.city, free.size)
        odds: np.ndarray = np.maximum(waste + current.units * prices.unit, 0) + 1e-9
        if "tile map" in self.spent and self._random.random() < 0.5:
            odds = np.bincount(current.home, free.cost[free.pairs_of(current)], free.size) + 1e-9
        odds += 0.2 * odds.mean() * (current.units > 0)
        if diving := method == "dive":
            odds *= _DIVED ** (self._dives - self._dives.min()).clip(0, 20)
        centres = self._random.choice(free.size, 4 if diving else 1, p=odds / odds.sum())
        area = neighbourhood_around(free, current, centres, int(self._random.uniform(*OPERATORS[method].cities)))
        self._dives += area & diving
        return area

    def _allowance(self) -> float:
        """How much dearer the next area may become. The first round is cold; each later one cools, and is longer."""
        if self._problem.total_units is None:
            return 1e-6
        self._areas_left -= 1
        if self._areas_left <= 0:
            self._areas_left = self._round = max(int(1.5 * self._round), self._problem.size)
        heat = min(_HEAT * self._dearness * self._prices.unit, 25 * self._room_to_gain() / self._problem.size)
        cooling = max(1.3 * self._areas_left / self._round - 0.3, 0) if self._round else 0
        cooling *= "tile map" not in self.spent  # Fresh tilings shake a small map enough.
        return heat * cooling * self._random.exponential() - 1e-6
