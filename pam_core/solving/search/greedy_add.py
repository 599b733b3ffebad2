"""The greedy ADD heuristic: adds one unit at a time where it does the most exams. It may split a city."""

import numpy as np

from pam_core.solving.problem.arrays import Ints, Problem, Solution
from pam_core.solving.search.tidy import merged, with_spare_units_placed

_NEAREST = 40


def greedy_add(problem: Problem, hint: Solution | None) -> Solution | None:
    """Starts from what the rules allow of the hint, or else from the installed units."""
    draft = _Draft(problem, problem.installed if hint is None else hint.units)
    if hint is not None:
        draft.follow(hint)
    draft.fill(np.flatnonzero(draft.units[draft.near.site] > 0))
    while draft.add_unit():
        pass
    idle = [(problem.home[pair], problem.site[pair], 0) for pair in problem.nearest_for_idle(draft.units)]
    trips = np.array(draft.trips + idle, dtype=np.int64).reshape(-1, 3)
    return with_spare_units_placed(problem, merged(Solution(draft.units, *trips.T)))


class _Draft:
    def __init__(self, problem: Problem, units: Ints) -> None:
        self.problem, self.near = problem, problem.keeping(problem.place < _NEAREST)
        self.units = np.clip(units, problem.min_units, problem.max_units)
        self.waiting, self.room = problem.demand.copy(), problem.capacity * self.units
        self.trips: list[tuple[int, int, int]] = []
        for host in np.flatnonzero(self.units).tolist():
            self._send(host, host, problem.owed_at_home[host])

    def _send(self, home: int, site: int, most: int) -> None:
        exams = min(most, self.waiting[home], self.room[site])
        if exams > 0 and (self.problem.split_demand or exams == self.problem.demand[home]):
            self.trips.append((home, site, exams))
            self.waiting[home] -= exams
            self.room[site] -= exams

    def follow(self, hint: Solution) -> None:
        usable = self.problem.pairs_of(hint) >= 0
        for home, site, exams in zip(hint.home[usable], hint.site[usable], hint.exams[usable], strict=True):
            self._send(home, site, exams if self.problem.split_demand else self.waiting[home])

    def fill(self, pairs: Ints) -> None:
        """Shortest trips first."""
        near = self.near
        pairs = pairs[self.waiting[near.home[pairs]] > 0]
        for pair in pairs[np.argsort(near.distance[pairs], kind="stable")].tolist():
            self._send(near.home[pair], near.site[pair], self.problem.demand[near.home[pair]])

    def add_unit(self) -> bool:
        problem, near = self.problem, self.near
        spare = np.inf if problem.total_units is None else problem.total_units - self.units.sum()
        waiting = self.waiting[near.home]
        gain = np.minimum(np.bincount(near.site, waiting, problem.size), self.room + problem.capacity)
        gain[(self.units >= problem.max_units) | (problem.capacity == 0)] = 0
        gain[(self.units == 0) & (self.waiting < problem.owed_at_home)] = 0
        if spare <= 0 or not gain.any():
            return False
        closeness = np.bincount(near.site, waiting / (1 + near.distance), problem.size)
        site = int(np.argmax(np.where(gain == gain.max(), closeness, -1)))
        # A city that needs many units gets them in one step.
        needed = self.waiting[site] // problem.capacity[site]
        added = int(max(min(needed, spare, problem.max_units[site] - self.units[site]), 1))
        self.units[site] += added
        self.room[site] += added * problem.capacity[site]
        self.fill(np.flatnonzero(near.site == site))
        return True
