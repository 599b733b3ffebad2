"""Among solutions of equal objective, moves to the one that a manager would expect.

In order: the fewest installed units moved, hosts that serve themselves, little travel, and spare units where the load
is highest. Every step is tried in a fixed order, so the same solution always gives the same result.
"""

import heapq
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pam_core.solving.problem.arrays import Ints, Problem, Solution
from pam_core.solving.problem.layout import units_needed
from pam_core.solving.problem.score import is_better, is_valid, moves, rank

_MOST_TRIES = 300
"""Keeps a stopped solve quick to answer."""
_TIE = 1e-9


def tidy(problem: Problem, solution: Solution) -> Solution:
    """A solution at least as good as `solution`, with its ties broken in the order above."""
    best = with_spare_units_placed(problem, merged(solution)) or solution
    score, tries, changed = _score(problem, best), 0, True
    while changed and tries < _MOST_TRIES:
        changed = False
        for step, places in ((_shifts, _detours), (_swaps, _hosts_sent_away), (_relocations, _hosts)):
            for place in places(problem, best).tolist():
                for candidate in step(problem, best, place) if tries < _MOST_TRIES else ():
                    tries += 1
                    if is_valid(problem, candidate) and is_better(new := _score(problem, candidate), score):
                        best, score, changed = candidate, new, True
                        break
    return with_spare_units_placed(problem, best) or best


def merged(solution: Solution) -> Solution:
    """One row per pair, in order."""
    size = len(solution.units)
    cells, row = np.unique(solution.home * size + solution.site, return_inverse=True)
    return Solution(solution.units, cells // size, cells % size, np.bincount(row, solution.exams).astype(np.int64))


def _score(problem: Problem, solution: Solution) -> tuple[float, ...]:
    travel = solution.exams @ problem.distance[problem.pairs_of(solution)]
    return *rank(problem, solution), moves(problem, solution), len(_hosts_sent_away(problem, solution)), float(travel)


def _hosts(problem: Problem, solution: Solution) -> Ints:
    return np.flatnonzero(solution.units > problem.min_units)


def _hosts_sent_away(problem: Problem, solution: Solution) -> Ints:
    return np.unique(solution.home[(solution.units[solution.home] > 0) & (solution.home != solution.site)])


def _detours(problem: Problem, solution: Solution) -> Ints:
    """Cities that pass a host with room on the way to their own."""
    last = np.zeros(problem.size, dtype=np.int64)
    np.maximum.at(last, solution.home, problem.pairs_of(solution))
    room = np.where(solution.units > 0, problem.capacity * solution.units - solution.load, -1)
    needed = np.minimum(problem.demand, 1) if problem.split_demand else problem.demand
    nearer = np.flatnonzero(np.arange(len(problem.home)) < last[problem.home])
    return np.unique(problem.home[nearer[room[problem.site[nearer]] >= needed[problem.home[nearer]]]])


def _sending(solution: Solution, rows: Ints | list[int], sites: int | list[int]) -> Solution:
    site = solution.site.copy()
    site[rows] = sites
    return merged(replace(solution, site=site))


def _shifts(problem: Problem, solution: Solution, city: int) -> Iterator[Solution]:
    room = np.where(solution.units > 0, problem.capacity * solution.units - solution.load, -1)
    for row in np.flatnonzero(solution.home == city).tolist():
        nearer = problem.site[problem.first_pair[city] : problem.pair_index(city, int(solution.site[row]))]
        for site in nearer[room[nearer] >= solution.exams[row]][:2].tolist():
            yield _sending(solution, [row], site)


def _swaps(problem: Problem, solution: Solution, host: int) -> Iterator[Solution]:
    """The host comes home, and one of the cities it serves takes its place."""
    guests = np.flatnonzero((solution.site == host) & (solution.home != host))
    for row in np.flatnonzero((solution.home == host) & (solution.site != host)).tolist():
        away = int(solution.site[row])
        before = _costs(problem, solution, guests, host) + _costs(problem, solution, np.array([row]), away)
        for guest in guests[_costs(problem, solution, guests, away) <= before + _TIE].tolist():
            yield _sending(solution, [row, guest], [host, away])


def _relocations(problem: Problem, solution: Solution, host: int) -> Iterator[Solution]:
    """All of a host's units and cities move to one of those cities, or to one that has lost an installed unit."""
    rows = np.flatnonzero(solution.site == host)
    if problem.min_units[host] or not len(rows):
        return
    sites = np.concatenate([solution.home[rows], np.flatnonzero(problem.installed > solution.units)])
    costs = _costs(problem, solution, rows, np.append(sites, host)[:, None]).sum(axis=1)
    for site in sites[(costs[:-1] <= costs[-1] + _TIE) & (sites != host)].tolist():
        units = solution.units.copy()
        units[site], units[host] = units[site] + units[host], 0
        yield replace(_sending(solution, rows, site), units=units)


def _costs(problem: Problem, solution: Solution, rows: Ints, sites: Ints | int) -> np.ndarray:
    pairs = problem.pair_index(solution.home[rows], sites)
    return np.where(pairs >= 0, problem.shares_of(solution)[rows] * problem.cost[pairs], np.inf)


def with_spare_units_placed(problem: Problem, solution: Solution) -> Solution | None:
    """Units that no exam needs stay where they are installed, or else relieve the busiest hosts. None if invalid."""
    load, capacity = solution.load, np.maximum(problem.capacity, 1)
    units = units_needed(problem, solution.site, load)
    most = np.where(solution.served_at_home >= problem.owed_at_home, problem.max_units, solution.units)
    total = max(solution.units.sum(), problem.installed.sum()) if problem.total_units is None else problem.total_units
    spare = int(total - units.sum())

    def priority(site: int) -> tuple[bool, float, int, int]:
        pressure = load[site] / (capacity[site] * max(units[site], 1))
        return units[site] >= problem.installed[site], -pressure, -problem.demand[site], site

    waiting = [priority(site) for site in np.flatnonzero(units < most).tolist()] if spare else []
    heapq.heapify(waiting)
    for _ in range(min(spare, np.maximum(most - units, 0).sum())):
        site = heapq.heappop(waiting)[-1]
        units[site] += 1
        if units[site] < most[site]:
            heapq.heappush(waiting, priority(site))
    placed = replace(solution, units=units)
    return placed if is_valid(problem, placed) else None
