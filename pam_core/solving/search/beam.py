"""The compiled step of `beam_construction.py`: every worthwhile way to add one site to each partial plan."""

from typing import Any

import numpy as np

from pam_core.solving.compiling.jit import helper, kernel

PARTIAL = np.dtype([("score", "f8"), ("load", "i8"), ("key", "i8")])
"""Whole sites for some of the cities. Partial plans with equal cities and units have equal keys."""
LEVEL = np.dtype([("count", "i8"), ("limit", "f8"), ("least_load", "i8")])
"""The partial plans with one number of units. A new one must score below the limit and waste no more than there is."""
SEEN = np.dtype([("key", "i8"), ("score", "f8")])
CITY = np.dtype([(name, "i8") for name in ("demand", "key", "capacity", "most", "first_trip", "first_guest")])
TRIP = np.dtype([("city", "i8"), ("site", "i8"), ("profit", "f8"), ("reduced_cost", "f8")])
"""The reduced cost is about the least that the trip adds to a score."""
GUEST = np.dtype(
    [(name, "i8") for name in ("city", "key", "demand", "demand_before", "taken")]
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
            guest.key, guest.rate = cities[city].key, guest.profit / max(guest.demand, 1)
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


@helper
def _next_guest(guests: Any, first: int, counts: tuple[int, int], room: int, lacking: int, over: float) -> int:
    """The first that fits the room, or -1 if the rest cannot bring the exams lacking and a profit above `over`."""
    count, gainful = counts
    while first < count and guests[first].demand > room:
        first += 1
    before = guests[first].demand_before
    if first >= count or guests[count].demand_before - before < lacking:
        return -1
    exams = min(room, max(lacking, guests[max(gainful, first)].demand_before - before))
    return first if _most_profit(guests, first, count, exams) > over else -1


@helper
def _write_layout(child: Any, parent: Any, trip: Any, guests: Any, depth: int) -> None:
    for city in range(len(parent)):
        child[city] = parent[city]
    child[trip.city] = trip.site
    for entry in range(depth):
        child[guests[guests[entry].taken].city] = trip.site


@helper
def _fill(site: Any, layout: Any, trip: Any, guests: Any, counts: tuple[int, int], beam: Any, margin: float) -> int:
    """Depth first over the sets of guests: take the next that fits, or give the last one back. Keeps the good sets."""
    levels, heaps, partials, layouts, seen = beam
    used, full, load, score, key = site
    level, depth, first, is_new, work = levels[used], 0, 0, True, 0
    for _ in range(_MOST_STEPS):
        work += 1
        if is_new and load >= level.least_load and score < level.limit and not _is_beaten(seen, key, score + margin):
            seen[key % len(seen)].key, seen[key % len(seen)].score = key, score
            slot = _place_for(score, level, heaps[used], partials[used])
            partials[used, slot].load, partials[used, slot].key = load, key
            _write_layout(layouts[used, slot], layout, trip, guests, depth)
            work += 8
        first = _next_guest(guests, first, counts, full - load, level.least_load - load, score - level.limit)
        is_new = first >= 0
        if is_new:
            guests[depth].taken, sign = first, 1
        elif depth:
            first, sign = guests[depth - 1].taken, -1
        else:
            break
        guest, depth, first = guests[first], depth + sign, first + 1
        load, score, key = load + sign * guest.demand, score - sign * guest.profit, key + sign * guest.key
    return work


@helper
def _open_site(used: int, parent: Any, layout: Any, trip: Any, unit_price: float, graph: Any, beam: Any) -> int:
    """Adds the trip's site to the parent plan, with each number of units that may pay."""
    cities, _, arrivals, guests = graph
    levels, city, site, counts, work = beam[0], cities[trip.city], cities[trip.site], (-1, 0), 0
    # A site may be opened again, which builds a large host piece by piece, unless its units are limited.
    if site.most < len(levels) - 1 and _is_open(trip.site, layout):
        return 0
    for units in range(max(1, -(-city.demand // site.capacity)), min(site.most + 1, len(levels) - used)):
        if parent.score + trip.reduced_cost >= levels[used + units].limit:
            continue
        if counts[0] < 0:
            counts = _list_guests(trip, layout, cities, arrivals, guests)
            work += 3 + counts[0] // 3
        load, full = parent.load + city.demand, parent.load + units * site.capacity
        # Where even every guest leaves a unit idle, more units are worse still.
        if load + guests[counts[0]].demand_before < max(levels[used + units].least_load, full - site.capacity):
            break
        score, key = parent.score + units * unit_price - trip.profit, parent.key + city.key + units * _KEY_PER_UNIT
        work += _fill((used + units, full, load, score, key), layout, trip, guests, counts, beam, 1e-9 * unit_price)
    return work


@kernel
def extend(used: int, ranking: Any, order: Any, unit_price: float, graph: Any, beam: Any, allowance: int) -> int:
    """Serves the first unserved city, in `order`, of each plan with `used` units. Returns the steps taken."""
    cities, trips, _, _ = graph
    _, _, partials, layouts, seen = beam
    work = 0
    for slot in ranking:
        parent, layout, place = partials[used, slot], layouts[used, slot], 0
        while place < len(order) and layout[order[place]] >= 0:
            place += 1
        if place < len(order) and not _is_beaten(seen, parent.key, parent.score):
            for trip in trips[cities[order[place]].first_trip : cities[order[place] + 1].first_trip]:
                work += _open_site(used, parent, layout, trip, unit_price, graph, beam)
        if work > allowance:
            break
    return work
