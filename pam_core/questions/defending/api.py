"""Runs the analyses that defend a plan of units or a budget's plan."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

from pam_core.checking.plan import check_plan
from pam_core.errors import InputError
from pam_core.model.instance import Instance
from pam_core.model.investment import Investment
from pam_core.model.plan import Plan
from pam_core.questions.defending.alternatives import alternatives as find_alternatives
from pam_core.questions.defending.breakdowns import breakdowns as find_breakdowns
from pam_core.questions.defending.defence import Defence, fairness_of
from pam_core.questions.defending.of_budget import BudgetProposal
from pam_core.questions.defending.of_plan import PlanProposal
from pam_core.questions.defending.proposal import Proposal
from pam_core.questions.defending.sensitivity import survival as find_survival
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.questions.defending.why_not import why_not as ask_why_not
from pam_core.questions.defending.years import schedule
from pam_core.questions.fairness.groups import missing_indicators
from pam_core.questions.menu.defence import DefenceSettings
from pam_core.solving.api import warm_up
from pam_core.text import Text


def defend(
    instance: Instance,
    answer: Plan | Investment,
    *,
    fairness: bool = False,
    why_not: Iterable[str] = (),
    alternatives: bool = False,
    survival: bool = False,
    breakdowns: bool = False,
    years: bool = False,
    tolerance: float = DefenceSettings.tolerance,
    least_use: float = DefenceSettings.least_use,
    time_limit: float | None = None,
    on_progress: Callable[[float, Text], None] | None = None,
    stop: threading.Event | None = None,
) -> Defence:
    """Puts a council's questions to a plan. Give the result to `Report`.

    Parameters
    ----------
    instance
        The instance that the answer was solved for.
    answer
        A plan of units, or a budget's plan.
    fairness
        Compare cities by deprivation, rural share and race. It downloads what the cache lacks.
    why_not
        Ids of cities. For each, find the best plan with a new unit there.
    alternatives
        Find really different plans within the tolerance.
    survival
        Solve again with other capacities, needs, distances and prices.
    breakdowns
        Find who loses access if one unit is out of order.
    years
        Order the purchases over four years.
    tolerance
        How much worse an alternative may be, as a share.
    least_use
        Warn of new units that use less than this share of their capacity.
    time_limit
        Seconds for each analysis. The default is the answer's own limit.
    on_progress
        Called with the share of the present analysis that is done, and its step.
    stop
        Set it from another thread to give up. That raises a PamError, since half an analysis would mislead.
    """
    warm_up(many_solves=True)
    proposal, settings = proposal_for(instance, answer), DefenceSettings(tolerance=tolerance, least_use=least_use)
    seconds = (answer.scenario if time_limit is None else replace(answer.scenario, time_limit=time_limit)).time_limit
    for indicator in missing_indicators() if fairness else ():
        indicator.fetch(on_progress)

    def budget() -> TimeBudget:
        return TimeBudget(seconds, stop, on_progress and (lambda progress: on_progress(progress.share, progress.step)))

    today = budget().today(proposal) if proposal.from_today and proposal.differs_from_today else None
    today = today if today and today.found else None
    cities = [why_not] if isinstance(why_not, str) else why_not
    return Defence(
        proposal,
        today,
        settings,
        tuple(ask_why_not(proposal, str(city_id), budget()) for city_id in cities),
        find_alternatives(proposal, settings.tolerance, budget()) if alternatives else None,
        find_survival(proposal, budget()) if survival else None,
        find_breakdowns(proposal, budget()) if breakdowns else None,
        schedule(proposal, budget()) if years else None,
        fairness_of(proposal, today, budget()) if fairness else None,
    )


def proposal_for(instance: Instance, answer: Plan | Investment) -> Proposal:
    if not isinstance(answer, Plan | Investment) or not answer.found or check_plan(instance, answer):
        raise InputError(
            Text(
                "Only a plan of units or a budget's plan that was found for this instance can be defended.",
                "Só é possível defender um plano de mamógrafos ou de orçamento encontrado para esta instância.",
            )
        )
    return PlanProposal(instance, answer) if isinstance(answer, Plan) else BudgetProposal(instance, answer)
