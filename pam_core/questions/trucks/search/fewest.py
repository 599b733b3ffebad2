"""How few trucks would serve everyone who can be served, and from which bases."""

from dataclasses import replace

import pulp

from pam_core.questions.trucks.problem import Stay, Tour, Tours, exams_of, stays_of
from pam_core.questions.trucks.search.desk import Desk
from pam_core.questions.trucks.search.improving import ITERATIONS, Improver
from pam_core.questions.trucks.search.relaxation import Relaxation
from pam_core.questions.trucks.search.routing import Terms
from pam_core.questions.trucks.search.serving import Serving
from pam_core.questions.trucks.search.stays import completed

_PATIENCE = 4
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
    """Drops the truck that does least while the others can make up for it, in `share` of the time that is left."""
    spare = (1 - share) * desk.seconds_left()
    while len(desk.best) > max(desk.findings.trucks_bound, 1) and desk.seconds_left() > spare:
        fewer = tuple(sorted(desk.best, key=lambda tour: tour.exams)[1:])
        trial = replace(desk, best=fewer, post=lambda _: None)
        trial.tell(bound=exams_of(desk.best))
        Improver(trial).improve(_PATIENCE, lambda trial=trial: trial.exams_are_proven or desk.seconds_left() <= spare)  # type: ignore[misc]
        if not desk.offer(trial.best):
            return


def _parked(stays: list[Stay]) -> Tours:
    return tuple(Tour(stay.site, (stay,)) for stay in stays)


def _share_out(desk: Desk, stays: list[Stay]) -> None:
    """Every stop is a possible base. A truck costs more than any driving, or less and less until the km fit."""
    problem = desk.problem
    stays = completed(problem, stays, desk.dice)
    terms = Terms({stay.site: 1 for stay in stays}, ITERATIONS, km_per_truck=10_000)
    while problem.km(desk.route(stays, terms, _parked(stays)).best) > problem.max_km and terms.km_per_truck > 1:
        terms = replace(terms, km_per_truck=min(terms.km_per_truck, problem.max_km) / 2)
