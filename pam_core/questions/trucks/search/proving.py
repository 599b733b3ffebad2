"""Settles a small question outright: every site is offered to every truck, in any order."""

from collections.abc import Callable

import pulp

from pam_core.questions.trucks.problem import Problem, Tour, Tours, exams_of
from pam_core.questions.trucks.search.choosing import Choice, Offer
from pam_core.questions.trucks.search.desk import Desk

_MOST_LEGS = 1_500


def prove(desk: Desk, share: float) -> None:
    """The exams, then the trucks if they are the question, then the km, in `share` of the time that is left."""
    problem, spare = desk.problem, (1 - share) * desk.seconds_left()
    offers = _offers(problem, desk.best)
    if not offers or sum(len(each.sites) * (len(each.sites) + 2 * len(each.bases)) for each in offers) > _MOST_LEGS:
        return
    choice = Choice(problem, offers)
    if problem.pinned:
        choice.model += choice.pins >= len(problem.pinned)

    def settles(
        goal: pulp.LpAffineExpression, worth: Callable[[Tours], float], on_bound: Callable[[float], None]
    ) -> bool:
        choice.model.setObjective(goal)
        outcome = desk.run(
            choice.model,
            max(desk.seconds_left() - spare, 0),
            start=choice.values(_one_each(offers, desk.best)),
            on_bound=on_bound,
            on_solution=lambda values: desk.offer(choice.tours(values)),
        )
        if outcome.solution is None or outcome.bound is None:
            if outcome.proven and desk.findings.tours is None:
                desk.tell(impossible=True)
            return False
        on_bound(outcome.bound)
        return outcome.proven and desk.findings.tours is not None and worth(desk.best) >= outcome.bound - 1e-5

    # With the trucks to choose, these offers are too few to bound the exams.
    if not desk.exams_are_proven and (problem.bases is None or not settles(choice.exams, exams_of, desk.bound_exams)):
        return
    if exams_of(desk.best):
        choice.model += choice.exams >= exams_of(desk.best)
    if problem.bases is None:
        if not settles(-choice.trucks, lambda tours: -len(tours), lambda bound: desk.bound_trucks(-bound)):
            return
        choice.model += choice.trucks <= len(desk.best)
    if not desk.is_over and settles(-choice.km, lambda tours: -problem.km(tours), lambda _: None):
        desk.tell(km_proven=True)


def _offers(problem: Problem, best: Tours) -> list[Offer]:
    sites = list(problem.towns_at)
    if problem.bases is None:
        return [Offer(range(len(problem.hosts)), sites)] * len(best)
    return [Offer([base], sites) for base, trucks in problem.bases.items() for _ in range(min(trucks, len(sites)))]


def _one_each(offers: list[Offer], tours: Tours) -> list[Tour]:
    waiting, matched = list(tours), []
    for offer in offers:
        matched.append(next((tour for tour in waiting if tour.base in offer.bases), Tour(offer.bases[0])))
        if matched[-1].stays:
            waiting.remove(matched[-1])
    return matched
