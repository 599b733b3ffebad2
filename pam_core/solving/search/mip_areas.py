"""Improves a solution by solving one part of the map exactly while the rest stays as it is."""

from dataclasses import replace

import numpy as np

from pam_core.model.scenario import Formulation, Solver
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Goal
from pam_core.solving.mip.referee import Outcome
from pam_core.solving.problem.arrays import Ints, Problem, Solution

_NEAREST = 30
_NODES = 30
_HOPS = 6


class Neighbourhoods:
    """Given the same calls and enough time, gives the same solutions."""

    def __init__(self, problem: Problem, seed: int, solver: Solver = Solver.AUTO) -> None:
        self.problem, self.solver = problem, solver
        self.random = np.random.default_rng(seed)
        self._is_near = problem.place < _NEAREST
        self._near = problem.keeping(self._is_near)

    def around(self, centres: Ints, cities: int) -> np.ndarray:
        """Marks that many cities, the nearest to the centres along usable pairs."""
        near, away = self._near, np.full(self.problem.size, np.inf)
        away[centres] = 0
        for _ in range(_HOPS):
            np.minimum.at(away, near.site, away[near.home] + near.distance)
            np.minimum.at(away, near.home, away[near.site] + near.distance)
        chosen = np.zeros(self.problem.size, dtype=bool)
        chosen[np.lexsort((self.random.random(len(away)), away))[:cities]] = True
        return chosen

    def pick(self, solution: Solution, cities: int) -> np.ndarray:
        """Around one city, or two so that a unit can cross the map; those with most to gain come up most often."""
        problem = self.problem
        cost = np.bincount(solution.home, problem.cost[problem.pair_index(solution.home, solution.site)], problem.size)
        unserved = (problem.demand - solution.served) * (np.diff(problem.first_pair) > 0)
        idle = problem.capacity * solution.units - solution.load
        centres = [self._draw(np.sqrt(cost) if self.random.random() < 0.5 else unserved)]
        if self.random.random() < 0.4:
            centres.append(self._draw(idle))
        return self.around(np.array(centres), cities)

    def _draw(self, weights: np.ndarray) -> int:
        chances = weights + 0.2 * weights.mean() + 1e-9
        return int(self.random.choice(len(chances), p=chances / chances.sum()))

    def solve(self, solution: Solution, area: np.ndarray, seconds: float, *, all_served: bool = True) -> Outcome:
        """`all_served` says that no more exams can be served, so only travel is left to improve."""
        part = self._part(solution, area)
        if part.total_units is None:
            # With no start the engine lands on another plan of as many units, and so the search moves on.
            count = float(solution.units.sum())
            return run_mip(part, seconds, solver=self.solver, cutoff=count, node_limit=_NODES)
        served = int(solution.exams.sum()) if part.formulation == Formulation.MAX_COVERAGE else 0
        if not all_served:
            reward = 20 * (np.ceil(part.distance.max(initial=0)) + 1)
            part = replace(part, cost=part.cost - reward * part.demand[part.home])
        return run_mip(
            part, seconds, solver=self.solver, goal=Goal.COST, start=solution, least_served=served, node_limit=_NODES
        )

    def _part(self, solution: Solution, area: np.ndarray) -> Problem:
        problem = self.problem
        free = area.copy()
        free[solution.home[area[solution.site]]] = True
        # Split exams cost an engine little, so a wider ring of cities may shift theirs between the hosts.
        ring = free.copy()
        if problem.split_demand:
            ring[self._near.home[area[self._near.site]]] = True
        hosts = solution.units[problem.site] > 0
        pairs = self._is_near & ((free[problem.home] & area[problem.site]) | (ring[problem.home] & hosts))
        pairs[problem.pair_index(solution.home, solution.site)] = True
        return replace(
            problem.keeping(pairs),
            min_units=np.where(area, problem.min_units, solution.units),
            max_units=np.where(area, problem.max_units, solution.units),
        )
