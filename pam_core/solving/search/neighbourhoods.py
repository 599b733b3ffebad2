"""Neighbourhoods of a solution of whole cities: choosing one, cutting it out, putting it back; and crossover."""

from dataclasses import replace
from itertools import chain

import numpy as np

from pam_core.solving.problem.arrays import Floats, Ints, Mask, Problem, Solution
from pam_core.solving.problem.layout import layout_of, with_either_units, with_units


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


class Visits:
    """How often each city was in a neighbourhood lately, so that the next ones go elsewhere."""

    def __init__(self, size: int) -> None:
        self._counts = np.zeros(size)

    def note(self, neighbourhood: Mask) -> None:
        self._counts = 0.97 * self._counts + neighbourhood

    def discount(self, per_visit: float) -> Floats:
        """The factor on each city's odds of being the next centre."""
        return per_visit**self._counts


def cities_around(problem: Problem, solution: Solution, centres: Ints, size: int) -> Mask:
    """About `size` cities, breadth first from the first of `centres`, never parting a host from its cities.

    Where those run out, as on an island, it goes on from the next centre: the parts can then trade units.
    """
    group_of, first = groups_of(layout_of(problem, solution)).tolist(), problem.first_pair
    members: dict[int, list[int]] = {}
    for city, group in enumerate(group_of):
        members.setdefault(group, []).append(city)

    def grown(centre: int, room: int) -> list[int]:
        taken = members.pop(group_of[centre], [])
        queue = chain([centre] * bool(taken), taken)  # It lengthens as cities are taken.
        for near in (site for city in queue for site in problem.site[first[city] : first[city + 1]][:size].tolist()):
            if len(taken) >= room:
                break
            taken += members.pop(group_of[near], ())
        return taken

    cities: list[int] = []
    for centre in centres.tolist():
        cities += grown(centre, size - len(cities)) if len(cities) < 0.75 * size else []
    return np.bincount(cities, minlength=problem.size) > 0


def subproblem_of(problem: Problem, solution: Solution, neighbourhood: Mask) -> tuple[Problem, Solution]:
    """The problem of the neighbourhood's cities with their present units, and the solution's part in it."""
    units, number = solution.units[neighbourhood], np.cumsum(neighbourhood) - 1
    sites = number[layout_of(problem, solution)[neighbourhood]]
    moves_left = problem.max_moves - int(np.maximum(problem.installed - solution.units, 0)[~neighbourhood].sum())
    total = None if problem.total_units is None else int(units.sum())
    part = replace(problem.of_cities(neighbourhood), total_units=total, max_moves=moves_left)
    return part, Solution(units, np.arange(part.size), sites, part.demand)


def with_subsolution(problem: Problem, solution: Solution, neighbourhood: Mask, part: Solution) -> Solution | None:
    """The solution with the neighbourhood's part replaced, or None if that breaks a rule."""
    layout, units, cities = layout_of(problem, solution), solution.units.copy(), np.flatnonzero(neighbourhood)
    layout[cities[part.home]], units[neighbourhood] = cities[part.site], part.units
    return with_either_units(problem, layout, units)


def crossover(problem: Problem, one: Solution, other: Solution) -> Solution:
    """Partition crossover: `one`, except in the places where `other` costs less with as many units."""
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
