"""Runs the analyses that defend an answer."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from pam_core.checking.plan import check_plan
from pam_core.errors import InputError
from pam_core.model import Calendar, Instance, Investment, Plan
from pam_core.questions.defending.alternatives import alternatives as find_alternatives
from pam_core.questions.defending.alternatives import only_what_adds_exams
from pam_core.questions.defending.breakdowns import breakdowns as find_breakdowns
from pam_core.questions.defending.defence import Defence, PlanDefence, calendar_fairness, fairness_of
from pam_core.questions.defending.of_budget import SolvedBudget
from pam_core.questions.defending.of_plan import SolvedPlan
from pam_core.questions.defending.sensitivity import sensitivity
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.defending.solved import Solved
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.questions.defending.use import little_added, with_least_use
from pam_core.questions.defending.why_not import why_not as ask_why_not
from pam_core.questions.defending.years import schedule
from pam_core.questions.fairness.groups import missing_indicators
from pam_core.questions.question import installed_scenario
from pam_core.questions.trucks.demand import starts_from_installed
from pam_core.solving.api import preload_solver, solve
from pam_core.text import Text

_NO_ANSWER = Text(
    "Only a plan, a budget's plan or a calendar that was found for this instance can be defended.",
    "Só é possível defender um plano, um plano de orçamento ou um calendário encontrado para esta instância.",
)
_ONLY_FAIRNESS = Text(
    "The only analysis of a trucks' calendar is fairness.", "A única análise de um calendário de carretas é fairness."
)


def defend(
    instance: Instance,
    answer: Plan | Investment | Calendar,
    *,
    fairness: bool = False,
    why_not: Iterable[str] = (),
    alternatives: bool = False,
    survival: bool = False,
    breakdowns: bool = False,
    years: bool = False,
    require_use: bool = False,
    require_gain: bool = False,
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
        A plan of units, a budget's plan, or the trucks' calendar, which has `fairness` only.
    fairness
        Compare cities by deprivation, rural share and race. It downloads what the cache lacks.
    why_not
        Ids of cities. For each, find the best plan with a new unit there.
    alternatives
        Find really different plans within the tolerance.
    survival
        A sensitivity analysis: solve again with other capacities, needs, distances and prices.
    breakdowns
        Find who loses access if one unit is out of order.
    years
        Order the purchases over four years.
    require_use
        First look for a plan whose new units all reach `least_use`, and analyse that. It is the defence's `result`.
    require_gain
        The same, but where the purchases add few exams to today's, first drop those that add next to none.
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
    if not (isinstance(answer, Plan | Investment | Calendar) and answer.found) or check_plan(instance, answer):
        raise InputError(_NO_ANSWER)
    cities = [why_not] if isinstance(why_not, str) else list(why_not)
    require_use = require_use or require_gain
    if isinstance(answer, Calendar) and (cities or alternatives or survival or breakdowns or years or require_use):
        raise InputError(_ONLY_FAIRNESS)
    preload_solver()
    settings = DefenceSettings(tolerance=tolerance, least_use=least_use)
    rules = answer.scenario if time_limit is None else replace(answer.scenario, time_limit=time_limit)
    for indicator in missing_indicators() if fairness else ():
        indicator.fetch(on_progress)
    budget = partial(TimeBudget, rules.time_limit, stop, on_progress)

    if isinstance(answer, Calendar):
        installed = None
        if fairness and starts_from_installed(instance, answer.fleet):
            installed = solve(instance, installed_scenario(rules), stop=stop)
            installed.raise_for_failure()
            budget().raise_if_stopped()
        return Defence(instance, answer, calendar_fairness(instance, answer, installed) if fairness else None)

    solved, tried = solved_question(instance, answer), None
    if require_use:
        if require_gain and little_added(solved, _today(solved, budget())):
            tried = given, other = solved, only_what_adds_exams(solved, settings, budget())
        else:
            tried = given, other = solved, with_least_use(solved, settings.least_use, budget())
        solved = other if other.found and other.units != given.units else given
    today = _today(solved, budget())
    return PlanDefence(
        solved,
        today,
        settings,
        tuple(ask_why_not(solved, str(city_id), budget()) for city_id in cities),
        find_alternatives(solved, settings.tolerance, budget()) if alternatives else None,
        sensitivity(solved, budget()) if survival else None,
        find_breakdowns(solved, budget()) if breakdowns else None,
        schedule(solved, budget()) if years else None,
        fairness_of(solved, today, budget()) if fairness else None,
        tried,
    )


def _today(solved: Solved, time_budget: TimeBudget) -> Solved | None:
    today = time_budget.today(solved) if solved.from_today and solved.differs_from_today else None
    return today if today and today.found else None


def solved_question(instance: Instance, answer: Plan | Investment) -> Solved:
    return SolvedPlan(instance, answer) if isinstance(answer, Plan) else SolvedBudget(instance, answer)
