"""Grows areas along the trips of a fractional plan. Plain Python that `compiled.py` can also hand to Numba."""

from typing import Any


def grow_areas(seeds: Any, steps: int, links: Any, cities: Any, work: Any, found: Any) -> None:
    """From each seed, add the city most tied to the area, and note each area's units, ties to the rest and shortfall.

    The shortfall is by how much the plan breaks the area's rounded capacity inequality (see `areas.capacity_row`).
    """
    first, other, tie, inflow = links
    demand, capacity, units, served, strength = cities
    pull, at_home, state, frontier = work
    order, area_units, boundary, shortfall = found
    for number in range(len(seeds)):
        start, waiting, size = number * steps, 1, 0
        frontier[0], state[seeds[number]] = seeds[number], 1
        total, largest, exams, crossing = 0.0, 1, 0, 0.0
        while waiting and size < steps:
            pick, most = 0, -1.0
            for place in range(waiting):
                share = pull[frontier[place]] / strength[frontier[place]]
                if share > most:
                    pick, most = place, share
            city = frontier[pick]
            waiting -= 1
            frontier[pick], order[start + size] = frontier[waiting], city
            size += 1
            total, largest, exams = total + units[city], max(largest, capacity[city]), exams + demand[city]
            crossing += strength[city] - 2 * pull[city]
            for link in range(first[city], first[city + 1]):
                near = other[link]
                pull[near] += tie[link]
                at_home[near] += inflow[link]
                if state[near] == 0:
                    frontier[waiting], state[near] = near, 1
                    waiting += 1
            needed = -(-exams // largest)
            rest, missing = exams - (needed - 1) * largest, needed - total
            for place in range(start, start + size):
                away = served[order[place]] - at_home[order[place]]
                if missing > 0 and away > 1e-9:
                    weight = demand[order[place]]
                    missing -= away * (weight // largest + min(weight % largest, rest) / rest)
            area_units[start + size - 1], boundary[start + size - 1] = total, crossing
            shortfall[start + size - 1] = missing
        for place in range(waiting + size):
            city = frontier[place] if place < waiting else order[start + place - waiting]
            pull[city], at_home[city], state[city] = 0.0, 0.0, 0


HELPERS = ()
