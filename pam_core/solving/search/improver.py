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
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.annealing import Annealer
from pam_core.solving.search.areas import area_around, groups_of, part_of, with_part
from pam_core.solving.search.dropping_units import by_dropping_units
from pam_core.solving.search.tiling import Prices, can_tile, prices_of, tile_from_any_side

_WORK_PER_CITY_SWEEP = 6
"""Annealing in the units of `Master.work`, of which a core does some 15 million a second."""
_SHARES = {"anneal map": 5, "squeeze": 100, "narrow beam": 75, "anneal area": 10, "tree": 10}
_SMALL_MAP_SHARES = _SHARES | {"anneal map": 3, "narrow beam": 15, "wide beam": 55, "tile map": 30}
_CITIES = {"narrow beam": (25, 75), "wide beam": (50, 110), "anneal area": (30, 80), "tree": (25, 75)}
_WIDTHS = {"narrow beam": 200, "wide beam": 1_000, "tile map": 1_000}
_AREA_SWEEPS, _TREE_WORK, _EAGER_SQUEEZING_WORK = 1_500, 1_500_000, 120_000_000
_TRADING = 0.6
"""The share of areas that try one unit more or less."""
_PRICE_PACE, _LOWEST_PRICE, _HIGHEST_PRICE = 1.01, 0.3, 1.7
"""Against the price of a unit in column generation."""
_HEAT = 0.2
"""In prices of a unit: about how much dearer an area may become at the start of a round."""


class Improver:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._seed, self._random = problem, seed, np.random.default_rng(seed)
        self._annealer, self._sweeps = Annealer(problem, seed), 300
        self._free = replace(problem.counting_units(), cost=problem.cost * (problem.total_units is not None))
        self._current: Solution | None = None
        """Where areas are cut from. It may be dearer than the best solution, and have units to spare."""
        self._shares = dict(_SHARES if is_large(problem) or problem.total_units is None else _SMALL_MAP_SHARES)
        self.spent = {name: 0 for name in self._shares if name not in _WIDTHS or can_tile(problem)}
        self._dearness, self._areas_left, self._round = 1.0, problem.size // 2, 0

    @property
    def best(self) -> Solution | None:
        return self._annealer.best

    @property
    def work(self) -> int:
        return sum(self.spent.values())

    @cached_property
    def _prices(self) -> Prices:
        return prices_of(self._problem, self.best)

    def offer(self, solution: Solution | None) -> None:
        if self._annealer.offer(solution):
            self._current = solution

    def step(self) -> Iterator[Solution]:
        """A few runs of whichever methods are behind their share of the work; yields the best solution if it is new."""
        before = self.best
        for _ in range(1 + self._problem.size // 100):
            usable = list(self.spent) if self._current else ["anneal map", "squeeze"]
            usable = [name for name in usable if name != "squeeze" or self._needs_squeezing()]
            method = min(usable, key=lambda name: self.spent[name] / self._shares[name])
            if method in _CITIES and self._current:
                self.spent[method] += self._redo_area(self._current, method) + 10_000 + len(self._free.home) // 10
                continue
            self.spent[method] += {"squeeze": self._squeeze, "tile map": self._tile_map}.get(method, self._anneal_map)()
            break
        if self.best is not None and self.best is not before:
            yield self.best

    def _anneal_map(self) -> int:
        for solution in self._annealer.run(sweeps := self._sweeps):
            self._current = solution or self._current
        self._sweeps = min(3 * sweeps, 10_000)
        return _WORK_PER_CITY_SWEEP * sweeps * self._problem.size

    def _tile_map(self) -> int:
        """A fresh plan is worth going on from even if it is dearer: its last few sites are seldom its best."""
        cutoff = min(value_of(self._problem, self.best), 1e300)
        cutoff += min(2 * self._room_to_gain(), 0.25 * cutoff)
        fresh, work = tile_from_any_side(self._problem, self._prices, _WIDTHS["tile map"], cutoff, self._random)
        self._annealer.offer(fresh)
        self._current = fresh or self._current
        return work

    @cached_property
    def _squeezer(self) -> "Improver | None":
        """Where the units barely suffice within the radius, counting them finds a plan long before costs do."""
        near = self._problem.keeping(self._problem.within_radius).counting_units()
        if self._problem.total_units is None or evidently_infeasible(near):
            return None
        if self.best and self._floor > np.maximum.reduceat(near.cost, near.first_pair[:-1]).sum():
            return None
        squeezer = Improver(near, self._seed)
        squeezer.offer(by_dropping_units(near))
        return squeezer

    def _needs_squeezing(self) -> bool:
        problem, best = self._problem, self.best
        return not (best and problem.within_radius[problem.pairs_of(best)].all()) and self._squeezer is not None

    def _squeeze(self) -> int:
        squeezer = self._squeezer
        assert squeezer is not None
        before = squeezer.work
        list(squeezer.step())
        if squeezer.best:
            self.offer(with_units(self._problem, layout_of(self._problem, squeezer.best)))
        if squeezer.work > 10_000_000 and squeezer._floor > (self._problem.total_units or 0):
            self._shares["squeeze"] = 1  # The prices show that the units can hardly suffice.
        elif self.best and squeezer.work > _EAGER_SQUEEZING_WORK:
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
        area = self._pick_area(current, int(random.uniform(*_CITIES[method])))
        part, start = part_of(self._free, current, area)
        units = int(start.units.sum())
        may_give = units > max(part.min_units.sum(), 1) and most_capacity(part, units - 1) >= part.demand.sum()
        change = int(units < part.max_units.sum()) if to_spare else -int(may_give)
        if random.random() > _TRADING or (method == "wide beam" and not to_spare):
            change = 0
        part = replace(part, total_units=units + change)
        cutoff = total_cost(part, start) - change * self._dearness * self._prices.unit + self._allowance()
        found, work = self._solve_area(part, start, area, method, cutoff)
        if found is None or found is start or total_cost(part, found) > cutoff:
            return work
        joined = with_part(self._free, current, area, found)
        if joined and joined.units.sum() <= current.units.sum() + max(change, 0):
            self._current = joined
            self._annealer.offer(with_units(problem, layout_of(problem, joined)))
        return work

    def _pick_area(self, current: Solution, cities: int) -> Mask:
        """Most often around a host that costs more than its cities' prices warrant; on a small map, or a dear trip."""
        free, prices = self._free, self._prices
        waste = np.bincount(current.site, free.cost[free.pairs_of(current)] - prices.city, free.size)
        odds: np.ndarray = np.maximum(waste + current.units * prices.unit, 0) + 1e-9
        if "tile map" in self.spent and self._random.random() < 0.5:
            odds = np.bincount(current.home, free.cost[free.pairs_of(current)], free.size) + 1e-9
        odds += 0.2 * odds.mean() * (current.units > 0)
        centre = int(self._random.choice(free.size, p=odds / odds.sum()))
        return area_around(free, groups_of(layout_of(free, current)), centre, cities)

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

    def _solve_area(
        self, part: Problem, start: Solution, area: Mask, method: str, cutoff: float
    ) -> tuple[Solution | None, int]:
        if method == "tree":
            tree = Tree(part, start if start.units.sum() == part.total_units else None, cutoff=cutoff).search(
                _TREE_WORK
            )
            return tree.best, tree.master.work
        if method == "anneal area":
            annealer = Annealer(part, int(self._random.integers(2**31)))
            list(annealer.run(_AREA_SWEEPS, start=start))
            return annealer.best, _WORK_PER_CITY_SWEEP * _AREA_SWEEPS * part.size
        prices = Prices(self._prices.city[area], self._prices.unit)
        return tile_from_any_side(part, prices, _WIDTHS[method], cutoff, self._random)
