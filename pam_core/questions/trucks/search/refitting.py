"""Large neighbourhood search: an integer program chooses again the stops of one or two trucks, in PyVRP's order."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from pulp import LpAffineExpression

from pam_core.questions.trucks.problem import RoutingProblem, Tour, Tours, exams_of, stays_of
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.stop_model import StopModel, TruckOptions

_SECONDS, _NODES = 0.8, 20
_NEW_SITES = 14


def refit(context: SearchContext) -> None:
    problem, tours = context.problem, _some_tours(context)
    kept = tuple(tour for tour in context.best if tour not in tours)
    new = _new_sites(context, tours)
    offers, roadless = [], problem.has_free_roads and not context.gain_is_proven and context.rng.random() < 0.8
    for tour in tours:
        others = [site for other in tours if other is not tour for site in other.sites]
        order = _along(problem, tour, [*new, *_nearest(context, tour, others, _NEW_SITES // 2)])
        offers.append(TruckOptions([tour.base], order, ordered=True, anchors=frozenset(tour.sites), roadless=roadless))
    program, exams = StopModel(problem, offers, kept), exams_of(tours)
    if not program.exams and not program.pins and not program.km:
        return
    gain, km = program.assignment.gain, program.km / (3 * problem.km(tours) + 1_000)
    if problem.missing_pins(context.best):
        objective = (problem.most_value(program.assignment.within_reach) + 1) * program.pins + gain
    else:
        if program.pins:
            program.model += program.pins >= len(problem.pinned.intersection(stay.site for stay in stays_of(tours)))
        if exams and not problem.seeks_value:
            program.model += program.exams >= exams
        full = context.gain_is_proven or exams == program.assignment.within_reach
        if problem.valuation and (full or problem.seeks_value or context.rng.random() < 0.3):
            objective = program.assignment.value - km
        elif full and not program.km:
            return
        else:
            objective = -program.km if full else gain - km
    _offer_best(context, program, objective, tours)


def _offer_best(
    context: SearchContext, program: StopModel, goal: LpAffineExpression, start: Sequence[Tour], nodes: int = _NODES
) -> None:
    program.model.setObjective(goal)
    result = context.run(program.model, context.step_seconds(_SECONDS), start=program.values(start), nodes=nodes)
    if result.solution:
        context.offer(program.tours(result.solution))


def fill(context: SearchContext, tours: Tours) -> None:
    """Offers these routes with all that they can gain, for a bridge stop may as well serve someone."""
    program = _same_stops(context.problem, tours)
    if program.exams:
        _offer_best(context, program, program.assignment.gain, tours, nodes=1)


def _same_stops(problem: RoutingProblem, tours: Tours) -> StopModel:
    program = StopModel(problem, [TruckOptions([tour.base], tour.sites, ordered=True) for tour in tours])
    program.model += program.stops >= len(stays_of(tours))
    return program


def shorten_trips(context: SearchContext) -> None:
    """With the same routes and no less gain: the most value, or else the least travel for the women."""
    problem, tours = context.problem, context.best
    if not (exams_of(tours) if problem.valuation else problem.travel(tours)):
        return
    program = _same_stops(problem, tours)
    if not problem.seeks_value:
        program.model += program.exams >= exams_of(tours)
    _offer_best(
        context, program, program.assignment.value if problem.valuation else -program.assignment.travel(), tours
    )


def _some_tours(context: SearchContext) -> list[Tour]:
    """Picks a tour at random, weighted by its spare days, and sometimes a neighbour too."""
    problem, rng = context.problem, context.rng
    idle = Counter(problem.bases or {}) - Counter(tour.base for tour in context.best)
    tours = [*context.best, *(Tour(base) for base in idle if not context.gain_is_proven)]
    spare = [problem.fleet.days - tour.exams / problem.fleet.exams_per_day for tour in tours]
    chosen = rng.choices(tours, [1 if context.gain_is_proven else days + 1 for days in spare])
    places = chosen[0].sites or [chosen[0].base]

    def distance(tour: Tour) -> float:
        return float(problem.roads.km[np.ix_(places, tour.sites or [tour.base])].min() + 30) * (0.3 + rng.random())

    return chosen + sorted((tour for tour in tours if tour is not chosen[0]), key=distance)[: rng.choice((0, 0, 1))]


def _new_sites(context: SearchContext, tours: Sequence[Tour]) -> list[int]:
    """Free sites: those that the most unserved exams could reach, and those that could replace a present stop."""
    problem, rng = context.problem, context.rng
    taken = {stay.site for stay in stays_of(context.best)}
    free = [site for site in problem.towns_at if site not in taken]
    left = problem.left(stays_of(context.best)).tolist()
    places = [place for tour in tours for place in (tour.base, *tour.sites)]
    away = dict(zip(free, problem.roads.km[np.ix_(places, free)].min(axis=0).tolist(), strict=True))
    reach = rng.choice((30, 300)) if problem.has_free_roads else 30

    def best(exams: Sequence[int], count: int) -> list[int]:
        worth = {site: sum(exams[town] for town in problem.towns_at[site]) for site in free}
        promise = {site: worth[site] * (0.2 + rng.random()) / (away[site] + reach) for site in free if worth[site]}
        return sorted(promise, key=lambda site: -promise[site])[:count]

    sites = [site for site in free if site in problem.pinned]
    sites += [] if context.gain_is_proven else best(left, _NEW_SITES // 2)
    sites += best((problem.demand - problem.left(stays_of(tours))).tolist(), _NEW_SITES - len(sites))
    sites += sorted(free, key=lambda site: away[site] * rng.random())[:3]
    return list(dict.fromkeys(sites))


def _nearest(context: SearchContext, tour: Tour, sites: list[int], count: int) -> list[int]:
    places, km = [tour.base, *tour.sites], context.problem.roads.km
    return sorted(sites, key=lambda site: km[places, site].min() * (0.5 + context.rng.random()))[:count]


def _along(problem: RoutingProblem, tour: Tour, sites: list[int]) -> list[int]:
    """Returns the tour's stops in order, with each of `sites` added by cheapest insertion."""
    order = list(tour.sites)

    def km(origin: int, destination: int) -> float:
        return min(problem.roads.km[origin, destination], 1e9)

    for site in sites:
        path = [tour.base, *order]
        detours = [km(a, site) + km(site, b) - km(a, b) for a, b in pairwise([*path, tour.base])]
        if not problem.returns:
            detours[-1] = km(path[-1], site)
        order.insert(int(np.argmin(detours)), site)
    return order
