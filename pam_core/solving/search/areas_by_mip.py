"""Solves an area exactly with the MIP, which unlike the tree can split cities and leave exams out. The rest stays."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from pam_core.model.scenario import Solver
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Objective
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.problem.arrays import Mask, Problem, Solution
from pam_core.solving.problem.score import is_better, is_valid, rank

SMALL_AREA = 16
_STEP_SECONDS = 0.25
_NEAREST = 30
_NODES = 30
_HOPS = 6


class MipAreas:
    def __init__(self, problem: Problem, seed: int, solver: Solver = Solver.AUTO) -> None:
        self.problem, self.solver, self.random = problem, solver, np.random.default_rng(seed)
        self._visits = np.zeros(problem.size)
        self._is_near = problem.place < _NEAREST
        self._near, self._cities = problem.keeping(self._is_near), float(SMALL_AREA if problem.total_units else 45)

    def improve(self, incumbent: Incumbent, seconds: float) -> None:
        """Redoes areas of the best solution, as large as an engine can do in a moment."""
        problem, end, current = self.problem, time.monotonic() + seconds, None
        while (began := time.monotonic()) < end and incumbent.seconds_left() > 0:
            best = incumbent.best_solution()
            # Counting units, it goes on from its own solution: another one of as many may lead further.
            level = best and current and problem.total_units is None and current.units.sum() <= best.units.sum()
            if (start := best if best and not level and is_valid(problem, best) else current) is None:
                time.sleep(0.02)
                continue
            short = problem.may_leave_out and start.exams.sum() != incumbent.best_bound()
            current = self.redo(start, int(self._cities), 3 * _STEP_SECONDS, serve_more=short)
            if is_better(rank(problem, current), rank(problem, start)):
                incumbent.post_solution(current)
            growth = 1.1 if time.monotonic() - began < _STEP_SECONDS else 0.85
            self._cities = min(max(self._cities * growth, 6), problem.size)

    def redo(self, solution: Solution, cities: int, seconds: float, *, serve_more: bool = False) -> Solution:
        """Given the same calls and enough time, gives the same solutions."""
        part = self._part(solution, self._pick(solution, cities))
        run = partial(run_mip, seconds=seconds, solver=self.solver, node_limit=_NODES)
        if part.total_units is None:
            # With no start the engine lands on another plan of as many units, and so the search moves on.
            return run(part, cutoff=float(solution.units.sum())).solution or solution
        if serve_more:
            reward = 20 * (np.ceil(part.distance.max(initial=0)) + 1)
            part = replace(part, cost=part.cost - reward * part.demand[part.home])
        served = int(solution.exams.sum()) if part.may_leave_out else 0
        return run(part, goal=Objective.COST, start=solution, least_served=served).solution or solution

    def _pick(self, solution: Solution, cities: int) -> Mask:
        """Around one city, or two so that a unit can cross the map; those with most to gain come up most often."""
        problem, near, away = self.problem, self._near, np.full(self.problem.size, np.inf)
        cost = np.bincount(solution.home, problem.cost[problem.pairs_of(solution)], problem.size)
        unserved = (problem.demand - solution.served) * problem.reachable
        idle = problem.capacity * solution.units - solution.load
        if problem.total_units is None:
            # Spare capacity pools across neighbours, so a unit can be saved where they hold much, if not tried lately.
            pooled = np.bincount(near.home, idle[near.site], problem.size) + 1.0
            away[self._draw(pooled * 0.1**self._visits)] = 0
        else:
            away[self._draw(np.sqrt(cost) if self.random.random() < 0.5 else unserved)] = 0
            if self.random.random() < 0.4:
                away[self._draw(idle)] = 0
        for _ in range(_HOPS):
            np.minimum.at(away, near.site, away[near.home] + near.distance)
            np.minimum.at(away, near.home, away[near.site] + near.distance)
        area = np.isin(np.arange(problem.size), np.lexsort((self.random.random(len(away)), away))[:cities])
        self._visits = 0.97 * self._visits + area
        return area

    def _draw(self, weights: np.ndarray) -> int:
        chances = weights + 0.2 * weights.mean() + 1e-9
        return int(self.random.choice(len(chances), p=chances / chances.sum()))

    def _part(self, solution: Solution, area: Mask) -> Problem:
        problem = self.problem
        free = area.copy()
        free[solution.home[area[solution.site]]] = True
        # Split exams cost an engine little, so a wider ring of cities may shift theirs between the hosts.
        ring = free.copy()
        if problem.split_demand:
            ring[self._near.home[area[self._near.site]]] = True
        hosts = solution.units[problem.site] > 0
        pairs = self._is_near & ((free[problem.home] & area[problem.site]) | (ring[problem.home] & hosts))
        pairs[problem.pairs_of(solution)] = True
        return replace(
            problem.keeping(pairs),
            min_units=np.where(area, problem.min_units, solution.units),
            max_units=np.where(area, problem.max_units, solution.units),
        )
