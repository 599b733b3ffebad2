"""The greedy DROP heuristic for whole cities: each starts at its nearest site, and units are taken away one by one."""

import heapq
import random

import numpy as np

from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.layout import UNSERVED, rank_table, with_units

_NEAREST = 40


def greedy_drop(problem: Problem, seed: int = 0) -> Solution | None:
    """A valid solution, or None where the greedy rule finds none, which proves nothing."""
    draft = _Draft(problem, seed)
    if not draft.fill() and not problem.may_leave_out:
        return None
    draft.drop_units()
    if problem.may_leave_out:
        draft.leave_out()
    elif problem.total_units is not None:
        draft.merge_sites()
    return with_units(problem, np.array(draft.layout))


class _Draft:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        self.demand, self.capacity = problem.demand.tolist(), problem.capacity.tolist()
        self.least, self.most = problem.min_units.tolist(), problem.max_units.tolist()
        self.kept, self.least_kept = problem.kept.tolist(), problem.least_kept
        self.owes = (problem.owed_at_home >= 0).tolist()
        self.options: list[dict[int, float]] = []
        for start, end in zip(problem.first_pair[:-1], problem.first_pair[1:], strict=True):
            near = slice(start, min(end, start + _NEAREST))
            self.options.append(dict(zip(problem.site[near].tolist(), problem.cost[near].tolist(), strict=True)))
        self.layout = [UNSERVED] * problem.size
        self.members: list[list[int]] = [[] for _ in range(problem.size)]
        self.load = [0] * problem.size
        self.units = list(self.least)
        self.total, self.new = sum(self.units), int(np.maximum(problem.min_units - problem.kept, 0).sum())
        shuffled = random.Random(seed).sample(range(problem.size), problem.size)
        self.largest_first = sorted(shuffled, key=lambda city: -self.demand[city])

    def _send(self, city: int, target: int) -> None:
        source, self.layout[city] = self.layout[city], target
        if source != UNSERVED:
            self.members[source].remove(city)
            self._add_load(source, -self.demand[city])
        if target != UNSERVED:
            self.members[target].append(city)
            self._add_load(target, self.demand[city])

    def _add_load(self, site: int, exams: int) -> None:
        self.load[site] += exams
        units = max(self.least[site], int(bool(self.members[site])), -(-self.load[site] // max(self.capacity[site], 1)))
        self.total += units - self.units[site]
        self.new += max(units, self.kept[site]) - max(self.units[site], self.kept[site])
        self.units[site] = units

    def _too_many(self, site: int | None = None) -> bool:
        """Whether units must still go, and one of this site's would help."""
        total = self.problem.total_units
        if total is None or self.total > total:
            return True
        return self.new > total - self.least_kept and (site is None or self.units[site] > self.kept[site])

    def _admits(self, site: int, exams: int) -> bool:
        may_host = self.layout[site] == site or not self.owes[site]
        return may_host and self.load[site] + exams <= self.most[site] * self.capacity[site]

    def fill(self) -> bool:
        for city in self.largest_first:
            if city in self.options[city] and self.demand[city] <= self.most[city] * self.capacity[city]:
                self._send(city, city)
        for city in self.largest_first:
            if self.layout[city] == UNSERVED:
                fitting = (site for site in self.options[city] if self._admits(site, self.demand[city]))
                self._send(city, next(fitting, UNSERVED))
        return UNSERVED not in self.layout

    def drop_units(self) -> None:
        """Take away the unit that is cheapest to lose, while other hosts have room for its cities."""
        before = None
        while self.total != before and self._too_many():
            before = self.total
            queue = [(0.0, site) for site in reversed(self.largest_first) if self.members[site]]
            heapq.heapify(queue)
            while queue and self._too_many():
                _, site = heapq.heappop(queue)
                price, moves = self._cost_of_dropping(site) if self._too_many(site) else (0.0, [])
                if not moves:
                    continue
                if not queue or price <= queue[0][0]:
                    for city, target in moves:
                        self._send(city, target)
                heapq.heappush(queue, (price, site))

    def _movable(self, site: int) -> list[int]:
        """The site's cities, largest first; a host that must serve itself goes only when the site closes."""
        stays = self.owes[site] and self.units[site] > 1
        return sorted((c for c in self.members[site] if not (stays and c == site)), key=lambda c: -self.demand[c])

    def _cost_of_dropping(self, site: int) -> tuple[float, list[tuple[int, int]]]:
        """The price and the moves of doing with one unit less here; no moves if that cannot be done."""
        if self.units[site] <= self.least[site]:
            return 0.0, []
        closing = self.units[site] == 1
        excess = self.load[site] - (self.units[site] - 1) * self.capacity[site]
        price, moves = 0.0, []
        taken: dict[int, int] = {}
        for city in self._movable(site):
            for target, cost in self.options[city].items():
                load = self.load[target] + taken.get(target, 0) + self.demand[city]
                if target != site and self.units[target] and load <= self.units[target] * self.capacity[target]:
                    taken[target] = load - self.load[target]
                    price += cost - self.options[city][site]
                    excess -= self.demand[city]
                    moves.append((city, target))
                    break
            if excess <= 0 and not closing:
                return price, moves
        return (price, moves) if len(moves) == len(self.members[site]) else (0.0, [])

    def merge_sites(self) -> None:
        """Pool the spare room of whole sites until the units suffice: what works when capacity is very tight."""
        if not self._too_many():
            return
        ranks = rank_table(self.problem)
        stuck: set[int] = set()
        while self._too_many():
            sites = [site for site, members in enumerate(self.members) if members and site not in stuck]
            if not sites:
                return
            site = max(sites, key=lambda i: (self._too_many(i), self.units[i] * self.capacity[i] - self.load[i]))
            target = self._merge_target(site, ranks)
            if target is None:
                stuck.add(site)
                continue
            for city in list(self.members[site]):
                self._send(city, target)

    def _merge_target(self, site: int, ranks: np.ndarray) -> int | None:
        members = self.members[site]
        hosts = (each for each in np.flatnonzero(ranks[members].all(axis=0)).tolist() if self.units[each])
        targets = [host for host in hosts if host != site and self._admits(host, self.load[site])]
        if self.least[site] or not targets:
            return None
        pairs = self.problem.first_pair[members, None] + ranks[np.ix_(members, targets)] - 1
        return targets[int(self.problem.cost[pairs].sum(axis=0).argmin())]

    def leave_out(self) -> None:
        """Give up the units that do the fewest exams, then let the cities left out into whatever room remains."""
        while self._too_many():
            sites = [i for i, units in enumerate(self.units) if units > self.least[i] and self._too_many(i)]
            if not sites:
                return
            site = min(sites, key=lambda i: self.load[i] - (self.units[i] - 1) * self.capacity[i])
            units = self.units[site]
            while self.units[site] == units:
                self._send(min(self.members[site], key=lambda city: (city == site, self.demand[city])), UNSERVED)
        for city in self.largest_first:
            for site in self.options[city] if self.layout[city] == UNSERVED else ():
                if self.units[site] and self.load[site] + self.demand[city] <= self.units[site] * self.capacity[site]:
                    self._send(city, site)
                    break
