"""The entry points of the trucks' workers."""

from pam_core.model import Scenario
from pam_core.questions.trucks.problem import RoutingProblem, Tours
from pam_core.questions.trucks.search import fewest
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.improving import Matheuristic
from pam_core.questions.trucks.search.proving import prove
from pam_core.questions.trucks.search.refitting import shorten_trips
from pam_core.questions.trucks.search.relaxation import Relaxation
from pam_core.running.worker import Channel

_PATIENCE, _SECONDS_A_ROUND, _NEAR_BOUND = 12, 15, 0.99
_NODES = 200
_TRIPS_SHARE, _TRIPS_SECONDS = 0.06, 1.5


def search(problem: RoutingProblem, scenario: Scenario, start: Tours, channel: Channel) -> None:
    """Posts each better SearchState. Steps are measured in iterations and nodes, so a seed repeats its calendar
    unless the clock cuts one short.
    """
    reserve = min(_TRIPS_SHARE * channel.seconds_left(), _TRIPS_SECONDS)

    def seconds_left() -> float:
        return max(channel.seconds_left() - reserve, 0)

    context = SearchContext(problem, scenario, seconds_left, channel.post)
    context.offer(start)
    heuristic = Matheuristic(context)
    if problem.bases is None:
        fewest.serve_everyone(context)
        fewest.pack(context)
        shorten_trips(context)
        prove(context, share=0.3)
        fewest.reduce_trucks(context, share=0.3 if problem.valuation else 0.6)
        if problem.valuation:
            fewest.spend_spare_days(context)
    else:
        heuristic.route([])
        shorten_trips(context)
        prove(context, share=0.5)
        if not context.is_over:
            _relax(context, heuristic)
    heuristic.improve(_patience(context, scenario))
    context.publish(out_of_time=not seconds_left())
    reserve *= 0.2
    shorten_trips(context)
    context.publish(ended=True)


def _patience(context: SearchContext, scenario: Scenario) -> int:
    """Returns the rounds with no notable gain that end the search. A longer time limit asks for more of them."""
    problem = context.problem
    if problem.has_gaps or problem.fleet.max_km is not None:
        return _PATIENCE  # Gains then come seldom, and are large.
    rounds = max(scenario.time_limit // _SECONDS_A_ROUND, 4)
    return min(
        int(rounds / 2 if problem.reaches(context.best, _NEAR_BOUND * context.state.bound) else rounds), _PATIENCE
    )


def bound_within_km(problem: RoutingProblem, scenario: Scenario, channel: Channel) -> None:
    """Posts bounds on the gain. It runs beside the search, since counting the legs takes seconds."""
    context = SearchContext(problem, scenario, channel.seconds_left, lambda state: channel.post(state.bound))
    if problem.towns_at:
        relaxation = Relaxation(problem, with_legs=True)
        relaxation.model.setObjective(relaxation.assignment.gain)
        result = context.run(relaxation.model, 0.7 * channel.seconds_left(), nodes=1, on_bound=context.bound_gain)
        context.bound_gain(result.bound)


def _relax(context: SearchContext, heuristic: Matheuristic) -> None:
    relaxation = Relaxation(context.problem)
    if context.gain_is_proven and not context.problem.seeks_value:
        relaxation.model += relaxation.exams >= context.state.bound
        relaxation.model.setObjective(-relaxation.days)
        result = context.run(relaxation.model, 0.1 * context.seconds_left(), nodes=1)
    else:
        relaxation.model.setObjective(relaxation.assignment.gain)
        result = context.run(relaxation.model, 0.2 * context.seconds_left(), nodes=_NODES)
        context.bound_gain(result.bound)
    if result.solution:
        heuristic.route(relaxation.stays(result.solution))
    elif result.proven and context.state.tours is None:
        context.publish(impossible=True)
