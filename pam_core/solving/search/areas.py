"""Cuts part of the map out of a solution as a problem of its own, and puts it back."""

from dataclasses import replace

import numpy as np

from pam_core.solving.problem.arrays import Ints, Problem, Solution
from pam_core.solving.problem.layout import complete, layout_of
from pam_core.solving.proof.columns import Mask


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
    number = np.cumsum(area) - 1
    part = problem.keeping(area[problem.home] & area[problem.site])
    units = solution.units[area]
    moved_elsewhere = int(np.maximum(problem.installed - solution.units, 0)[~area].sum())
    part = replace(
        part,
        home=number[part.home],
        site=number[part.site],
        total_units=None if problem.total_units is None else int(units.sum()),
        max_moves=problem.max_moves - moved_elsewhere,
        **{
            name: getattr(problem, name)[area] for name in ("demand", "capacity", "min_units", "max_units", "installed")
        },
    )
    return part, Solution(units, np.arange(part.size), number[layout_of(problem, solution)[area]], part.demand)


def with_part(problem: Problem, solution: Solution, area: Mask, part: Solution) -> Solution | None:
    """The solution with the area's part replaced."""
    layout, units, cities = layout_of(problem, solution), solution.units.copy(), np.flatnonzero(area)
    layout[cities[part.home]], units[area] = cities[part.site], part.units
    return complete(problem, layout) or complete(problem, layout, units)
