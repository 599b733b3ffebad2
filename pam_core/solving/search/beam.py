"""The compiled step of the beam search in `tiling.py`: every worthwhile way to add one site to each partial plan."""

from typing import Any

import numpy as np

from pam_core.solving.compiling.jit import helper, kernel

PARTIAL = np.dtype([("score", "f8"), ("load", "i8"), ("key", "i8")])
"""Whole sites for some of the cities. Partial plans with equal cities and units have equal keys."""
LEVEL = np.dtype([("count", "i8"), ("limit", "f8"), ("least_load", "i8")])
"""The partial plans with one number of units. A new one must score below the limit and waste no more than there is."""
SEEN = np.dtype([("key", "i8"), ("score", "f8")])
CITY = np.dtype([(name, "i8") for name in ("demand", "key", "capacity", "most", "first_trip", "first_guest")])
TRIP = np.dtype([("city", "i8"), ("site", "i8"), ("profit", "f8"), ("fine", "f8")])
"""The fine is about the least that the trip adds to a score."""
GUEST = np.dtype(
    [(name, "i8") for name in ("city", "demand", "demand_before", "taken")]
    + [(name, "f8") for name in ("profit", "profit_before", "rate")]
)
"""A city that the site in hand could serve, best rate first. `taken` is a stack of places in the same array."""

_MOST_STEPS = 300
"""For one site and number of units. Later fillings differ by little, and crowd unlike plans out of the beam."""
_KEY_PER_UNIT = 7919


@helper
def _is_beaten(seen: Any, key: int, score: float) -> bool:
    """The table forgets on a collision, which costs a duplicate at worst."""
    entry = seen[key % len(seen)]
    return bool(entry.key == key and entry.score < score)


@helper
def _place_for(score: float, level: Any, heap: Any, partials: Any) -> int:
    """A free slot, or else the worst plan's. The heap has the worst on top."""
    if level.count < len(heap):
        slot = place = level.count
        level.count += 1
        while place and partials[heap[(place - 1) // 2]].score < score:
            heap[place] = heap[(place - 1) // 2]
            place = (place - 1) // 2
    else:
        slot, place, child = heap[0], 0, 1
        while child < len(heap):
            if child + 1 < len(heap) and partials[heap[child + 1]].score > partials[heap[child]].score:
                child += 1
            if partials[heap[child]].score <= score:
                break
            heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place], partials[slot].score = slot, score
    if level.count == len(heap):
        level.limit = partials[heap[0]].score
    return int(slot)


@helper
def _is_open(site: int, layout: Any) -> bool:
    guests = 0
    for served_at in layout:
        guests += served_at == site
    return guests > 0


@helper
def _list_guests(trip: Any, layout: Any, cities: Any, arrivals: Any, guests: Any) -> tuple[int, int]:
    """How many unserved cities could join the trip's city, and how many of them at a profit."""
    count = gainful = 0
    for place in range(cities[trip.site].first_guest, cities[trip.site + 1].first_guest):
        city = arrivals[place].city
        if layout[city] < 0 and city != trip.city:
            guest = guests[count]
            guest.city, guest.demand, guest.profit = city, cities[city].demand, arrivals[place].profit
            guest.rate = guest.profit / max(guest.demand, 1)
            count += 1
            guests[count].demand_before = guest.demand_before + guest.demand
            guests[count].profit_before = guest.profit_before + guest.profit
            if guest.profit > 0:
                gainful = count
    return count, gainful


@helper
def _most_profit(guests: Any, first: int, count: int, exams: int) -> float:
    """From exactly so many exams of the guests from `first` on, if a city could be split."""
    end, last = guests[first].demand_before + exams, first
    while last < count and guests[last + 1].demand_before <= end:
        last += 1
    whole = guests[last].profit_before - guests[first].profit_before
    return float(whole + (end - guests[last].demand_before) * guests[last].rate)


@kernel
def extend(used: int, ranking: Any, order: Any, unit_price: float, network: Any, beam: Any, allowance: int) -> int:
    """Serves the first unserved city, in `order`, of partial plans with `used` units, while the allowance lasts.

    Returns the steps taken.
    """
    cities, trips, arrivals, guests = network
    levels, heaps, partials, layouts, seen = beam
    work = 0
    for slot in ranking:
        if work > allowance:
            break
        parent, layout, target = partials[used, slot], layouts[used, slot], -1
        for city in order:
            if layout[city] < 0:
                target = city
                break
        if target < 0 or _is_beaten(seen, parent.key, parent.score):
            continue
        demand = cities[target].demand
        for choice in range(cities[target].first_trip, cities[target + 1].first_trip):
            trip, count, gainful = trips[choice], -1, 0
            site = cities[trip.site]
            # A site may be opened again, which builds a large host piece by piece, unless its units are limited.
            if site.most < len(levels) - 1 and _is_open(trip.site, layout):
                continue
            for units in range(max(1, -(-demand // site.capacity)), min(site.most + 1, len(levels) - used)):
                level = levels[used + units]
                if parent.score + trip.fine >= level.limit:
                    continue
                if count < 0:
                    count, gainful = _list_guests(trip, layout, cities, arrivals, guests)
                    work += 3 + count // 3
                load, full = parent.load + demand, parent.load + units * site.capacity
                # Where even every guest leaves a unit idle, more units are worse still.
                if load + guests[count].demand_before < max(level.least_load, full - site.capacity):
                    break
                score = parent.score + units * unit_price - trip.profit
                key = parent.key + cities[target].key + units * _KEY_PER_UNIT
                # Depth first over the sets of guests: take the next that fits, or give the last one back.
                depth, first, is_new = 0, 0, True
                for _ in range(_MOST_STEPS):
                    work += 1
                    wanted = is_new and load >= level.least_load and score < level.limit
                    if wanted and not _is_beaten(seen, key, score + 1e-9 * unit_price):
                        seen[key % len(seen)].key, seen[key % len(seen)].score = key, score
                        place = _place_for(score, level, heaps[used + units], partials[used + units])
                        child, served = partials[used + units, place], layouts[used + units, place]
                        child.load, child.key = load, key
                        for city in range(len(layout)):
                            served[city] = layout[city]
                        served[target] = trip.site
                        for entry in range(depth):
                            served[guests[guests[entry].taken].city] = trip.site
                        work += 8
                    while first < count and load + guests[first].demand > full:
                        first += 1
                    before, lacking = guests[first].demand_before, level.least_load - load
                    is_new = first < count and guests[count].demand_before - before >= lacking
                    if is_new:
                        exams = min(full - load, max(lacking, guests[max(gainful, first)].demand_before - before))
                        is_new = score - _most_profit(guests, first, count, exams) < level.limit
                    if is_new:
                        guests[depth].taken, sign = first, 1
                    elif depth:
                        first, sign = guests[depth - 1].taken, -1
                    else:
                        break
                    guest = guests[first]
                    depth, first = depth + sign, first + 1
                    load, score = load + sign * guest.demand, score - sign * guest.profit
                    key += sign * cities[guest.city].key
    return work
