"""Pricing: for each site, the number of units and the set of cities that earn most at the given prices.

Plain Python on flat arrays, which `compiling.interpreting` can also hand to Numba.
"""

import math
from typing import Any

MOST_STATES = 1 << 15
_MOST_CORE = 62
"""Items that one knapsack may reconsider: the bits of a whole number."""
TABLE_CELLS, _MOST_LOTS, _STEPS_BEFORE_TABLE = 1 << 18, 4_096, 600
_MOST_STEPS = 50_000
"""Of one depth-first search. Beyond either limit the relaxation stands in, so that bounds hold."""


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
    items, rate, weights, profits, core, loads, gains, changes, _, _ = work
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


def penalty_of(subsets: Any, pair: int, step: int) -> float:
    """Counts the pair's city into its subsets, or out. Returns the penalties of the groups made or broken."""
    city, first, subset_of, penalty, divisor, present = subsets
    total = 0.0
    for subset in subset_of[first[city[pair]] : first[city[pair] + 1]]:
        present[subset] += step
        if present[subset] == (divisor[subset] if step > 0 else -1):
            present[subset] -= step * divisor[subset]
            total += penalty[subset]
    return total


def may_be_penalised(subsets: Any, items: Any) -> bool:
    total = 0.0
    for item in items:
        total += penalty_of(subsets, item, 1)
    for item in items:
        penalty_of(subsets, item, -1)
    return total > 0


def tabulate(table: Any, items: Any, room: int, weight: Any, profit: Any) -> tuple[int, int]:
    """The most that the items from each place on can earn in each room, penalties aside, with exams counted in lots."""
    lot = 1 + room // (min(len(table) // (len(items) + 1), _MOST_LOTS) - 1)
    width = room // lot + 1
    for cell in range(len(items) * width, (len(items) + 1) * width):
        table[cell] = 0.0
    for place in range(len(items) - 1, -1, -1):
        lots, earning = min(weight[items[place]] // lot, width), profit[items[place]]
        row, without = table[place * width : (place + 1) * width], table[(place + 1) * width : (place + 2) * width]
        for cell in range(lots):
            row[cell] = without[cell]
        roomy, roomy_without = row[lots:], without[lots:]
        for cell in range(width - lots):
            roomy[cell] = max(roomy_without[cell], without[cell] + earning)
    return lot, width


def pack_with_penalties(
    work: Any, count: int, room: int, best: float, pairs: Any, subsets: Any, chosen: Any
) -> tuple[float, float]:
    """As `pack`, but depth first: with penalties, a lighter and richer packing may still lead to a worse one."""
    items, rate, weights, profits, stack, _, _, _, table, work_done = work
    _, weight, profit = pairs
    load, gain, depth, place, found, steps = weights[0], profits[0], 0, 0, -math.inf, 0
    ceiling, lot, width = relaxed(weights, profits, rate, count, room)[1], 1, 0
    while True:
        if gain > best:
            best = found = gain
            for item in items[:count]:
                chosen[item] = False
            for taken in stack[:depth]:
                chosen[items[taken]] = True
        while place < count and load + weight[items[place]] > room:
            place += 1
        last, end, steps = place, weights[place] + room - load, steps + 1
        while last < count and weights[last + 1] <= end:
            last += 1
        hope = gain + profits[last] - profits[place] + (end - weights[last]) * rate[last]
        if steps == _STEPS_BEFORE_TABLE:
            lot, width = tabulate(table, items[:count], room - weights[0], weight, profit)
            ceiling = min(ceiling, profits[0] + table[width - 1])
        if width:
            hope = min(hope, gain + table[place * width + (room - load) // lot])
        if place < count and hope > best and steps < _MOST_STEPS:
            stack[depth], step = place, 1
        elif depth:
            place, step = stack[depth - 1], -1
        else:
            work_done[0] += steps // 2 + count * width // 128
            return found, best if steps < _MOST_STEPS else max(best, ceiling)
        item, depth, place = items[place], depth + step, place + 1
        load, gain = load + step * weight[item], gain + step * (profit[item] - penalty_of(subsets, item, step))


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


def price_sites(pairs: Any, sites: Any, kept_price: float, subsets: Any, work: Any, found: Any) -> None:
    """Per site: units and cities of the best plan that earns more than `floor`, and a limit on what any plan earns."""
    own = sites[4]
    for site in range(len(own)):
        if own[site] >= 0:
            penalty_of(subsets, own[site], 1)
        found[1][site], found[2][site] = price_site(site, pairs, sites, kept_price, subsets, work, found[0])
        if own[site] >= 0:
            penalty_of(subsets, own[site], -1)


def price_site(
    site: int, pairs: Any, sites: Any, kept_price: float, subsets: Any, work: Any, chosen: Any
) -> tuple[int, float]:
    capacity, least, most, kept, own, unit_price, floor = sites
    items, rate, weights, profits = work[:4]
    size, count = capacity[site], list_items(pairs, site, own[site], work, chosen)
    fewest = max(least[site], 1, -(-weights[0] // max(size, 1)))
    if fewest > most[site] or fewest * size < weights[0]:
        return 0, -math.inf
    # The relaxation is concave in the number of units: climb to its peak, then walk down both sides.
    peak, height = fewest, -math.inf
    for number in range(most[site] if unit_price[site] > 0 else fewest, most[site] + 1):
        value = relaxed(weights, profits, rate, count, number * size)[1]
        value += number * unit_price[site] + min(number, kept[site]) * kept_price
        if value <= height:
            break
        peak, height = number, value
    units, best, limit = 0, floor[site], floor[site]
    penalised = height > best and len(subsets[2]) > 0 and may_be_penalised(subsets, items[:count])
    for start, end, step in ((peak, fewest - 1, -1), (peak + 1, most[site] + 1, 1)):
        for number in range(start, end, step):
            room, fixed = number * size, number * unit_price[site] + min(number, kept[site]) * kept_price
            if height <= best or relaxed(weights, profits, rate, count, room)[1] + fixed <= best:
                break
            if penalised:
                value, ceiling = pack_with_penalties(work, count, room, best - fixed, pairs, subsets, chosen)
            else:
                value, ceiling = pack(work, count, room, best - fixed, pairs[1], pairs[2], chosen)
            limit = max(limit, ceiling + fixed)
            if value > -math.inf:
                best, units = value + fixed, number
    return units, min(height, limit)
