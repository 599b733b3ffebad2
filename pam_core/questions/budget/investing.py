"""The one way in: `invest(instance, scenario, budget) -> Investment`."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from pam_core.model.budget import Budget
from pam_core.model.instance import Instance
from pam_core.model.investment import Criterion, Investment
from pam_core.model.plan import Status, StopReason
from pam_core.model.scenario import Scenario
from pam_core.questions.budget.attempt import Attempt
from pam_core.questions.budget.rules import budget_scenario, check_budget_rules, with_priority_cities
from pam_core.questions.budget.ways_out import explain_infeasible, explain_unknown
from pam_core.solving.api import warm_up


def invest(
    instance: Instance,
    scenario: Scenario,
    budget: Budget,
    *,
    on_plan: Callable[[Investment], None] | None = None,
    stop: threading.Event | None = None,
    start: Investment | None = None,
    tolerance: float = 0.0,
    break_ties: bool = True,
) -> Investment:
    """The best checked way to spend the budget found within the time limit, or a result that says why there is none.

    Blocks, like `solve`, and takes `on_plan` and `stop` as it does. The result is no worse than `start`, where that
    keeps the rules. The search may end once it is within `tolerance` of the bound, as a share. Without `break_ties`
    only exams and cost count, which is quicker and leaves it to chance which regions gain.
    """
    began, stop = time.monotonic(), stop or threading.Event()
    deadline, scenario = began + scenario.time_limit, budget_scenario(scenario)
    check_budget_rules(instance, scenario, budget)
    budget = with_priority_cities(instance, budget)
    warm_up()
    criteria = tuple(Criterion) if break_ties else (Criterion.EXAMS, Criterion.COST)
    attempt = Attempt(instance, scenario, budget, criteria, tolerance=tolerance)

    def answer(reason: StopReason) -> Investment:
        return replace(_with_proof(attempt), stop_reason=reason, seconds=time.monotonic() - began)

    def tell() -> None:
        if on_plan and attempt.plan.found:
            on_plan(answer(StopReason.RUNNING))

    result = answer(attempt.run(deadline, stop, [start] if start else [], tell))
    if result.status == Status.INFEASIBLE:
        result = replace(result, diagnosis=explain_infeasible(instance, scenario, budget, deadline, stop))
    elif result.stop_reason == StopReason.FINISHED and result.status != Status.OPTIMAL and not tolerance:
        # The proof has had its share of the time.
        result = replace(result, stop_reason=StopReason.TIME_LIMIT)
    if result.status == Status.UNKNOWN:
        result = replace(result, diagnosis=explain_unknown(result.stop_reason))
    return replace(result, seconds=time.monotonic() - began)


def _with_proof(attempt: Attempt) -> Investment:
    plan, progress, network = attempt.plan, attempt.progress, attempt.network
    if plan.objective is None:
        return replace(plan, status=Status.INFEASIBLE if progress.infeasible else Status.UNKNOWN)
    if progress.proven:
        return replace(plan, status=Status.OPTIMAL, bound=plan.objective, proven=progress.proven)
    bound = network.most_worth if progress.bound is None else -progress.bound
    whole = all(weight.is_integer() for weight in network.weight)
    return replace(plan, bound=max(plan.objective, math.floor(bound + 1e-6) if whole else bound))
