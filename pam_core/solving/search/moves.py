"""The moves and the inner loop of simulated annealing, compiled.

Units are not part of the state: each site buys what its load needs, at a price that is steered until the total fits,
or leaves some load over capacity, at a penalty of its own that grows while it does. So every move is local.
"""

import math
from collections import namedtuple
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
    + [("energy", _F), ("penalty", _F), ("per_capacity", _F)]
)
STATE = np.dtype(
    [(name, _I) for name in ("budget", "least_kept", "least_total", "logged", "improved", "best_left_out")]
    + [(name, _F) for name in ("unit_price", "new_price", "temperature", "cooling", "pace", "best_cost")]
    + [(name, _F) for name in ("penalty_pace", "strictness", "tightening", "relief")]
    + [("random", np.uint64)]
)
_Run = namedtuple("_Run", "cities sites state log ranks costs options")
_SPREAD = 24
"""Moves look this far down a city's list of sites, or further where hosts are few."""
_WHOLE_SITE, _SHIFT, _TO_A_HOST, _SWAP, _SWAP_TWO, _CHAIN, _LEAVE_OUT = 2, 10, 14, 35, 60, 75, 99
"""Where each kind of move begins in a draw of 100; below the first, a rebuild."""


@helper
def _draw(state: Any, limit: int) -> int:
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((state.random >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))  # type: ignore[return-value]


@helper
def _site_energy(site: Any, state: Any, load: int, count: int, own: int) -> tuple[float, int, int]:
    """Energy, units and exams over capacity of a site with this load."""
    floor = max(site.least, min(count, 1))
    units = min(max(int(load * site.per_capacity), floor), site.most)
    over = max(load - units * site.capacity, 0)
    step = state.unit_price + (state.new_price if units >= site.kept else 0.0)
    if over * site.penalty > step and units < site.most:
        units += 1
        over = max(over - site.capacity, 0)
    if units > 0 and own == 0:
        over += site.own_demand
    return units * state.unit_price + max(units - site.kept, 0) * state.new_price + over * site.penalty, units, over


@helper
def _cost(run: Any, city: int, site: int) -> float:
    if site == len(run.cities):
        return run.cities[city].left_out_cost
    rank = run.ranks[city, site]
    return run.costs[run.cities[city].first_pair + rank - 1] if rank else math.inf


@helper
def _change(run: Any, index: int, exams: int, count: int, own: int) -> float:
    site = run.sites[index]
    return _site_energy(site, run.state, site.load + exams, site.count + count, site.own + own)[0] - site.energy


@kernel
def _send(run: Any, index: int, target: int) -> float:
    """Move a city, note how to undo that, and return the change in energy."""
    cities, sites, state, city = run.cities, run.sites, run.state, run.cities[index]
    source, cost = city.site, _cost(run, index, target)
    run.log[state.logged], run.log[state.logged + 1] = index, source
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
        energy = _site_energy(site, state, site.load, site.count, site.own)[0]
        change += energy - site.energy
        site.energy = energy
    return change


@helper
def _near(run: Any, city: int, spread: int, must_host: bool) -> int:
    """A random site for the city, more likely a near one. With `must_host`, an empty site gives way to its own host."""
    reach = min(run.cities[city].options, 2 + _draw(run.state, spread))
    if not reach:
        return len(run.cities)
    site = run.options[run.cities[city].first_pair + _draw(run.state, reach)]
    return run.cities[site].site if must_host and run.sites[site].count == 0 else site


@helper
def _member(run: Any, site: int) -> int:
    city = run.sites[site].first
    for _ in range(_draw(run.state, min(run.sites[site].count, 32))):
        city = run.cities[city].next
    return city


@helper
def _gather(run: Any, opened: int, closed: int) -> float:
    """Draw to a site, up to one more unit, the cities that are nearer to it or are losing their own."""
    cities, site, start, change = run.cities, run.sites[opened], run.cities[opened].first_pair, 0.0
    units = _site_energy(site, run.state, site.load, site.count, site.own)[1]
    room = max(units + 1, int(cities[opened].demand * site.per_capacity + 1)) * site.capacity
    for city in run.options[start : start + min(cities[opened].options, 2 * _SPREAD)]:
        cost = _cost(run, city, opened)
        wanted = cost < cities[city].cost or (cities[city].site == closed and cost < math.inf)
        if wanted and cities[city].site != opened and site.load + cities[city].demand <= room:
            change += _send(run, city, opened)
    return change


@helper
def _best_other_host(run: Any, index: int, opened: int) -> int:
    """The cheapest other host for a city whose site closes; -1 if there is none."""
    city = run.cities[index]
    target, least = len(run.cities), city.left_out_cost
    for pair in range(city.first_pair, city.first_pair + min(city.options, 4 * _SPREAD)):
        other = run.options[pair]
        if run.costs[pair] >= least:
            break
        if other != city.site and (run.sites[other].count or run.sites[other].kept or other == opened):
            price = run.costs[pair] + _change(run, other, city.demand, 1, int(other == index))
            if price < least:
                target, least = other, price
    return target if least < math.inf else -1


@kernel
def _rebuild(run: Any, source: int, target: int, allowed: float) -> None:
    """Open the target, close the source or some other site, or both; undo it all if it costs too much."""
    size, style = len(run.cities), _draw(run.state, 4)
    closed = -1 if style == 0 else run.cities[_draw(run.state, size)].site if style == 1 else source
    opened = -1 if style == 2 else target
    closed = -1 if closed in (size, opened) else closed
    change = _gather(run, opened, closed) if opened >= 0 else 0.0
    while closed >= 0 and run.sites[closed].count and change < math.inf:
        city = _member(run, closed)
        host = _best_other_host(run, city, opened)
        change += _send(run, city, host) if host >= 0 else math.inf
    for entry in range(run.state.logged - 2 if change > allowed else -1, -1, -2):
        _send(run, run.log[entry], run.log[entry + 1])


@helper
def _move_site(run: Any, source: int, target: int, allowed: float) -> None:
    """Send all of one site's cities to another site, open or not."""
    change, city, site = 0.0, run.sites[source].first, run.sites[source]
    while city >= 0 and change < math.inf:
        change += _cost(run, city, target) - run.cities[city].cost
        city = run.cities[city].next
    if change == math.inf:
        return
    if run.sites[target].count == 0 and run.sites[target].least == 0:
        run.sites[target].penalty = site.penalty  # Or an overloaded group would dodge its penalty by moving house.
    change += _change(run, source, -site.load, -site.count, -site.own)
    change += _change(run, target, site.load, site.count, int(run.cities[target].site == source))
    while change <= allowed and site.count:
        _send(run, site.first, target)


@helper
def _exchange(run: Any, city: int, target: int, kind: int, spread: int, change: float, allowed: float) -> None:
    """The city moves; up to two of the target's cities make way, to its site or to a third."""
    cities, source, demand = run.cities, run.cities[city].site, run.cities[city].demand
    first = _member(run, target) if kind >= _SWAP else -1
    second = cities[first].next if first >= 0 and _SWAP_TWO <= kind < _CHAIN else -1
    third = _near(run, first, spread, True) if first >= 0 and kind >= _CHAIN else source
    exams = count = own_left = own_back = 0
    for other in (first, second):
        if other >= 0:
            change += _cost(run, other, third) - cities[other].cost
            exams, count = exams + cities[other].demand, count + 1
            own_left, own_back = own_left + (other == target), own_back + (other == third)
    if third == target or change == math.inf:
        return
    change += _change(run, target, demand - exams, 1 - count, (city == target) - own_left)
    if third != source:
        change += _change(run, third, exams, count, own_back)
        exams = count = own_back = 0
    if change + _change(run, source, exams - demand, count - 1, own_back - (city == source)) <= allowed:
        for moved, to in ((city, target), (first, third), (second, third)):
            if moved >= 0:
                _send(run, moved, to)


@helper
def _try_a_move(run: Any, spread: int) -> None:
    size, state = len(run.cities), run.state
    city, kind = _draw(state, size), _draw(state, 100)
    source, target = run.cities[city].site, _near(run, city, spread, kind >= _TO_A_HOST)
    if kind == _LEAVE_OUT and run.cities[city].left_out_cost < math.inf:
        target = size
    cost = _cost(run, city, target)
    if target == source or cost == math.inf:
        return
    state.logged, allowed = 0, -state.temperature * math.log((_draw(state, 1 << 30) + 1) / (1 << 30))
    if kind >= _SHIFT:
        _exchange(run, city, target, kind, spread, cost - run.cities[city].cost, allowed)
    elif kind < _WHOLE_SITE and target < size:
        _rebuild(run, source, target, allowed)
    elif source < size and target < size:
        _move_site(run, source, target, allowed)


@helper
def _steered(state: Any, price: float, surplus: int) -> float:
    push = min(max(surplus / (1 + state.budget / 100), -3.0), 3.0)
    return min(max(price * (1 + state.pace * push), 0.01 * state.temperature), 1e9 * state.temperature)


@helper
def _keep_if_best(cities: Any, state: Any, left_out: int, total: int, new: int) -> None:
    cost = 0.0
    for city in cities:
        cost += city.cost if city.site < len(cities) else 0.0
    if left_out < state.best_left_out or (left_out == state.best_left_out and cost < state.best_cost):
        state.best_cost, state.best_left_out, state.improved = cost, left_out, 1
        for city in cities:
            city.best = city.site
        if state.least_total >= 0 and state.budget > state.least_total:  # Fewest units: now try with one less.
            state.budget = max(total - 1, new + state.least_kept - 1, state.least_total - 1)
            state.best_cost = math.inf if state.budget >= state.least_total else -math.inf


@kernel
def _steer(cities: Any, sites: Any, state: Any) -> None:
    """Move the penalties and the prices toward a valid layout."""
    total = new = overloaded = 0
    for site in sites[:-1]:
        _, units, over = _site_energy(site, state, site.load, site.count, site.own)
        total, new, overloaded = total + units, new + max(units - site.kept, 0), overloaded + over
        lowest = state.strictness * (state.unit_price + state.new_price + state.temperature) * site.per_capacity
        factor = 1 + state.penalty_pace if over else 1 - state.relief
        site.penalty = min(max(site.penalty * factor, lowest), 1e9 * lowest)
    surplus, new_surplus = total - state.budget, new - state.budget + state.least_kept
    if overloaded == 0 and surplus <= 0 and new_surplus <= 0:
        _keep_if_best(cities, state, sites[-1].load, total, new)
    state.unit_price = _steered(state, state.unit_price, surplus)
    state.new_price = _steered(state, state.new_price, new_surplus) if state.least_kept else 0.0
    for site in sites[:-1]:
        site.energy = _site_energy(site, state, site.load, site.count, site.own)[0]


@kernel
def anneal(cities: Any, sites: Any, states: Any, log: Any, ranks: Any, costs: Any, options: Any, sweeps: int) -> None:
    """Try a few moves per city, steer and cool; `sweeps` times."""
    run = _Run(cities, sites, states[0], log, ranks, costs, options)
    spread = max(_SPREAD, 3 * len(cities) // max(run.state.budget, 1))
    for _ in range(sweeps):
        _steer(cities, sites, run.state)
        run.state.temperature *= run.state.cooling
        run.state.strictness *= run.state.tightening
        for _ in range(4 * len(cities)):
            _try_a_move(run, spread)
    _steer(cities, sites, run.state)
