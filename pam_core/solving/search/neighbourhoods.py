"""Cuts an area out of a solution of whole cities, as a problem of its own, and puts it back."""

from dataclasses import replace
from itertools import chain

import numpy as np

from pam_core.solving.problem.arrays import Ints, Mask, Problem, Solution
from pam_core.solving.problem.layout import layout_of, with_units


def groups_of(*layouts: Ints) -> Ints:
    """A label per city, shared with its site in each layout, and so with every city that trips connect it to."""
    labels = np.arange(len(layouts[0]))
    while True:
        joined = labels
        for layout in layouts:
            joined = np.minimum(joined, joined[layout])
            np.minimum.at(joined, layout, joined.copy())
        if (joined == labels).all():
            return labels
        labels = joined


def neighbourhood_around(problem: Problem, solution: Solution, centres: Ints, size: int) -> Mask:
    """About `size` cities, in whole groups, by nearness to the first centre and then to the cities already taken.

    Where those run out, as on an island, it goes on from the next centre: the parts can then trade units.
    """
    group_of, first = groups_of(layout_of(problem, solution)).tolist(), problem.first_pair
    members: dict[int, list[int]] = {}
    for city, group in enumerate(group_of):
        members.setdefault(group, []).append(city)
    neighbourhood: list[int] = []
    for centre in centres.tolist():
        taken = members.pop(group_of[centre], []) if len(neighbourhood) < 0.75 * size else []
        for city in chain([centre] * bool(taken), taken):
            if len(neighbourhood) + len(taken) >= size:
                break
            for near in problem.site[first[city] : first[city + 1]][:size].tolist():
                taken += members.pop(group_of[near], ()) if len(neighbourhood) + len(taken) < size else ()
        neighbourhood += taken
    return np.bincount(neighbourhood, minlength=problem.size) > 0


def subproblem_of(problem: Problem, solution: Solution, neighbourhood: Mask) -> tuple[Problem, Solution]:
    """The problem of the area's cities with the area's units, and the solution's part in it."""
    units, sites = (
        solution.units[neighbourhood],
        (np.cumsum(neighbourhood) - 1)[layout_of(problem, solution)[neighbourhood]],
    )
    moves_left = problem.max_moves - int(np.maximum(problem.installed - solution.units, 0)[~neighbourhood].sum())
    total = None if problem.total_units is None else int(units.sum())
    part = replace(problem.of_cities(neighbourhood), total_units=total, max_moves=moves_left)
    return part, Solution(units, np.arange(part.size), sites, part.demand)


def with_subsolution(problem: Problem, solution: Solution, neighbourhood: Mask, part: Solution) -> Solution | None:
    """The solution with the area's part replaced."""
    layout, units, cities = layout_of(problem, solution), solution.units.copy(), np.flatnonzero(neighbourhood)
    layout[cities[part.home]], units[neighbourhood] = cities[part.site], part.units
    return with_units(problem, layout) or with_units(problem, layout, units)


def crossover(problem: Problem, one: Solution, other: Solution) -> Solution:
    """The first solution, but for the places where the other costs less with as many units."""
    layouts = layout_of(problem, one), layout_of(problem, other)
    groups, cities = groups_of(*layouts), np.arange(problem.size)
    # Places that differ in their units go together.
    groups[np.bincount(groups, other.units - one.units, problem.size)[groups] != 0] = problem.size
    mine, theirs = (problem.cost[problem.pair_index(cities, layout)] for layout in layouts)
    no_more_units = np.bincount(groups, other.units - one.units) <= 0
    taken = (no_more_units & (np.bincount(groups, theirs - mine) < -1e-6))[groups]
    if not taken.any():
        return one
    return with_units(problem, np.where(taken, *layouts[::-1]), np.where(taken, other.units, one.units)) or one
