"""Separation of the subset-row inequalities of Jepsen et al. (2008).

Three towns that fill a unit two at a time need two units, where the linear program takes half of each pair.
"""

import math
from typing import Any

import numpy as np

from pam_core.solving.compiling.interpreting import Loop
from pam_core.solving.problem.arrays import Floats, Ints
from pam_core.solving.proof.columns import Columns, Pricer
from pam_core.solving.proof.rows import SubsetRow, runs

_DIVISORS, _LARGEST = (2, 3), 8
_LEAST_EXCESS, _SUBSETS_PER_CITY = 0.05, 3
_PARTNERS = 8
"""Second members tried with each first one."""


def count_in(city: int, step: int, divisor: int, links: Any, amounts: Any, work: Any) -> float:
    """Adds the city to the subset or takes it out; the change in what the columns hold beyond whole groups."""
    first_column, columns, first_city, cities = links
    present, completes = work
    change = 0.0
    for column in columns[first_column[city] : first_column[city + 1]]:
        before, after = present[column] % divisor, (present[column] + step) % divisor
        present[column] += step
        change += amounts[column] * (after - before)
        turn = int(after == divisor - 1) - int(before == divisor - 1)
        for other in cities[first_city[column] : first_city[column + 1] if turn else 0]:
            completes[other] += turn * amounts[column]
    return change


def best_next(members: Any, divisor: int, links: Any, completes: Any) -> int:
    """The city that completes most groups; -1 if none does."""
    first_column, columns, first_city, cities = links
    pick, most = -1, 1e-6
    for member in members:
        for column in columns[first_column[member] : first_column[member + 1]]:
            for other in cities[first_city[column] : first_city[column + 1]]:
                if completes[other] > most and times_in(members, other) < divisor - 1:
                    pick, most = other, completes[other]
    return pick


def times_in(members: Any, city: int) -> int:
    times = 0
    for member in members:
        times += member == city
    return times


def grow_subsets(pairs: Any, divisor: int, links: Any, amounts: Any, work: Any, found: Any) -> None:
    """Grows each pair greedily, and notes the size that scores most: its excess, less for a larger subset."""
    members, sizes, scores = found
    for number in range(len(sizes)):
        start, size, left_over = number * _LARGEST, 0, 0.0
        while size < _LARGEST:
            so_far = members[start : start + size]
            city = pairs[2 * number + size] if size < 2 else best_next(so_far, divisor, links, work[1])
            if city < 0:
                break
            members[start + size], size = city, size + 1
            left_over += count_in(city, 1, divisor, links, amounts, work)
            score = (size % divisor - left_over) / divisor / math.sqrt(size)
            if score > scores[number] + 1e-6:
                sizes[number], scores[number] = size, score
        for city in members[start : start + size]:
            count_in(city, -1, divisor, links, amounts, work)


_grow_subsets = Loop(grow_subsets)


def violated_subset_rows(pricer: Pricer, columns: Columns, amounts: Floats, count: int) -> tuple[SubsetRow, ...]:
    """Up to `count` cuts that these `amounts` of the `columns` violate, the most violated first."""
    partly = (amounts > 1e-4) & (amounts < 1 - 1e-4)
    columns, amounts, size = columns.take(partly), amounts[partly], pricer.size
    city, owner = _unlike_cities(pricer, columns, amounts)
    order, first_city = np.argsort(city, kind="stable"), np.searchsorted(owner, np.arange(len(columns) + 1))
    links = np.searchsorted(city[order], np.arange(size + 1)), owner[order], first_city, city
    pairs, found = _companions(city, first_city[owner], np.diff(first_city)[owner], amounts[owner], size), set()
    for divisor in _DIVISORS:
        members, sizes = np.zeros((len(pairs), _LARGEST), np.int64), np.zeros(len(pairs), np.int64)
        work, scores = (np.zeros(len(columns), np.int64), np.zeros(size)), np.zeros(len(pairs))
        _grow_subsets(pairs.ravel(), divisor, links, amounts, work, (members.ravel(), sizes, scores))
        at = np.flatnonzero(scores * np.sqrt(sizes) > _LEAST_EXCESS)
        grown = zip(np.round(-scores[at], 6).tolist(), members[at].tolist(), sizes[at].tolist(), strict=True)
        found |= {(score, tuple(sorted(cities[:length])), divisor) for score, cities, length in grown}
    uses, subsets = [0] * size, list[SubsetRow]()
    for _, cities, divisor in sorted(found):
        if len(subsets) < count and all(uses[member] < _SUBSETS_PER_CITY for member in cities):
            subsets.append(SubsetRow(cities, divisor))
            for member in set(cities):
                uses[member] += 1
    return tuple(subsets)


def _unlike_cities(pricer: Pricer, columns: Columns, amounts: Floats) -> tuple[Ints, Ints]:
    """Each column's undecided cities that have exams. Of those that always travel together, only the largest."""
    city, owner, demand = pricer.city[columns.pair], columns.owner, pricer.problem.demand
    pattern = np.bincount(city, np.random.default_rng(0).random(len(columns))[owner], pricer.size)
    by_demand = np.argsort(-demand, kind="stable")
    stands = np.isin(city, by_demand[np.unique(pattern[by_demand], return_index=True)[1]])
    stands &= ((demand > 0) & (np.bincount(city, amounts[owner], pricer.size) > 0.999))[city]
    return city[stands], owner[stands]


def _companions(city: Ints, starts: Ints, counts: Ints, amounts: Floats, size: int) -> Ints:
    """The pairs of cities that most often share a site. The arrays give each city's column."""
    cells, which = np.unique(city.repeat(counts) * size + city[runs(starts, counts)], return_inverse=True)
    together = np.bincount(which, amounts.repeat(counts))
    first, second = np.divmod(cells[np.lexsort((-together, cells // size))], size)
    place = np.arange(len(first)) - np.searchsorted(first, first)
    return np.column_stack((first, second))[(first != second) & (place <= _PARTNERS)]
