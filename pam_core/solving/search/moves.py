"""Simulated annealing on layouts, compiled.

Units are not part of the state: each site buys what its load needs, at a price that is steered until the total fits,
or leaves some load over capacity, at a fine of its own that grows while it does. So every move is local.
"""

import math
from typing import Any

import numpy as np

from pam_core.solving.compiling.jit import helper, kernel

_I, _F = np.int64, np.float64
CITY = np.dtype(
    [(name, _I) for name in ("demand", "site", "next", "previous", "first_pair", "options", "best")]
    + [("cost", _F), ("left_out_cost", _F)]
)
# One more site than cities: the last one holds the cities left out.
SITE = np.dtype(
    [(name, _I) for name in ("capacity", "least", "most", "kept", "own_demand", "load", "count", "first", "own")]
    + [("energy", _F), ("fine", _F), ("per_capacity", _F)]
)
STATE = np.dtype(
    [(name, _I) for name in ("budget", "least_kept", "least_total", "logged", "improved", "best_left_out")]
    + [(name, _F) for name in ("unit_price", "new_price", "temperature", "cooling", "pace", "best_cost", "fine_pace")]
    + [(name, _F) for name in ("strictness", "tightening", "relief")]
    + [("random", np.uint64)]
)
_SPREAD = 24
"""Moves look this far down a city's list of sites, or further where hosts are few."""


@helper
def _draw(state: Any, limit: int) -> int:
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((state.random >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))  # type: ignore[return-value]


@helper
def _buy(site: Any, state: Any, load: int, count: int, own: int) -> tuple[float, int, int]:
    """Energy, units and exams over capacity of a site with this load."""
    floor = max(site.least, min(count, 1))
    units = min(max(int(load * site.per_capacity), floor), site.most)
    over = max(load - units * site.capacity, 0)
    step = state.unit_price + (state.new_price if units >= site.kept else 0.0)
    if over * site.fine > step and units < site.most:
        units += 1
        over = max(over - site.capacity, 0)
    if units > 0 and own == 0:
        over += site.own_demand
    return units * state.unit_price + max(units - site.kept, 0) * state.new_price + over * site.fine, units, over


@helper
def _cost(cities: Any, ranks: Any, costs: Any, city: int, site: int) -> float:
    if site == len(cities):
        return cities[city].left_out_cost
    rank = ranks[city, site]
    return costs[cities[city].first_pair + rank - 1] if rank else math.inf


@helper
def _change(sites: Any, state: Any, index: int, exams: int, count: int, own: int) -> float:
    site = sites[index]
    return _buy(site, state, site.load + exams, site.count + count, site.own + own)[0] - site.energy


@kernel
def _send(cities: Any, sites: Any, state: Any, log: Any, index: int, target: int, cost: float) -> float:
    """Move a city, note how to undo that, and return the change in energy."""
    city = cities[index]
    source = city.site
    log[state.logged], log[state.logged + 1] = index, source
    state.logged += 2
    if city.previous >= 0:
        cities[city.previous].next = city.next
    else:
        sites[source].first = city.next
    if city.next >= 0:
        cities[city.next].previous = city.previous
    city.previous, city.next = -1, sites[target].first
    if city.next >= 0:
        cities[city.next].previous = index
    sites[target].first = index
    change = cost - city.cost
    city.site, city.cost = target, cost
    for place, sign in ((source, -1), (target, 1)):
        site = sites[place]
        site.load += sign * city.demand
        site.count += sign
        site.own += sign * (place == index)
        energy = _buy(site, state, site.load, site.count, site.own)[0]
        change += energy - site.energy
        site.energy = energy
    return change


@helper
def _near(cities: Any, options: Any, state: Any, city: int, spread: int) -> int:
    """A site that the city can use, more likely a near one."""
    reach = min(cities[city].options, 2 + _draw(state, spread))
    return options[cities[city].first_pair + _draw(state, reach)] if reach else len(cities)


@helper
def _member(cities: Any, sites: Any, state: Any, site: int) -> int:
    city = sites[site].first
    for _ in range(_draw(state, min(sites[site].count, 32))):
        city = cities[city].next
    return city


@kernel
def _rebuild(
    cities: Any, sites: Any, state: Any, log: Any, ranks: Any, costs: Any, options: Any, opened: int, closed: int
) -> float:
    """Draw nearer cities to one site and scatter the cities of another; either may be -1."""
    size, change = len(cities), 0.0
    if opened >= 0:
        site, start = sites[opened], cities[opened].first_pair
        room = max(_buy(site, state, site.load, site.count, site.own)[1] + 1, 1) * site.capacity
        room = max(room, int(cities[opened].demand * site.per_capacity + 1) * site.capacity)
        for pair in range(start, start + min(cities[opened].options, 2 * _SPREAD)):
            city = options[pair]
            cost = _cost(cities, ranks, costs, city, opened)
            wanted = cost < cities[city].cost or (cities[city].site == closed and cost < math.inf)
            if wanted and cities[city].site != opened and site.load + cities[city].demand <= room:
                change += _send(cities, sites, state, log, city, opened, cost)
    while closed >= 0 and sites[closed].count:
        city = _member(cities, sites, state, closed)
        start, demand = cities[city].first_pair, cities[city].demand
        target, target_cost = size, cities[city].left_out_cost
        least = target_cost
        for pair in range(start, start + min(cities[city].options, 4 * _SPREAD)):
            other = options[pair]
            if costs[pair] >= least:
                break
            if other != closed and (sites[other].count or sites[other].kept or other == opened):
                price = costs[pair] + _change(sites, state, other, demand, 1, int(other == city))
                if price < least:
                    target, target_cost, least = other, costs[pair], price
        if least == math.inf:
            return least
        change += _send(cities, sites, state, log, city, target, target_cost)
    return change


@helper
def _push(surplus: int, budget: int) -> float:
    return min(max(surplus / (1 + budget / 100), -3.0), 3.0)


@kernel
def _steer(cities: Any, sites: Any, state: Any) -> None:
    """Keep the layout if it is the best valid one so far, and move the prices toward validity."""
    size, total, new, overloaded, cost = len(cities), 0, 0, 0, 0.0
    for index in range(size):
        site = sites[index]
        _, units, over = _buy(site, state, site.load, site.count, site.own)
        total += units
        new += max(units - site.kept, 0)
        overloaded += over > 0
        cost += cities[index].cost if cities[index].site < size else 0.0
        lowest = state.strictness * (state.unit_price + state.new_price + state.temperature) * site.per_capacity
        fine = site.fine * (1 + state.fine_pace if over else 1 - state.relief)
        site.fine = min(max(fine, lowest), 1e9 * lowest)
    surplus, new_surplus = total - state.budget, new - state.budget + state.least_kept
    left_out = sites[size].load
    better = left_out < state.best_left_out or (left_out == state.best_left_out and cost < state.best_cost)
    if overloaded == 0 and surplus <= 0 and new_surplus <= 0 and better:
        state.best_cost, state.best_left_out, state.improved = cost, left_out, 1
        for index in range(size):
            cities[index].best = cities[index].site
        if state.least_total >= 0 and state.budget > state.least_total:  # Fewest units: now try with one less.
            state.budget = max(total - 1, new + state.least_kept - 1, state.least_total - 1)
            state.best_cost = math.inf if state.budget >= state.least_total else -math.inf
    low, high = 0.01 * state.temperature, 1e9 * state.temperature
    state.unit_price = min(max(state.unit_price * (1 + state.pace * _push(surplus, state.budget)), low), high)
    state.new_price = min(max(state.new_price * (1 + state.pace * _push(new_surplus, state.budget)), low), high)
    if state.least_kept == 0:
        state.new_price = 0.0
    for index in range(size):
        site = sites[index]
        site.energy = _buy(site, state, site.load, site.count, site.own)[0]


@kernel
def anneal(cities: Any, sites: Any, states: Any, log: Any, ranks: Any, costs: Any, options: Any, sweeps: int) -> None:
    """Try a few moves per city, steer and cool; `sweeps` times."""
    state, size = states[0], len(cities)
    spread = max(_SPREAD, 3 * size // max(state.budget, 1))
    for _ in range(sweeps):
        _steer(cities, sites, state)
        state.temperature *= state.cooling
        state.strictness *= state.tightening
        for _ in range(4 * size):
            city, kind = _draw(state, size), _draw(state, 100)
            source, target = cities[city].site, _near(cities, options, state, city, spread)
            if kind >= 14 and target < size and sites[target].count == 0:
                target = cities[target].site
            if kind == 99 and cities[city].left_out_cost < math.inf:
                target = size
            if target == source:
                continue
            cost = _cost(cities, ranks, costs, city, target)
            if cost == math.inf:
                continue
            allowed = -state.temperature * math.log((_draw(state, 1 << 30) + 1) / (1 << 30))
            state.logged = 0
            if kind < 2:
                if target == size:
                    continue
                style = _draw(state, 4)
                closed = -1 if style == 0 else cities[_draw(state, size)].site if style == 1 else source
                opened = -1 if style == 2 else target
                if closed in (size, opened):
                    closed = -1
                if _rebuild(cities, sites, state, log, ranks, costs, options, opened, closed) > allowed:
                    for entry in range(state.logged - 2, -1, -2):
                        moved, back = log[entry], log[entry + 1]
                        _send(cities, sites, state, log, moved, back, _cost(cities, ranks, costs, moved, back))
            elif kind < 10:
                _move_site(cities, sites, state, log, ranks, costs, source, target, allowed)
            else:
                # The city moves; up to two of the target's cities make way, to the source or to a third site.
                first = _member(cities, sites, state, target) if kind >= 35 else -1
                second = cities[first].next if first >= 0 and 60 <= kind < 75 else -1
                third = source
                if first >= 0 and kind >= 75:
                    third = _near(cities, options, state, first, spread)
                    if third < size and sites[third].count == 0:
                        third = cities[third].site
                    if third == target:
                        continue
                change, exams, count, own_left, own_back = cost - cities[city].cost, 0, 0, 0, 0
                for other in (first, second):
                    if other >= 0:
                        change += _cost(cities, ranks, costs, other, third) - cities[other].cost
                        exams += cities[other].demand
                        count += 1
                        own_left += other == target
                        own_back += other == third
                if change == math.inf:
                    continue
                demand = cities[city].demand
                change += _change(sites, state, target, demand - exams, 1 - count, (city == target) - own_left)
                if third != source:
                    change += _change(sites, state, third, exams, count, own_back)
                    exams = count = own_back = 0
                change += _change(sites, state, source, exams - demand, count - 1, own_back - (city == source))
                if change <= allowed:
                    for moved, to in ((city, target), (first, third), (second, third)):
                        if moved >= 0:
                            _send(cities, sites, state, log, moved, to, _cost(cities, ranks, costs, moved, to))
    _steer(cities, sites, state)


@helper
def _move_site(
    cities: Any, sites: Any, state: Any, log: Any, ranks: Any, costs: Any, source: int, target: int, allowed: float
) -> None:
    """Send all of one site's cities to another site, open or not."""
    if source == len(cities) or target == len(cities):
        return
    change, city, site = 0.0, sites[source].first, sites[source]
    while city >= 0 and change < math.inf:
        change += _cost(cities, ranks, costs, city, target) - cities[city].cost
        city = cities[city].next
    if change == math.inf:
        return
    if sites[target].count == 0 and sites[target].least == 0:
        sites[target].fine = site.fine  # Or an overloaded group would dodge its fine by moving house.
    change += _change(sites, state, source, -site.load, -site.count, -site.own)
    change += _change(sites, state, target, site.load, site.count, int(cities[target].site == source))
    while change <= allowed and site.count:
        _send(cities, sites, state, log, site.first, target, _cost(cities, ranks, costs, site.first, target))
