"""Looks for better solutions by four methods in turn. It counts work, never time."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pam_core.solving.problem.arrays import Mask, Problem, Solution
from pam_core.solving.problem.layout import layout_of
from pam_core.solving.problem.score import total_cost, value_of
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.annealing import Annealer
from pam_core.solving.search.areas import area_around, groups_of, part_of, with_part
from pam_core.solving.search.tiling import Tiler, can_tile

_WORK_PER_CITY_SWEEP = 6
"""Annealing in the units of `Master.work`, of which a core does some 15 million a second."""
_SHARES, _FEWEST_SHARES = (0.15, 0.35, 0.5), (0.5, 0.45, 0.05)
"""Of the work: annealing the whole map, annealing an area, solving an area exactly."""
_NARROWEST_TILED_GAP, _GAP_OF_EQUAL_SHARE, _MOST_TILING_SHARE = 0.02, 0.04, 4.0
"""Tiling comes on top of those, and pays where the gap is wide."""
_TILING_PATIENCE = 60_000_000
"""Work without a better solution that halves tiling's share: some maps do not suit it."""
_RESTART_SHARE = 0.3
"""Of tiling: the whole map afresh. The rest goes to areas."""
_TILED_CITIES = 50, 110
_AREA_CITIES, _AREA_SWEEPS = 50, 2_500
_EXACT_WORK = 2_000_000
_FEWEST_EXACT_CITIES, _MOST_EXACT_CITIES = 20, 150


class Improver:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._random = problem, np.random.default_rng(seed)
        self._annealer = Annealer(problem, seed)
        self._sweeps, self._exact_size = 300, 40.0
        self._current: Solution | None = None
        """Where areas are cut from: the best solution, or one a little worse that may lead further."""
        self._spent = [0, 0, 0]
        self._tiler = Tiler(problem, seed) if can_tile(problem) else None
        self._restart_work = self._tiled_at_last_gain = 0
        self.bound = 0.0

    @property
    def best(self) -> Solution | None:
        return self._annealer.best

    @property
    def work(self) -> int:
        return sum(self._spent) + (self._tiler.work if self._tiler else 0)

    def offer(self, solution: Solution | None) -> bool:
        better = self._annealer.offer(solution)
        if better:
            self._current = solution
        return better

    def step(self) -> Iterator[Solution]:
        """One run of one method; yields each new best solution."""
        fewest = self._problem.total_units is None
        shares = _FEWEST_SHARES if fewest else _SHARES
        method = int(np.argmin(np.divide(self._spent, shares)))
        if method == 0 or self._current is None or self._sweeps < 3_000:
            yield from self._anneal_all()
        elif self._tiler is not None and self._is_turn_of(self._tiler):
            for solution in self._tile(self._tiler, self._current):
                self._tiled_at_last_gain = self._tiler.work
                yield solution
        else:
            yield from self._consider(self._redo_area(self._current, self._solve if method == 2 else self._anneal))

    def _consider(self, found: Solution | None) -> Iterator[Solution]:
        if found is None:
            return
        if value_of(self._problem, found) <= value_of(self._problem, self._current):
            self._current = found
        if self.offer(found):
            yield found

    def _is_turn_of(self, tiler: Tiler) -> bool:
        gap = self._gap()
        share = min((gap / _GAP_OF_EQUAL_SHARE) ** 2, _MOST_TILING_SHARE)
        share /= 1 + (tiler.work - self._tiled_at_last_gain) / _TILING_PATIENCE
        return gap > _NARROWEST_TILED_GAP and tiler.work < share * sum(self._spent)

    def _tile(self, tiler: Tiler, solution: Solution) -> Iterator[Solution]:
        if self._restart_work > _RESTART_SHARE * tiler.work:
            area = self._area(solution, self._random.uniform(*_TILED_CITIES))
            yield from self._consider(tiler.redo(solution, area))
            return
        # A fresh plan is worth going on from even if it is dearer: its last few sites are seldom its best.
        before = tiler.work
        fresh = tiler.afresh(solution, value_of(self._problem, self.best) * (1 + min(2 * self._gap(), 0.25)))
        self._restart_work += tiler.work - before
        self._current = fresh or solution
        yield from self._consider(fresh)

    def _gap(self) -> float:
        value = value_of(self._problem, self.best)
        return 1 - self.bound / value if self.bound and value else 0.0

    def _anneal_all(self) -> Iterator[Solution]:
        for solution in self._annealer.run(self._sweeps):
            if solution is not None:
                self._current = solution
                yield solution
        self._spent[0] += _WORK_PER_CITY_SWEEP * self._sweeps * self._problem.size
        self._sweeps = min(3 * self._sweeps, 10_000)

    def _area(self, solution: Solution, size: float) -> Mask:
        """Around one or two cities, the dear ones more often."""
        problem, random, gap = self._problem, self._random, self._gap()
        layout = layout_of(problem, solution)
        odds = gap * problem.cost[layout[problem.home] == problem.site] / max(total_cost(problem, solution), 1)
        odds += 0.2 / problem.size
        centres = random.choice(problem.size, 1 + (random.random() > 0.5 + 5 * gap), p=odds / odds.sum()).tolist()
        groups = groups_of(layout)
        return np.logical_or.reduce([area_around(problem, groups, each, int(size / len(centres))) for each in centres])

    def _redo_area(self, solution: Solution, method: Callable[[Problem, Solution], Solution | None]) -> Solution | None:
        """The wider the gap, the more the costs are shaken."""
        problem, random, gap = self._problem, self._random, self._gap()
        size = self._exact_size if method == self._solve else _AREA_CITIES * random.uniform(0.6, 1.6)
        area = self._area(solution, size)
        part, start = part_of(problem, solution, area)
        if gap > 0.03:
            shake = min(gap, 0.5)
            part = replace(part, cost=np.rint(part.cost * random.uniform(1 - shake, 1 + shake, len(part.cost))))
        found = method(part, start)
        return None if found is None or found is start else with_part(problem, solution, area, found)

    def _anneal(self, part: Problem, start: Solution) -> Solution | None:
        annealer = Annealer(part, int(self._random.integers(2**31)))
        annealer.offer(start)
        for _ in annealer.run(_AREA_SWEEPS):
            pass
        self._spent[1] += _WORK_PER_CITY_SWEEP * _AREA_SWEEPS * part.size
        return annealer.best

    def _solve(self, part: Problem, start: Solution) -> Solution | None:
        tree = Tree(part, start).search(_EXACT_WORK)
        self._spent[2] += tree.master.work + 10_000
        size = self._exact_size * (1.04 if tree.exhausted else 0.95)
        self._exact_size = min(max(size, _FEWEST_EXACT_CITIES), _MOST_EXACT_CITIES)
        return tree.best
