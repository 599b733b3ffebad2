"""Pricing: for each site, the number of units and the set of cities that earn most at the given prices.

Plain Python on flat arrays, which `compiling.interpreting` can also hand to Numba.
"""

import math
from typing import Any

MOST_STATES = 1 << 15
_MOST_CORE = 62
"""Items that one knapsack may reconsider: the bits of a whole number."""


def sort_by_rate(items: Any, rate: Any, count: int) -> None:
    gap = 1
    while gap < count // 4:
        gap = 3 * gap + 1
    while gap:
        for last in range(gap, count):
            item, value, place = items[last], rate[last], last
            while place >= gap and rate[place - gap] < value:
                items[place], rate[place] = items[place - gap], rate[place - gap]
                place -= gap
            items[place], rate[place] = item, value
        gap //= 3


def relaxed(weights: Any, profits: Any, rate: Any, count: int, room: int) -> tuple[int, float]:
    """How many of the sorted items fit whole, and the profit with a fraction of the next. Arrays are running sums."""
    low, high = 0, count
    while low < high:
        middle = (low + high + 1) // 2
        if weights[middle] <= room:
            low = middle
        else:
            high = middle - 1
    return low, profits[low] + (room - weights[low]) * rate[low]


def pack(work: Any, count: int, room: int, best: float, weight: Any, profit: Any, chosen: Any) -> tuple[float, float]:
    """The most profit if above `best`, marked in `chosen`, and a limit that no packing exceeds.

    Dynamic programming outward from the greedy packing, keeping undominated states whose relaxation can still win.
    """
    items, rate, weights, profits, core, loads, gains, changes = work
    whole, ceiling = relaxed(weights, profits, rate, count, room)
    best_changes = -1
    if profits[whole] > best:
        best, best_changes = profits[whole], 0
    loads[0], gains[0], changes[0] = weights[whole], profits[whole], 0
    old, states, used, inside, outside, limit = 0, 1, 0, whole - 1, whole, -math.inf
    while states and ceiling > best and (inside >= 0 or outside < count):
        adding = inside < 0 or (outside < count and outside - whole <= whole - 1 - inside)
        place = outside if adding else inside
        outside, inside = (outside + 1, inside) if adding else (outside, inside - 1)
        item = items[place]
        if ceiling - abs(profit[item] - rate[whole] * weight[item]) <= best:
            continue
        if used == _MOST_CORE or 2 * states > MOST_STATES:
            limit = ceiling
            break
        step, earning = (weight[item], profit[item]) if adding else (-weight[item], -profit[item])
        core[used], bit = place, 1 << used
        used += 1
        kept, moved, end, new = old, old, old + states, MOST_STATES - old
        written, top = new, -math.inf
        while kept < end or moved < end:
            if moved == end or (kept < end and loads[kept] <= loads[moved] + step):
                load, gain, change = loads[kept], gains[kept], changes[kept]
                kept += 1
            else:
                load, gain, change = loads[moved] + step, gains[moved] + earning, changes[moved] | bit
                moved += 1
            if gain <= top:
                continue
            top = gain
            if load <= room and gain > best:
                best, best_changes = gain, change
            if load <= room or inside >= 0:
                hope = gain + (room - load) * rate[outside if load <= room else inside]
                if hope > best:
                    loads[written], gains[written], changes[written] = load, gain, change
                    written += 1
        old, states = new, written - new
    if best_changes < 0:
        return -math.inf, max(best, limit)
    for place in range(count):
        chosen[items[place]] = place < whole
    for number in range(used):
        if best_changes >> number & 1:
            chosen[items[core[number]]] = core[number] >= whole
    return best, max(best, limit)


def list_items(pairs: Any, site: int, own: int, work: Any, chosen: Any) -> int:
    """Sorts the site's gainful pairs by rate, with running sums that begin at those it takes in any case."""
    first, weight, profit = pairs
    items, rate, weights, profits = work[:4]
    count, weights[0], profits[0] = 0, 0, 0.0
    for pair in range(first[site], first[site + 1]):
        if pair == own or (profit[pair] > 0 and weight[pair] == 0):
            chosen[pair], weights[0], profits[0] = True, weights[0] + weight[pair], profits[0] + profit[pair]
        elif profit[pair] > 0:
            items[count], rate[count] = pair, profit[pair] / weight[pair]
            count += 1
    sort_by_rate(items, rate, count)
    rate[count] = 0.0
    for place in range(count):
        weights[place + 1] = weights[place] + weight[items[place]]
        profits[place + 1] = profits[place] + profit[items[place]]
    return count


def price_sites(pairs: Any, sites: Any, kept_price: float, work: Any, found: Any) -> None:
    """Per site: units and cities of the best plan that earns more than `floor`, and a limit on what any plan earns."""
    capacity, least, most, kept, own, unit_price, floor = sites
    _, rate, weights, profits = work[:4]
    chosen, units, limits = found
    for site in range(len(capacity)):
        units[site], limits[site], size = 0, -math.inf, capacity[site]
        count = list_items(pairs, site, own[site], work, chosen)
        fewest = max(least[site], 1, -(-weights[0] // max(size, 1)))
        if fewest > most[site] or fewest * size < weights[0]:
            continue
        # The relaxation is concave in the number of units: climb to its peak, then walk down both sides.
        peak, height = fewest, -math.inf
        for number in range(most[site] if unit_price[site] > 0 else fewest, most[site] + 1):
            value = relaxed(weights, profits, rate, count, number * size)[1]
            value += number * unit_price[site] + min(number, kept[site]) * kept_price
            if value <= height:
                break
            peak, height = number, value
        best = limit = floor[site]
        for start, end, step in ((peak, fewest - 1, -1), (peak + 1, most[site] + 1, 1)):
            for number in range(start, end, step):
                fixed = number * unit_price[site] + min(number, kept[site]) * kept_price
                if height <= best or relaxed(weights, profits, rate, count, number * size)[1] + fixed <= best:
                    break
                value, ceiling = pack(work, count, number * size, best - fixed, pairs[1], pairs[2], chosen)
                limit = max(limit, ceiling + fixed)
                if value > -math.inf:
                    best, units[site] = value + fixed, number
        limits[site] = min(height, limit)


HELPERS = (sort_by_rate, relaxed, pack, list_items)
