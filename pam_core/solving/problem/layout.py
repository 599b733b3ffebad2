"""A layout is the site of each city. The units follow from it, so search and bounds work on layouts alone."""

import numpy as np
from numpy.typing import NDArray

from pam_core.solving.problem.arrays import Ints, Problem, Solution
from pam_core.solving.problem.score import best_of, is_valid

UNSERVED = -1


def rank_table(problem: Problem) -> NDArray[np.int16]:
    """[home, site]: the site's place in the city's pairs, from 1; 0 where the pair is not usable."""
    ranks = np.zeros((problem.size, problem.size), dtype=np.int16)
    ranks[problem.home, problem.site] = problem.place + 1
    return ranks


def layout_of(problem: Problem, solution: Solution) -> Ints:
    layout = np.full(problem.size, UNSERVED)
    layout[solution.home] = solution.site
    return layout


def units_needed(problem: Problem, sites: Ints, load: Ints) -> Ints:
    """The units that each site's `load` needs. One of the `sites` in use needs a unit even if it does no exams."""
    in_use = np.bincount(sites, minlength=problem.size) > 0
    return np.maximum(np.maximum(-(-load // np.maximum(problem.capacity, 1)), in_use), problem.min_units)


def with_units(problem: Problem, layout: Ints, least: Ints | int = 0) -> Solution | None:
    """The layout as a solution, with `least` units or more at each site and the spare ones placed; None if invalid."""
    layout = np.array(layout, dtype=np.int64)
    served = layout != UNSERVED
    load = np.bincount(layout[served], problem.demand[served], problem.size).astype(np.int64)
    units, total = np.maximum(units_needed(problem, layout[served], load), least), problem.total_units
    if total is None:
        to_refill = max(0, problem.least_kept - int(np.minimum(units, problem.installed).sum()))
        total = max(int(units.sum()) + to_refill, int(problem.installed.sum()))
    _add_units(problem, layout, load, units, total)
    home = np.flatnonzero(layout != UNSERVED)
    solution = Solution(units, home, layout[home], problem.demand[home])
    sent_away = (units > 0) & (problem.owed_at_home >= 0) & (layout != np.arange(problem.size))
    return solution if units.sum() == total and not sent_away.any() and is_valid(problem, solution) else None


def with_either_units(problem: Problem, layout: Ints, units: Ints) -> Solution | None:
    """The better of the layout with the units that it needs and with `units`: a spare unit can change trips."""
    needed = with_units(problem, layout)
    if needed and problem.spare_units_go_anywhere:
        return needed
    return best_of(problem, needed, with_units(problem, layout, units))


def _add_units(problem: Problem, layout: Ints, load: Ints, units: Ints, total: int) -> None:
    """Leave installed units where they are, then relieve the busiest hosts, then open the largest cities."""
    kept, owes = problem.kept, problem.owed_at_home >= 0
    room = np.where((units == 0) & (problem.owed_at_home > problem.capacity), 0, problem.max_units)
    while (spare := total - int(units.sum())) > 0 and (free := units < room).any():
        wanted = free & (units < kept)
        if np.minimum(units, kept).sum() >= problem.least_kept:
            wanted &= (units > 0) | ~owes
        sites = np.flatnonzero(next(mask for mask in (wanted, free & (units > 0), free) if mask.any()))
        strain = np.where(units > 0, load / np.maximum(units * problem.capacity, 1), problem.demand)
        sites = sites[np.argsort(-strain[sites], kind="stable")[: max(1, spare // 8)]]
        come_home = sites[(units[sites] == 0) & owes[sites]]
        layout[come_home] = come_home
        units[sites] += 1
