"""The search from start to end."""

import random

from pam_core.model.scenario import Scenario
from pam_core.questions.trucks.bridging import Bridges
from pam_core.questions.trucks.problem import Findings, Problem, Tours
from pam_core.questions.trucks.search import fewest
from pam_core.questions.trucks.search.desk import Desk
from pam_core.questions.trucks.search.improving import Improver
from pam_core.questions.trucks.search.proving import prove
from pam_core.questions.trucks.search.refitting import shorten_trips
from pam_core.questions.trucks.search.relaxation import Relaxation
from pam_core.running.worker import Channel

_PATIENCE = 12
_NODES = 200
_TRIPS_SHARE, _TRIPS_SECONDS = 0.06, 1.5


def search(problem: Problem, scenario: Scenario, start: Tours, channel: Channel) -> None:
    """Posts Findings as they improve. Steps are measured in iterations and nodes, so a seed repeats its calendar
    unless the clock cuts one short.
    """
    reserve = min(_TRIPS_SHARE * channel.seconds_left(), _TRIPS_SECONDS)

    def seconds_left() -> float:
        return max(channel.seconds_left() - reserve, 0)

    first = Findings.at_first(problem)
    desk = Desk(
        problem, Bridges(problem), scenario.solver, random.Random(scenario.seed), seconds_left, channel.post, first
    )
    desk.offer(start)
    improver = Improver(desk)
    if problem.bases is None:
        fewest.serve_everyone(desk)
        fewest.pack(desk)
        shorten_trips(desk)
        prove(desk, share=0.3)
        fewest.spare_trucks(desk, share=0.6)
    else:
        improver.route([])
        shorten_trips(desk)
        prove(desk, share=0.5)
        if not desk.is_over:
            _relax(desk, improver)
    improver.improve(_PATIENCE, until=lambda: False)
    desk.tell(out_of_time=not seconds_left())
    reserve *= 0.2
    shorten_trips(desk)
    desk.tell(ended=True)


def bound_within_km(problem: Problem, scenario: Scenario, channel: Channel) -> None:
    """Posts bounds on the exams. It runs beside the search, since counting the legs takes seconds."""
    first, dice = Findings.at_first(problem), random.Random(scenario.seed)
    desk = Desk(
        problem, Bridges(problem), scenario.solver, dice, channel.seconds_left, lambda it: channel.post(it.bound), first
    )
    if problem.towns_at:
        relaxation = Relaxation(problem, with_legs=True)
        relaxation.model.setObjective(relaxation.exams)
        desk.bound_exams(
            desk.run(relaxation.model, 0.7 * channel.seconds_left(), nodes=1, on_bound=desk.bound_exams).bound
        )


def _relax(desk: Desk, improver: Improver) -> None:
    relaxation = Relaxation(desk.problem)
    if desk.exams_are_proven:
        relaxation.model += relaxation.exams >= desk.findings.bound
        relaxation.model.setObjective(-relaxation.days)
        outcome = desk.run(relaxation.model, 0.1 * desk.seconds_left(), nodes=1)
    else:
        relaxation.model.setObjective(relaxation.exams)
        outcome = desk.run(relaxation.model, 0.2 * desk.seconds_left(), nodes=_NODES)
        desk.bound_exams(outcome.bound)
    if outcome.solution:
        improver.route(relaxation.stays(outcome.solution))
    elif outcome.proven and desk.findings.tours is None:
        desk.tell(impossible=True)
