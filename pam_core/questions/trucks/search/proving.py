"""Solves a small question exactly: every site is offered to every truck, in any order."""

from collections.abc import Callable

import pulp

from pam_core.questions.trucks.problem import RoutingProblem, Tour, Tours, exams_of
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.stop_model import StopModel, TruckOptions

_MOST_LEGS = 1_500


def prove(context: SearchContext, share: float) -> None:
    """Proves the exams, then the trucks if they are the question, then the km, in `share` of the time that is left."""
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
    if not (context.exams_are_proven or (may_bound and settles(program.exams, exams_of, context.bound_exams))):
        return
    if exams_of(context.best):
        program.model += program.exams >= exams_of(context.best)
    if problem.bases is None:
        if not settles(-program.trucks, lambda tours: -len(tours), lambda bound: context.bound_trucks(-bound)):
            return
        program.model += program.trucks <= len(context.best)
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
