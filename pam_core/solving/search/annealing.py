"""Simulated annealing of whole cities: sets up the arrays and the cooling for the compiled loop in `moves.py`."""

import math
from collections.abc import Iterator

import numpy as np

from pam_core.solving.problem.arrays import Ints, Problem, Solution
from pam_core.solving.problem.layout import UNSERVED, layout_of, rank_table, with_units
from pam_core.solving.problem.score import total_cost
from pam_core.solving.search import moves

_CITY_SWEEPS_PER_CALL = 50_000
"""About 10 ms: how often Python gets to post a plan and look at the clock."""
WORK_PER_CITY_SWEEP = 6


class Annealer:
    """Keeps the best solution over its runs. Runs are measured in sweeps, so a seed fixes the outcome."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self._params = problem, problem.params.annealing
        self.best: Solution | None = None
        self._score = (math.inf, math.inf)
        self._random = np.random.default_rng(seed)
        self._ranks = rank_table(problem)
        self._fewest = problem.total_units is None
        self._costs = np.zeros(len(problem.cost)) if self._fewest else np.array(problem.cost, dtype=np.float64)
        log = np.zeros(8 * problem.size + 16, dtype=np.int64)
        self._fixed = log, self._ranks, self._costs, np.array(problem.site, dtype=np.int64)
        self._stranded = not (problem.may_leave_out or problem.reachable.all())
        if not self._stranded:
            moves.anneal(*self._arrays(self._nearest()), *self._fixed, 0)  # Compiles before callers' clocks start.

    def offer(self, solution: Solution | None) -> bool:
        """Keeps the solution if it beats the best so far, and says whether it did."""
        if solution is None:
            return False
        first = solution.units.sum() if self._fewest else self.problem.demand.sum() - solution.exams.sum()
        score = (float(first), total_cost(self.problem, solution))
        if score >= self._score:
            return False
        self.best, self._score = solution, score
        return True

    def run(self, sweeps: int, *, warm: bool = False, start: Solution | None = None) -> Iterator[Solution | None]:
        """Cools once over `sweeps`, from `start` or the best solution. A `warm` run starts cooler, and stays near it.

        Yields each new best solution, and None now and then so that the caller can look at the clock.
        """
        if self._stranded:
            return
        start = start or self.best
        layout = self._nearest() if start is None else layout_of(self.problem, start)
        cities, sites, state = self._arrays(layout)
        hot, cold = self._temperatures(cities, warm)
        state["temperature"] = hot
        state["pace"] = 0 if self._fewest else max(self._params.price_pace, min(0.1, 30 / sweeps))
        (rise, fall), (lax, strict) = self._params.penalty_pace, self._params.strictness
        state["penalty_pace"] = rise
        state["unit_price"] = state["new_price"] = 1.0 if self._fewest else hot * (100 if warm else 10)
        state["strictness"] = lax
        step = max(1, _CITY_SWEEPS_PER_CALL // self.problem.size)
        # The short second stage removes the last overloads, which a large map always has somewhere.
        stages = (sweeps, cold / hot, strict / lax, fall), (sweeps // 10 + 50, 0.1, 1000.0, 0.0)
        for length, cooling, tightening, relief in stages:
            state["cooling"], state["tightening"] = cooling ** (1 / length), tightening ** (1 / length)
            state["relief"] = relief
            for done in range(0, length, step):
                state["improved"] = 0
                moves.anneal(cities, sites, state, *self._fixed, min(step, length - done))
                found = np.where(cities["best"] == self.problem.size, UNSERVED, cities["best"])
                yield self.best if state["improved"] and self.offer(with_units(self.problem, found)) else None

    def _temperatures(self, cities: np.ndarray, warm: bool) -> tuple[float, float]:
        """From about the cost of an average city down to a small part of an ordinary trip's."""
        if self._fewest:
            return self._params.unit_temperatures
        problem = self.problem
        second = problem.first_pair[:-1][np.diff(problem.first_pair) > 1] + 1
        steps = self._costs[second][self._costs[second] > 0]
        ordinary = float(np.median(steps)) if len(steps) else 1.0
        average = max(float(cities["cost"].mean()), ordinary)
        return average * (0.2 if warm else 1), math.sqrt(ordinary * average) * self._params.cold_share

    def _nearest(self) -> Ints:
        reachable, layout = self.problem.reachable, np.full(self.problem.size, UNSERVED)
        layout[reachable] = self.problem.site[self.problem.first_pair[:-1][reachable]]
        return layout

    def _arrays(self, layout: Ints) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        cities = self._cities(layout)
        return cities, self._sites(cities), self._state()

    def _cities(self, layout: Ints) -> np.ndarray:
        problem = self.problem
        cities = np.zeros(problem.size, moves.CITY)
        cities["demand"], cities["first_pair"] = problem.demand, problem.first_pair[:-1]
        cities["options"] = np.diff(problem.first_pair)
        cities["left_out_cost"] = math.inf
        if problem.may_leave_out:
            cities["left_out_cost"] = (problem.demand + 1) * 20 * (problem.distance.max(initial=0) + 1)
        cities["site"] = np.where(layout == UNSERVED, problem.size, layout)
        cities["cost"] = cities["left_out_cost"]
        served = np.flatnonzero(layout != UNSERVED)
        cities["cost"][served] = self._costs[problem.first_pair[served] + self._ranks[served, layout[served]] - 1]
        return cities

    def _sites(self, cities: np.ndarray) -> np.ndarray:
        problem, size = self.problem, self.problem.size
        sites = np.zeros(size + 1, moves.SITE)
        real = sites[:size]
        real["capacity"], real["per_capacity"] = problem.capacity, 1 / np.maximum(problem.capacity, 1)
        real["least"], real["most"], real["kept"] = problem.min_units, problem.max_units, problem.kept
        real["own"] = cities["site"] == np.arange(size)
        real["own_demand"] = np.where(problem.owed_at_home >= 0, problem.owed_at_home + problem.capacity // 4 + 1, 0)
        sites["load"] = np.bincount(cities["site"], problem.demand, size + 1)
        sites["count"] = np.bincount(cities["site"], minlength=size + 1)
        sites["first"] = cities["previous"] = -1
        first, following, previous = sites["first"], cities["next"], cities["previous"]
        for city, site in enumerate(cities["site"].tolist()):
            following[city] = first[site]
            if first[site] >= 0:
                previous[first[site]] = city
            first[site] = city
        return sites

    def _state(self) -> np.ndarray:
        problem = self.problem
        state = np.zeros(1, moves.STATE)
        state["random"] = self._random.integers(2**63)
        state["least_kept"], state["least_total"] = problem.least_kept, -1
        state["best_cost"], state["best_left_out"] = math.inf, problem.demand.sum() + 1
        if problem.total_units is None:
            state["least_total"] = problem.installed.sum()
            state["budget"] = problem.max_units.sum() if self.best is None else self.best.units.sum()
        else:
            state["budget"] = problem.total_units
        return state
