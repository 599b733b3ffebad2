"""A layout is the site of each city. The units follow from it, so search and bounds work on layouts alone."""

import math

import numpy as np
from numpy.typing import NDArray

from pam_core.model.scenario import Formulation
from pam_core.solving.problem.arrays import Ints, Problem, Solution

UNSERVED = -1


def units_for(load: Ints, capacity: Ints) -> Ints:
    return -(-load // np.maximum(capacity, 1))


def kept_units(problem: Problem) -> Ints:
    """The installed units that the other rules allow to stay."""
    return np.minimum(problem.installed, problem.max_units)


def least_kept(problem: Problem) -> int:
    """How many installed units must stay where they are."""
    return max(0, int(problem.installed.sum()) - problem.max_moves)


def rank_table(problem: Problem) -> NDArray[np.int16]:
    """[home, site]: the site's place in the city's pairs, from 1; 0 where the pair is not usable."""
    ranks = np.zeros((problem.size, problem.size), dtype=np.int16)
    ranks[problem.home, problem.site] = np.arange(len(problem.home)) - problem.first_pair[problem.home] + 1
    return ranks


def layout_of(problem: Problem, solution: Solution) -> Ints:
    layout = np.full(problem.size, UNSERVED)
    layout[solution.home] = solution.site
    return layout


def value_of(problem: Problem, solution: Solution | None) -> float:
    """The objective of models 1–4 and of fewest units; infinite without a solution."""
    if solution is None:
        return math.inf
    if problem.total_units is None:
        return float(solution.units.sum())
    return cost_of(problem, solution)


def cost_of(problem: Problem, solution: Solution) -> float:
    return float(problem.cost[layout_of(problem, solution)[problem.home] == problem.site].sum())


def complete(problem: Problem, layout: Ints, units: Ints | None = None) -> Solution | None:
    """The layout with its units, surplus ones included, or None if it breaks a rule. `units` are a least number."""
    layout = np.array(layout, dtype=np.int64)
    served = layout != UNSERVED
    load = np.bincount(layout[served], problem.demand[served], problem.size).astype(np.int64)
    used = np.bincount(layout[served], minlength=problem.size) > 0
    needed = np.maximum(np.maximum(units_for(load, problem.capacity), used), problem.min_units)
    units = needed if units is None else np.maximum(units, needed)
    total = problem.total_units
    if total is None:
        to_refill = max(0, least_kept(problem) - int(np.minimum(units, problem.installed).sum()))
        total = max(int(units.sum()) + to_refill, int(problem.installed.sum()))
    _place_surplus(problem, layout, load, units, total)
    home = np.flatnonzero(layout != UNSERVED)
    solution = Solution(units, home, layout[home], problem.demand[home])
    return solution if units.sum() == total and _keeps_rules(problem, layout, solution) else None


def _place_surplus(problem: Problem, layout: Ints, load: Ints, units: Ints, total: int) -> None:
    """Leave installed units where they are, then relieve the busiest hosts, then open the largest cities."""
    kept = kept_units(problem)
    room = problem.max_units.copy()
    if problem.host_serves_itself:
        room[(units == 0) & (problem.demand > problem.capacity)] = 0
    while (surplus := total - int(units.sum())) > 0:
        free = units < room
        wanted = free & (units < kept)
        if problem.host_serves_itself and np.minimum(units, kept).sum() >= least_kept(problem):
            wanted &= units > 0
        choices = next((mask for mask in (wanted, free & (units > 0), free) if mask.any()), None)
        if choices is None:
            return
        strain = np.where(units > 0, load / np.maximum(units * problem.capacity, 1), problem.demand)
        sites = np.flatnonzero(choices)
        sites = sites[np.argsort(-strain[sites], kind="stable")[: max(1, surplus // 8)]]
        if problem.host_serves_itself:
            opened = sites[units[sites] == 0]
            layout[opened] = opened
        units[sites] += 1


def _keeps_rules(problem: Problem, layout: Ints, solution: Solution) -> bool:
    units = solution.units
    load = np.bincount(solution.site, solution.exams, problem.size)
    hosts = np.flatnonzero(units)
    return bool(
        (len(solution.home) == problem.size or problem.formulation == Formulation.MAX_COVERAGE)
        and (layout[problem.home] == problem.site).sum() == len(solution.home)
        and (load <= units * problem.capacity).all()
        and (units <= problem.max_units).all()
        and np.minimum(units, problem.installed).sum() >= least_kept(problem)
        and not (problem.host_serves_itself and (layout[hosts] != hosts).any())
    )
