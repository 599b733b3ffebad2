"""The one way in: `invest(instance, scenario, budget) -> Investment`."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from pam_core.errors import SolverError
from pam_core.model.budget import Budget
from pam_core.model.instance import Instance
from pam_core.model.investment import Criterion, Investment
from pam_core.model.plan import Status, StopReason
from pam_core.model.scenario import Scenario
from pam_core.questions.budget.attempt import Attempt
from pam_core.questions.budget.repairs import explain_infeasible, explain_unknown
from pam_core.questions.budget.rules import budget_scenario, checked_budget
from pam_core.running.failures import recording, with_failures
from pam_core.running.watchdog import under_watchdog
from pam_core.solving.api import warm_up


def invest(
    instance: Instance,
    budget: Budget,
    scenario: Scenario | None = None,
    *,
    on_plan: Callable[[Investment], None] | None = None,
    stop: threading.Event | None = None,
    start: Investment | None = None,
    tolerance: float = 0.0,
    break_ties: bool = True,
) -> Investment:
    """The best checked way to spend the budget found within the time limit, or a result that says why there is none.

    Blocks, and treats `on_plan`, `stop` and failures as `solve` does. The result is no worse than `start`, where that
    keeps the rules. The search may end once it is within `tolerance` of the bound, as a share. Without `break_ties`
    only exams and cost count, which is quicker and leaves it to chance which regions gain.
    """
    began, scenario = time.monotonic(), budget_scenario(scenario or Scenario())
    deadline, budget = began + scenario.time_limit, checked_budget(instance, scenario, budget)
    criteria = tuple(Criterion) if break_ties else (Criterion.EXAMS, Criterion.COST)
    attempts: list[Attempt] = []
    warm_up()

    def so_far(reason: StopReason) -> Investment:
        plan = (
            attempts[0].with_proof()
            if attempts
            else Investment(scenario=scenario, budget=budget, status=Status.UNKNOWN)
        )
        if reason == StopReason.FINISHED and plan.status in (Status.FEASIBLE, Status.UNKNOWN) and not tolerance:
            reason = StopReason.TIME_LIMIT  # The proof has had its share of the time.
        diagnosis = explain_unknown(reason) if plan.status == Status.UNKNOWN else None
        return replace(plan, stop_reason=reason, diagnosis=diagnosis, seconds=time.monotonic() - began)

    def work(post: Callable[[Investment], None], halt: threading.Event) -> Investment:
        attempts.append(Attempt(instance, scenario, budget, criteria, tolerance=tolerance))
        try:
            reason = attempts[0].run(deadline, halt, [start] if start else [], lambda: post(so_far(StopReason.RUNNING)))
        except SolverError:
            if not attempts[0].has_improved:
                raise
            reason = StopReason.ENGINE_FAILED
        plan = so_far(reason)
        if plan.status != Status.INFEASIBLE:
            return plan
        try:
            diagnosis = explain_infeasible(instance, scenario, budget, deadline, halt)
        except SolverError:
            diagnosis = None  # The proof stands, and the failure has been reported.
        return replace(plan, diagnosis=diagnosis, seconds=time.monotonic() - began)

    def tell(plan: Investment) -> None:
        # The search starts from today's exams, which are no news.
        if on_plan and plan.found and (plan.proven or plan.cost or plan.exams != plan.exams_today):
            on_plan(with_failures(plan, failures))

    with recording() as failures:
        plan = under_watchdog(work, so_far, deadline=deadline, stop=stop or threading.Event(), on_post=tell)
    return with_failures(plan, failures)
