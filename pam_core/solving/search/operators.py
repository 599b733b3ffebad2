"""The operators of the LNS: ways to re-solve one neighbourhood. Each returns what it found, and its work."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pam_core.solving.params import LnsParams
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import total_cost
from pam_core.solving.search.annealing import WORK_PER_CITY_SWEEP, Annealer
from pam_core.solving.search.beam_construction import DualPrices, beam_applies, beam_from_any_side
from pam_core.solving.search.diving import Dive
from pam_core.solving.search.neighbourhoods import cities_around, crossover, subproblem_of, with_subsolution

Found = tuple[Solution | None, int]


@dataclass(frozen=True, eq=False)
class Subproblem:
    """`start` may have one unit more or less than the problem. A solution that costs over `cutoff` is of no use."""

    problem: Problem
    start: Solution
    prices: DualPrices
    cutoff: float


@dataclass(frozen=True)
class Operator:
    solve: Callable[[Subproblem, np.random.Generator], Found]
    cities: tuple[int, int]
    drop_chance: float
    """The share of its neighbourhoods that try one unit less."""


def operators_of(params: LnsParams) -> dict[str, Operator]:
    """Each operator, by the name of its share in `params`."""
    return {
        "beam": Operator(_by_beam, params.beam_cities, params.trade_chance),
        "anneal": Operator(_by_annealing, params.anneal_cities, params.trade_chance),
        "dive": Operator(by_diving, params.dive_cities, params.trade_chance / 3),
    }


def _by_beam(part: Subproblem, random: np.random.Generator) -> Found:
    return beam_from_any_side(part.problem, part.prices, part.problem.params.lns.beam_width, part.cutoff, random)


def _by_annealing(part: Subproblem, random: np.random.Generator) -> Found:
    annealer, sweeps = Annealer(part.problem, int(random.integers(2**31))), part.problem.params.lns.anneal_sweeps
    list(annealer.run(sweeps, start=part.start))
    return annealer.best, WORK_PER_CITY_SWEEP * sweeps * part.problem.size


def by_diving(part: Subproblem, random: np.random.Generator) -> Found:
    """Dives on each city's nearest sites, polishes the result, and keeps the places where it beats the start."""
    problem, start, prices, params = part.problem, part.start, part.prices, part.problem.params.dive
    near = problem.keeping((problem.place < params.nearest_sites) | (problem.site == start.site[problem.home]))
    dive = Dive(near, prices, part.cutoff + params.leniency * prices.unit, random)
    found, work = dive.run(start), 0
    while found and beam_applies(problem) and work < params.polishing_work_per_city * problem.size:
        cities = cities_around(problem, found, random.integers(problem.size, size=1), 50)
        piece, present = subproblem_of(problem, found, cities)
        cutoff = total_cost(piece, present) - 1e-6
        better, spent = _by_beam(Subproblem(piece, present, prices.of(cities), cutoff), random)
        found, work = (better and with_subsolution(problem, found, cities, better)) or found, work + spent + 20_000
    if found and start.units.sum() == problem.total_units:
        found = crossover(problem, start, found)
    return found, dive.work + work
