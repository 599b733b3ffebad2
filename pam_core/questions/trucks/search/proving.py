"""Solves a small question exactly: every site is offered to every truck, in any order."""

from collections.abc import Callable

import pulp

from pam_core.questions.trucks.problem import RoutingProblem, Tour, Tours
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.stop_model import StopModel, TruckOptions

_MOST_LEGS = 1_500
_SLACK = 1e-6
"""A value is no whole number, so a row that keeps it needs a margin."""


def prove(context: SearchContext, share: float) -> None:
    """Proves each objective of `SearchContext.rank` in turn, in `share` of the time that is left."""
    problem, spare = context.problem, (1 - share) * context.seconds_left()
    offers = _offers(problem, context.best)
    if not offers or sum(len(each.sites) * (len(each.sites) + 2 * len(each.bases)) for each in offers) > _MOST_LEGS:
        return
    program = StopModel(problem, offers)
    if problem.pinned:
        program.model += program.pins >= len(problem.pinned)

    def settles(
        objective: pulp.LpAffineExpression, worth: Callable[[Tours], float], on_bound: Callable[[float], None]
    ) -> bool:
        program.model.setObjective(objective)
        result = context.run(
            program.model,
            max(context.seconds_left() - spare, 0),
            start=program.values(_one_each(offers, context.best)),
            on_bound=on_bound,
            on_solution=lambda values: context.offer(program.tours(values)),
        )
        if result.solution is None or result.bound is None:
            if result.proven and context.state.tours is None:
                context.publish(impossible=True)
            return False
        on_bound(result.bound)
        return result.proven and context.state.tours is not None and worth(context.best) >= result.bound - 1e-5

    # With the trucks to choose, these offers are too few to bound the exams.
    may_bound = problem.bases is not None
    gain = program.assignment.gain
    if not (context.gain_is_proven or (may_bound and settles(gain, problem.gain, context.bound_gain))):
        return
    if gain:
        program.model += gain >= problem.gain(context.best) - _SLACK * problem.seeks_value
    if problem.bases is None:
        if not settles(-program.trucks, lambda tours: -len(tours), lambda bound: context.bound_trucks(-bound)):
            return
        program.model += program.trucks <= len(context.best)
        if problem.valuation and (value := program.assignment.value):
            if not settles(value, problem.value, lambda _: None):
                return
            program.model += value >= problem.value(context.best) - _SLACK
    if not context.is_over and settles(-program.km, lambda tours: -problem.km(tours), lambda _: None):
        context.publish(km_proven=True)


def _offers(problem: RoutingProblem, best: Tours) -> list[TruckOptions]:
    sites = list(problem.towns_at)
    if problem.bases is None:
        return [TruckOptions(range(len(problem.hosts)), sites)] * len(best)
    return [TruckOptions([base], sites) for base, count in problem.bases.items() for _ in range(min(count, len(sites)))]


def _one_each(offers: list[TruckOptions], tours: Tours) -> list[Tour]:
    waiting, matched = list(tours), []
    for offer in offers:
        matched.append(next((tour for tour in waiting if tour.base in offer.bases), Tour(offer.bases[0])))
        if matched[-1].stays:
            waiting.remove(matched[-1])
    return matched
