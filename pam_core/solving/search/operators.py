"""The ways to solve an area again. Each gives what it found, and its work in the units of `Master.work`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import total_cost
from pam_core.solving.search.annealing import Annealer
from pam_core.solving.search.beam_construction import DualPrices, beam_applies, beam_from_any_side
from pam_core.solving.search.diving import Dive
from pam_core.solving.search.neighbourhoods import crossover, neighbourhood_around, subproblem_of, with_subsolution

WORK_PER_CITY_SWEEP = 6
"""Of annealing. A core does some 15 million a second."""
_SWEEPS, _NARROW, WIDE = 1_500, 200, 1_000
_NEAREST = 24
"""A dive tries only so many sites for each city."""
_LENIENCY, _POLISHING_WORK = 0.2, 3_000_000
"""A dive may end dearer by this share of a unit's price: it is then polished, and only its better places are kept."""
Found = tuple[Solution | None, int]


@dataclass(frozen=True, eq=False)
class Subproblem:
    """`start` may have one unit more or less than the problem. A solution dearer than `cutoff` is of no use."""

    problem: Problem
    start: Solution
    prices: DualPrices
    cutoff: float


@dataclass(frozen=True)
class Operator:
    solve: Callable[[Subproblem, np.random.Generator], Found]
    cities: tuple[int, int]
    giving: float = 0.6
    """The share of its areas that try one unit less."""


def _by_beam(width: int, area: Subproblem, random: np.random.Generator) -> Found:
    return beam_from_any_side(area.problem, area.prices, width, area.cutoff, random)


def _by_annealing(area: Subproblem, random: np.random.Generator) -> Found:
    annealer = Annealer(area.problem, int(random.integers(2**31)))
    list(annealer.run(_SWEEPS, start=area.start))
    return annealer.best, WORK_PER_CITY_SWEEP * _SWEEPS * area.problem.size


def _by_diving(area: Subproblem, random: np.random.Generator) -> Found:
    problem, start, prices = area.problem, area.start, area.prices
    near = problem.keeping((problem.place < _NEAREST) | (problem.site == start.site[problem.home]))
    dive = Dive(near, prices, area.cutoff + _LENIENCY * prices.unit, random)
    found, work = dive.run(start), 0
    while found and beam_applies(problem) and work < _POLISHING_WORK * problem.size / 160:
        cities = neighbourhood_around(problem, found, random.integers(problem.size, size=1), 50)
        part, present = subproblem_of(problem, found, cities)
        better, spent = beam_from_any_side(part, prices.of(cities), _NARROW, total_cost(part, present) - 1e-6, random)
        found, work = (better and with_subsolution(problem, found, cities, better)) or found, work + spent + 20_000
    if found and start.units.sum() == problem.total_units:
        found = crossover(problem, start, found)
    return found, dive.work + work


OPERATORS = {
    "narrow beam": Operator(partial(_by_beam, _NARROW), (25, 75)),
    "wide beam": Operator(partial(_by_beam, WIDE), (50, 110), giving=0),
    "anneal area": Operator(_by_annealing, (30, 80)),
    "dive": Operator(_by_diving, (100, 220), giving=0.2),
}
