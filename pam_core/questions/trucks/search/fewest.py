"""How few trucks would serve everyone who can be served, and from which bases."""

from collections import Counter
from copy import copy
from dataclasses import replace

import pulp

from pam_core.questions.trucks.problem import RoutingProblem, Stay, Tour, Tours, exams_of, stays_of
from pam_core.questions.trucks.search.assignment import AssignmentModel
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.improving import Matheuristic
from pam_core.questions.trucks.search.relaxation import Relaxation
from pam_core.questions.trucks.search.routing import RoutingParams
from pam_core.questions.trucks.search.stays import completed, stay_sizes

_PATIENCE, _TRIES = 2, 4
_KM_PER_TRUCK = 10_000
_NODES, _ROUGH, _CLOSE = 200, 0.1, 0.005
_DAY_PRICES = (0.8, 0.3, 0.15, 0.07, 0.03, 0.0)
"""The value that a day of a truck must add, for each exam that it could do."""
_MOST_BASES = 60
"""PyVRP is slow with more bases than this."""


def serve_everyone(context: SearchContext) -> None:
    """With a truck for each stop, roads do not matter, so this finds the most exams that any fleet can do."""
    problem = context.problem
    context.offer(_one_truck_each(completed(problem, [], context.rng)))
    if context.gain_is_proven:
        return
    model, stops = pulp.LpProblem("everyone", pulp.LpMaximize), {}
    for site in problem.towns_at:
        stop = model.add_variable(f"stop_{site}", int(site in problem.pinned), 1, pulp.LpInteger)
        days = model.add_variable(f"days_{site}", 0, int(problem.longest_stay[site]), pulp.LpInteger)
        model += days >= problem.fleet.min_stay * stop
        stops[site] = stop, days
    assignment = AssignmentModel(model, problem, problem.demand, stops)
    model.setObjective(assignment.exams)
    result = context.run(model, 0.2 * context.seconds_left())
    if result.solution:
        stays = [assignment.stay(site, result.solution) for site in stops]
        context.offer(_one_truck_each([stay for stay in stays if stay.exams or stay.site in problem.pinned]))
    elif result.proven:
        context.publish(impossible=True)
    context.bound_gain(result.bound)


def pack(context: SearchContext) -> None:
    """Bounds the trucks by the fewest days that the exams take, and has PyVRP choose bases for those stays."""
    _route_on_few_trucks(context, stays_of(context.best))
    relaxation = Relaxation(context.problem)
    if exams := exams_of(context.best):
        relaxation.model += relaxation.exams >= exams
    relaxation.model.setObjective(-relaxation.days)
    # Where value counts, only the bound is of use, so a rough solution may end the run.
    gap = _ROUGH if context.problem.valuation else 0
    result = context.run(relaxation.model, 0.2 * context.seconds_left(), nodes=_NODES, gap=gap)
    if result.bound is not None and context.problem.year:
        context.bound_trucks(-result.bound / context.problem.year)
    if context.problem.valuation:
        _route_priced(context, _DAY_PRICES[0])
    elif result.solution:
        _route_on_few_trucks(context, relaxation.stays(result.solution))


def reduce_trucks(context: SearchContext, share: float) -> None:
    """Looks for fewer trucks until it reaches the bound or finds none, in `share` of the time that is left."""
    spare, failures = (1 - share) * context.seconds_left(), 0
    while failures < _TRIES and context.seconds_left() > spare:
        if (trucks := len(context.best)) <= max(context.state.trucks_bound, 1):
            return
        if context.problem.has_gaps:
            _regroup(context)
        if len(context.best) == trucks:
            _drop_a_truck(context, min(failures, trucks - 1), spare)
        failures = 0 if len(context.best) < trucks else failures + 1


def spend_spare_days(context: SearchContext) -> None:
    """Adds stops nearer to the women, by lowering the price of a day until the trucks have no more."""
    for price in _DAY_PRICES[1:]:
        if not _route_priced(context, price):
            return


def _route_priced(context: SearchContext, price: float) -> bool:
    """Routes the stops that do as many exams for the most value, less the price of their days. False if too many."""
    problem = context.problem
    if context.is_over or not (exams := exams_of(context.best)):
        return False
    relaxation = Relaxation(problem)
    relaxation.model += relaxation.exams >= exams
    relaxation.model.setObjective(relaxation.assignment.value - price * problem.fleet.exams_per_day * relaxation.days)
    solution = context.run(relaxation.model, 0.15 * context.seconds_left(), nodes=1, gap=_CLOSE).solution
    stays = relaxation.stays(solution) if solution else []
    days = sum(problem.stay_days(stay.exams) + problem.fleet.move_days for stay in stays)
    if fits := 0 < days <= len(context.best) * problem.year:
        _route_on_few_trucks(context, stays)
    return fits


def _drop_a_truck(context: SearchContext, lightest: int, spare: float) -> None:
    tours = sorted(context.best, key=lambda tour: tour.exams)
    trial = copy(context)
    trial.best, trial.post = (*tours[:lightest], *tours[lightest + 1 :]), lambda _: None
    trial.publish(bound=exams_of(context.best))
    Matheuristic(trial).improve(_PATIENCE, until=lambda: trial.gain_is_proven or context.seconds_left() <= spare)
    context.offer(trial.best)


def _regroup(context: SearchContext) -> None:
    """Tries other groupings of the towns and other bases, which matter a lot where some legs are barred."""
    for enough in stay_sizes(context.problem):
        stays = completed(context.problem, [], context.rng, 0.5, enough)
        _route_on_few_trucks(context, stays, detours=context.rng.random() < 0.5)
    _route_on_few_trucks(context, stays_of(context.best), context.best)


def _one_truck_each(stays: list[Stay]) -> Tours:
    return tuple(Tour(stay.site, (stay,)) for stay in stays)


def _chained(problem: RoutingProblem, stays: list[Stay]) -> Tours:
    """Each truck starts at the stay that is farthest from the others, and drives to the nearest one that fits."""
    waiting, tours, km = {stay.site: stay for stay in stays}, [], problem.roads.km
    while waiting:
        base = max(waiting, key=lambda site: km[site, list(waiting)].sum())
        tour = Tour(base, (waiting.pop(base),))
        while waiting:
            nearest = sorted(waiting, key=km[tour.sites[-1]].__getitem__)[:10]
            longer = (Tour(base, (*tour.stays, waiting[site])) for site in nearest)
            if not (fitting := next(filter(problem.can_drive, longer), None)):
                break
            tour = fitting
            del waiting[tour.sites[-1]]
        tours.append(tour)
    return tuple(tours)


def _route_on_few_trucks(context: SearchContext, stays: list[Stay], start: Tours = (), *, detours: bool = True) -> None:
    """Routes the stays on few trucks, based at any stop. A truck's fixed cost is halved until the km fit."""
    problem = context.problem
    stays = completed(problem, stays, context.rng)
    bases = Counter(stay.site for stay in stays)
    if len(bases) > _MOST_BASES and not problem.has_gaps and problem.fleet.max_km is None:
        start, bases = start or _chained(problem, stays), Counter()
    bases |= Counter(tour.base for tour in start)
    params = RoutingParams(bases, km_per_truck=_KM_PER_TRUCK, detours=detours)
    while not context.is_over:
        tours = context.route(stays, params, start or _one_truck_each(stays)).best
        # A stay that was lost for want of a bridge gets a truck of its own.
        kept = stays_of(tours)
        context.offer((*tours, *_one_truck_each(completed(problem, kept, context.rng)[len(kept) :])))
        if problem.km(tours) <= problem.max_km or params.km_per_truck <= 1:
            return
        params = replace(params, km_per_truck=min(params.km_per_truck, problem.max_km) / 2)
