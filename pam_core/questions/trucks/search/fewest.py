"""How few trucks would serve everyone who can be served, and from which bases."""

from collections import Counter
from dataclasses import replace

import pulp

from pam_core.questions.trucks.problem import Stay, Tour, Tours, exams_of, stays_of
from pam_core.questions.trucks.search.desk import Desk
from pam_core.questions.trucks.search.improving import ITERATIONS, Improver
from pam_core.questions.trucks.search.relaxation import Relaxation
from pam_core.questions.trucks.search.routing import Terms
from pam_core.questions.trucks.search.serving import Serving
from pam_core.questions.trucks.search.stays import completed, stepping_stones

_PATIENCE, _TRIES = 2, 4
_KM_PER_TRUCK = 10_000
_NODES = 200


def serve_everyone(desk: Desk) -> None:
    """With a truck for each stop, roads do not matter, so this finds the most exams that any fleet can do."""
    problem = desk.problem
    desk.offer(_parked(completed(problem, [], desk.dice)))
    if desk.exams_are_proven:
        return
    model, stops = pulp.LpProblem("everyone", pulp.LpMaximize), {}
    for site in problem.towns_at:
        stop = model.add_variable(f"stop_{site}", int(site in problem.pinned), 1, pulp.LpInteger)
        days = model.add_variable(f"days_{site}", 0, int(problem.longest_stay[site]), pulp.LpInteger)
        model += days >= problem.fleet.min_stay * stop
        stops[site] = stop, days
    serving = Serving(model, problem, problem.demand, stops)
    model.setObjective(serving.exams)
    outcome = desk.run(model, 0.2 * desk.seconds_left())
    if outcome.solution:
        stays = [serving.stay(site, outcome.solution) for site in stops]
        desk.offer(_parked([stay for stay in stays if stay.exams or stay.site in problem.pinned]))
    elif outcome.proven:
        desk.tell(impossible=True)
    desk.bound_exams(outcome.bound)


def pack(desk: Desk) -> None:
    """Bounds the trucks by the fewest days that the exams take, and has PyVRP choose bases for those stays."""
    _share_out(desk, stays_of(desk.best))
    relaxation = Relaxation(desk.problem)
    if exams := exams_of(desk.best):
        relaxation.model += relaxation.exams >= exams
    relaxation.model.setObjective(-relaxation.days)
    outcome = desk.run(relaxation.model, 0.2 * desk.seconds_left(), nodes=_NODES)
    if outcome.bound is not None and desk.problem.year:
        desk.bound_trucks(-outcome.bound / desk.problem.year)
    if outcome.solution:
        _share_out(desk, relaxation.stays(outcome.solution))


def spare_trucks(desk: Desk, share: float) -> None:
    """Looks for fewer trucks until it reaches the bound or finds none, in `share` of the time that is left."""
    spare, failures = (1 - share) * desk.seconds_left(), 0
    while failures < _TRIES and len(desk.best) > max(desk.findings.trucks_bound, 1) and desk.seconds_left() > spare:
        trucks = len(desk.best)
        if not desk.problem.roads.allowed.all():
            _share_out_anew(desk)
        if len(desk.best) == trucks:
            _drop_a_truck(desk, min(failures, trucks - 1), spare)
        failures = 0 if len(desk.best) < trucks else failures + 1


def _drop_a_truck(desk: Desk, lightest: int, spare: float) -> None:
    tours = sorted(desk.best, key=lambda tour: tour.exams)
    trial = replace(desk, best=(*tours[:lightest], *tours[lightest + 1 :]), post=lambda _: None)
    trial.tell(bound=exams_of(desk.best))
    Improver(trial).improve(_PATIENCE, until=lambda: trial.exams_are_proven or desk.seconds_left() <= spare)
    desk.offer(trial.best)


def _share_out_anew(desk: Desk) -> None:
    """Where some legs are barred, much depends on how the towns are grouped and on where the bases are."""
    for enough in stepping_stones(desk.problem):
        _share_out(desk, completed(desk.problem, [], desk.dice, 0.5, enough), ways_round=desk.dice.random() < 0.5)
    _share_out(desk, stays_of(desk.best), desk.best)


def _parked(stays: list[Stay]) -> Tours:
    return tuple(Tour(stay.site, (stay,)) for stay in stays)


def _share_out(desk: Desk, stays: list[Stay], start: Tours = (), *, ways_round: bool = True) -> None:
    """Every stop is a possible base. A truck costs more than any driving, or less and less until the km fit."""
    problem = desk.problem
    stays = completed(problem, stays, desk.dice)
    bases = Counter(stay.site for stay in stays) | Counter(tour.base for tour in start)
    terms = Terms(bases, ITERATIONS, km_per_truck=_KM_PER_TRUCK, ways_round=ways_round)
    while not desk.is_over:
        tours = desk.route(stays, terms, start or _parked(stays)).best
        # A stay that was lost for want of a bridge gets a truck of its own.
        kept = stays_of(tours)
        desk.offer((*tours, *_parked(completed(problem, kept, desk.dice)[len(kept) :])))
        if problem.km(tours) <= problem.max_km or terms.km_per_truck <= 1:
            return
        terms = replace(terms, km_per_truck=min(terms.km_per_truck, problem.max_km) / 2)
