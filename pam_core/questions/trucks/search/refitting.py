"""Large neighbourhood search: an integer program chooses again the stops of one or two trucks, in PyVRP's order."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pam_core.questions.trucks.problem import RoutingProblem, Tour, Tours, exams_of, stays_of
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.stop_model import StopModel, TruckOptions

_SECONDS, _NODES = 0.8, 20
_NEW_SITES = 14


def refit(context: SearchContext) -> bool:
    """True if the calendar got better."""
    problem, tours = context.problem, _some_tours(context)
    kept = tuple(tour for tour in context.best if tour not in tours)
    new = _new_sites(context, tours)
    offers, roadless = [], problem.has_free_roads and not context.exams_are_proven and context.rng.random() < 0.8
    for tour in tours:
        others = [site for other in tours if other is not tour for site in other.sites]
        order = _along(problem, tour, [*new, *_nearest(context, tour, others, _NEW_SITES // 2)])
        offers.append(TruckOptions([tour.base], order, ordered=True, anchors=frozenset(tour.sites), roadless=roadless))
    program, exams = StopModel(problem, offers, kept), exams_of(tours)
    if not program.exams and not program.pins and not program.km:
        return False
    if problem.missing_pins(context.best):
        program.model.setObjective((program.assignment.within_reach + 1) * program.pins + program.exams)
    else:
        if program.pins:
            program.model += program.pins >= len(problem.pinned.intersection(stay.site for stay in stays_of(tours)))
        if exams:
            program.model += program.exams >= exams
        full = context.exams_are_proven or exams == program.assignment.within_reach
        if full and not program.km:
            return False
        program.model.setObjective(
            -program.km if full else program.exams - program.km / (3 * problem.km(tours) + 1_000)
        )
    found = context.run(
        program.model, context.step_seconds(_SECONDS), start=program.values(tours), nodes=_NODES
    ).solution
    return found is not None and context.offer(program.tours(found))


def fill(context: SearchContext, tours: Tours) -> None:
    """Offers these routes with all the exams that they can do, for a bridge stop may as well serve someone."""
    program = _same_stops(context.problem, tours)
    if program.exams:
        program.model.setObjective(program.exams)
        if found := context.run(
            program.model, context.step_seconds(_SECONDS), start=program.values(tours), nodes=1
        ).solution:
            context.offer(program.tours(found))


def _same_stops(problem: RoutingProblem, tours: Tours) -> StopModel:
    program = StopModel(problem, [TruckOptions([tour.base], tour.sites, ordered=True) for tour in tours])
    program.model += program.stops >= len(stays_of(tours))
    return program


def shorten_trips(context: SearchContext) -> None:
    """Among calendars with these routes and as many exams, the one in which the women travel least."""
    problem, tours = context.problem, context.best
    if not problem.travel(tours):
        return
    program = _same_stops(problem, tours)
    program.model += program.exams >= exams_of(tours)
    program.model.setObjective(-program.assignment.travel())
    if found := context.run(
        program.model, context.step_seconds(_SECONDS), start=program.values(tours), nodes=_NODES
    ).solution:
        context.offer(program.tours(found))


def _some_tours(context: SearchContext) -> list[Tour]:
    """One at random, the more likely the more days it has to spare, and perhaps a neighbour."""
    problem, rng = context.problem, context.rng
    idle = Counter(problem.bases or {}) - Counter(tour.base for tour in context.best)
    tours = [*context.best, *(Tour(base) for base in idle if not context.exams_are_proven)]
    spare = [problem.fleet.days - exams_of([tour]) / problem.fleet.exams_per_day for tour in tours]
    chosen = rng.choices(tours, [1 if context.exams_are_proven else days + 1 for days in spare])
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
        ranked = sorted(
            filter(worth.get, free), key=lambda site: -worth[site] * (0.2 + rng.random()) / (away[site] + reach)
        )
        return ranked[:count]

    sites = [site for site in free if site in problem.pinned]
    sites += [] if context.exams_are_proven else best(left, _NEW_SITES // 2)
    sites += best((problem.demand - problem.left(stays_of(tours))).tolist(), _NEW_SITES - len(sites))
    sites += sorted(free, key=lambda site: away[site] * rng.random())[:3]
    return list(dict.fromkeys(sites))


def _nearest(context: SearchContext, tour: Tour, sites: list[int], count: int) -> list[int]:
    places = [tour.base, *tour.sites]
    return sorted(sites, key=lambda site: context.problem.roads.km[places, site].min() * (0.5 + context.rng.random()))[
        :count
    ]


def _along(problem: RoutingProblem, tour: Tour, sites: list[int]) -> list[int]:
    """The tour's stops in order, with each of `sites` where it lengthens the tour least."""
    km, order = problem.roads.km, list(tour.sites)
    for site in sites:
        path = [tour.base, *order]
        far = 1e9
        detours = [
            min(km[a, site], far) + min(km[site, b], far) - min(km[a, b], far) for a, b in pairwise([*path, tour.base])
        ]
        if not problem.returns:
            detours[-1] = min(km[path[-1], site], far)
        order.insert(int(np.argmin(detours)), site)
    return order
