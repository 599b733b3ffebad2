"""Lets the integer program choose again the stops of one or two trucks, along the order that PyVRP gave them."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pam_core.questions.trucks.problem import Problem, Tour, Tours, exams_of, stays_of
from pam_core.questions.trucks.search.choosing import Choice, Offer
from pam_core.questions.trucks.search.desk import Desk

_SECONDS, _NODES = 0.8, 20
_NEW_SITES = 14


def refit(desk: Desk) -> bool:
    """True if the calendar got better."""
    problem, tours = desk.problem, _some_tours(desk)
    kept = tuple(tour for tour in desk.best if tour not in tours)
    new = _new_sites(desk, tours)
    offers, roadless = [], problem.has_free_roads and not desk.exams_are_proven and desk.dice.random() < 0.8
    for tour in tours:
        others = [site for other in tours if other is not tour for site in other.sites]
        order = _along(problem, tour, [*new, *_nearest(desk, tour, others, _NEW_SITES // 2)])
        offers.append(Offer([tour.base], order, ordered=True, anchors=frozenset(tour.sites), roadless=roadless))
    choice, exams = Choice(problem, offers, kept), exams_of(tours)
    if not choice.exams and not choice.pins and not choice.km:
        return False
    if problem.missing_pins(desk.best):
        choice.model.setObjective((choice.serving.within_reach + 1) * choice.pins + choice.exams)
    else:
        if choice.pins:
            choice.model += choice.pins >= len(problem.pinned.intersection(stay.site for stay in stays_of(tours)))
        if exams:
            choice.model += choice.exams >= exams
        full = desk.exams_are_proven or exams == choice.serving.within_reach
        if full and not choice.km:
            return False
        choice.model.setObjective(-choice.km if full else choice.exams - choice.km / (3 * problem.km(tours) + 1_000))
    found = desk.run(choice.model, desk.step_seconds(_SECONDS), start=choice.values(tours), nodes=_NODES).solution
    return found is not None and desk.offer(choice.tours(found))


def fill(desk: Desk, tours: Tours) -> None:
    """Offers these routes with all the exams that they can do, for a bridge stop may as well serve someone."""
    choice = _same_stops(desk.problem, tours)
    if choice.exams:
        choice.model.setObjective(choice.exams)
        if found := desk.run(choice.model, desk.step_seconds(_SECONDS), start=choice.values(tours), nodes=1).solution:
            desk.offer(choice.tours(found))


def _same_stops(problem: Problem, tours: Tours) -> Choice:
    choice = Choice(problem, [Offer([tour.base], tour.sites, ordered=True) for tour in tours])
    choice.model += choice.stops >= len(stays_of(tours))
    return choice


def shorten_trips(desk: Desk) -> None:
    """Among calendars with these routes and as many exams, the one in which the women travel least."""
    problem, tours = desk.problem, desk.best
    if not problem.travel(tours):
        return
    choice = _same_stops(problem, tours)
    choice.model += choice.exams >= exams_of(tours)
    choice.model.setObjective(-choice.serving.travel())
    if found := desk.run(choice.model, desk.step_seconds(_SECONDS), start=choice.values(tours), nodes=_NODES).solution:
        desk.offer(choice.tours(found))


def _some_tours(desk: Desk) -> list[Tour]:
    """One at random, the more likely the more days it has to spare, and perhaps a neighbour."""
    problem, dice = desk.problem, desk.dice
    idle = Counter(problem.bases or {}) - Counter(tour.base for tour in desk.best)
    tours = [*desk.best, *(Tour(base) for base in idle if not desk.exams_are_proven)]
    spare = [problem.fleet.days - exams_of([tour]) / problem.fleet.exams_per_day for tour in tours]
    chosen = dice.choices(tours, [1 if desk.exams_are_proven else days + 1 for days in spare])
    places = chosen[0].sites or [chosen[0].base]

    def distance(tour: Tour) -> float:
        return float(problem.roads.km[np.ix_(places, tour.sites or [tour.base])].min() + 30) * (0.3 + dice.random())

    return chosen + sorted((tour for tour in tours if tour is not chosen[0]), key=distance)[: dice.choice((0, 0, 1))]


def _new_sites(desk: Desk, tours: Sequence[Tour]) -> list[int]:
    """Free sites: those that the most unserved exams could reach, and those that could replace a present stop."""
    problem, dice = desk.problem, desk.dice
    taken = {stay.site for stay in stays_of(desk.best)}
    free = [site for site in problem.towns_at if site not in taken]
    left = problem.left(stays_of(desk.best)).tolist()
    places = [place for tour in tours for place in (tour.base, *tour.sites)]
    away = dict(zip(free, problem.roads.km[np.ix_(places, free)].min(axis=0).tolist(), strict=True))
    reach = dice.choice((30, 300)) if problem.has_free_roads else 30

    def best(exams: Sequence[int], count: int) -> list[int]:
        worth = {site: sum(exams[town] for town in problem.towns_at[site]) for site in free}
        ranked = sorted(
            filter(worth.get, free), key=lambda site: -worth[site] * (0.2 + dice.random()) / (away[site] + reach)
        )
        return ranked[:count]

    sites = [site for site in free if site in problem.pinned]
    sites += [] if desk.exams_are_proven else best(left, _NEW_SITES // 2)
    sites += best((problem.demand - problem.left(stays_of(tours))).tolist(), _NEW_SITES - len(sites))
    sites += sorted(free, key=lambda site: away[site] * dice.random())[:3]
    return list(dict.fromkeys(sites))


def _nearest(desk: Desk, tour: Tour, sites: list[int], count: int) -> list[int]:
    places = [tour.base, *tour.sites]
    return sorted(sites, key=lambda site: desk.problem.roads.km[places, site].min() * (0.5 + desk.dice.random()))[
        :count
    ]


def _along(problem: Problem, tour: Tour, sites: list[int]) -> list[int]:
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
