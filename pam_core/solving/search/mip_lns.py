"""Large neighbourhood search in which the MIP re-solves each neighbourhood. It can split cities and leave exams out."""

from dataclasses import replace
from functools import partial

import numpy as np

from pam_core.model import Solver
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Objective
from pam_core.solving.problem.arrays import Mask, Problem, Solution
from pam_core.solving.search.neighbourhoods import Visits


class MipLNS:
    def __init__(self, problem: Problem, seed: int, solver: Solver = Solver.AUTO) -> None:
        self.problem, self.solver, self.random = problem, solver, np.random.default_rng(seed)
        self._visits = Visits(problem.size)
        self._is_near = problem.place < problem.params.mip_lns.nearest_sites
        self._near = problem.keeping(self._is_near)

    def step(self, solution: Solution, cities: int, seconds: float, *, serve_more: bool = False) -> Solution:
        """Re-solves about `cities` cities of `solution` within `seconds`. `serve_more` puts exams before travel.

        With enough time, the same calls give the same solutions.
        """
        part = self._part(solution, self._pick(solution, cities))
        run = partial(run_mip, seconds=seconds, solver=self.solver, node_limit=self.problem.params.mip_lns.nodes)
        if part.total_units is None:
            # With no start the engine lands on another plan of as many units, and so the search moves on.
            return run(part, cutoff=float(solution.units.sum())).solution or solution
        if serve_more:
            reward = 20 * (np.ceil(part.distance.max(initial=0)) + 1)
            part = replace(part, cost=part.cost - reward * part.demand[part.home])
        served = int(solution.exams.sum()) if part.may_leave_out else 0
        return run(part, objective=Objective.COST, start=solution, least_served=served).solution or solution

    def _pick(self, solution: Solution, cities: int) -> Mask:
        """Around one city, or two so that a unit can cross the map; those with most to gain come up most often."""
        problem, near, away = self.problem, self._near, np.full(self.problem.size, np.inf)
        cost = np.bincount(solution.home, problem.cost[problem.pairs_of(solution)], problem.size)
        unserved = (problem.demand - solution.served) * problem.reachable
        idle = problem.capacity * solution.units - solution.load
        if problem.total_units is None:
            # Spare capacity pools across neighbours, so a unit can be saved where they hold much, if not tried lately.
            pooled = np.bincount(near.home, idle[near.site], problem.size) + 1.0
            away[self._draw(pooled * self._visits.discount(0.1))] = 0
        else:
            away[self._draw(np.sqrt(cost) if self.random.random() < 0.5 else unserved)] = 0
            if self.random.random() < 0.4:
                away[self._draw(idle)] = 0
        for _ in range(problem.params.mip_lns.hops):
            np.minimum.at(away, near.site, away[near.home] + near.distance)
            np.minimum.at(away, near.home, away[near.site] + near.distance)
        neighbourhood = np.isin(np.arange(problem.size), np.lexsort((self.random.random(len(away)), away))[:cities])
        self._visits.note(neighbourhood)
        return neighbourhood

    def _draw(self, weights: np.ndarray) -> int:
        chances = weights + 0.2 * weights.mean() + 1e-9
        return int(self.random.choice(len(chances), p=chances / chances.sum()))

    def _part(self, solution: Solution, neighbourhood: Mask) -> Problem:
        problem = self.problem
        free = neighbourhood.copy()
        free[solution.home[neighbourhood[solution.site]]] = True
        # Split exams cost an engine little, so a wider ring of cities may shift theirs between the hosts.
        ring = free.copy()
        if problem.split_demand:
            ring[self._near.home[neighbourhood[self._near.site]]] = True
        hosts = solution.units[problem.site] > 0
        pairs = self._is_near & ((free[problem.home] & neighbourhood[problem.site]) | (ring[problem.home] & hosts))
        pairs[problem.pairs_of(solution)] = True
        # Outside the neighbourhood, the units stay as they are.
        least, most = np.where(neighbourhood, (problem.min_units, problem.max_units), solution.units)
        return replace(problem.keeping(pairs), min_units=least, max_units=most)
