"""Cuts an area out of a solution of whole cities, as a problem of its own, and puts it back."""

from dataclasses import replace

import numpy as np

from pam_core.solving.problem.arrays import Ints, Mask, Problem, Solution
from pam_core.solving.problem.layout import layout_of, with_units


def groups_of(layout: Ints) -> Ints:
    """A label per city, shared with its site and so with every city that trips connect it to."""
    labels = np.arange(len(layout))
    while True:
        joined = np.minimum(labels, labels[layout])
        np.minimum.at(joined, layout, joined.copy())
        if (joined == labels).all():
            return labels
        labels = joined


def area_around(problem: Problem, groups: Ints, centre: int, size: int) -> Mask:
    """About `size` cities, in whole groups, by nearness to the centre and then to the cities already taken."""
    area, queue = np.zeros(problem.size, np.bool_), [centre]
    count = 0
    for city in queue:
        for near in [city, *problem.site[problem.first_pair[city] : problem.first_pair[city + 1]][:size].tolist()]:
            if count < size and not area[near]:
                members = np.flatnonzero(groups == groups[near])
                area[members] = True
                count += len(members)
                queue += members.tolist()
        if count >= size:
            break
    return area


def part_of(problem: Problem, solution: Solution, area: Mask) -> tuple[Problem, Solution]:
    """The problem of the area's cities with the area's units, and the solution's part in it."""
    units, sites = solution.units[area], (np.cumsum(area) - 1)[layout_of(problem, solution)[area]]
    moves_left = problem.max_moves - int(np.maximum(problem.installed - solution.units, 0)[~area].sum())
    total = None if problem.total_units is None else int(units.sum())
    part = replace(problem.of_cities(area), total_units=total, max_moves=moves_left)
    return part, Solution(units, np.arange(part.size), sites, part.demand)


def with_part(problem: Problem, solution: Solution, area: Mask, part: Solution) -> Solution | None:
    """The solution with the area's part replaced."""
    layout, units, cities = layout_of(problem, solution), solution.units.copy(), np.flatnonzero(area)
    layout[cities[part.home]], units[area] = cities[part.site], part.units
    return with_units(problem, layout) or with_units(problem, layout, units)
