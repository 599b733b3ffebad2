"""The entry point: `invest(instance, budget) -> Investment`."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from pam_core.errors import check_types
from pam_core.model import Budget, Criterion, Diagnosis, Instance, Investment, Scenario, Status, StopReason
from pam_core.questions.budget.attempt import Attempt
from pam_core.questions.budget.repairs import explain_infeasible, explain_unknown
from pam_core.questions.budget.rules import budget_scenario, checked_budget
from pam_core.running.runner import Context, Search, run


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
    """The best checked way to spend a yearly budget, or a result that says why there is none.

    It blocks, and raises the same errors as `solve`.

    Parameters
    ----------
    instance
        The cities, with their installed units and the exams done today.
    budget
        The money, the prices and the rules on spending.
    scenario
        The capacity, the rules on travel and hosts, and the time limit. Its goal is ignored, installed units stay, and
        a city's exams may always be divided among hosts.
    on_plan
        Called on this thread with each better plan or bound, a few times a second at most.
    stop
        Set it from another thread to get the best plan so far.
    start
        An earlier plan. If it keeps the rules, the result is no worse.
    tolerance
        The search may end once it is this close to the bound, as a share.
    break_ties
        Without it only exams and cost count, which is quicker and leaves it to chance which regions gain. A
        recommended plan needs no more, since its objective counts coverage and travel.
    """
    scenario = scenario or Scenario()
    check_types(instance=(instance, Instance), budget=(budget, Budget), scenario=(scenario, Scenario))
    criteria = tuple(Criterion) if break_ties and not budget.recommended else (Criterion.EXAMS, Criterion.COST)
    search = _BudgetSearch(instance, budget_scenario(scenario), budget, criteria, tolerance, start)
    return run(search, on_plan=on_plan, stop=stop)


@dataclass
class _BudgetSearch(Search[Investment]):
    instance: Instance
    scenario: Scenario
    budget: Budget
    criteria: tuple[Criterion, ...]
    tolerance: float
    start: Investment | None

    def prepare(self, stop: threading.Event) -> Investment:
        self.budget = checked_budget(self.instance, self.scenario, self.budget)
        return Investment(scenario=self.scenario, budget=self.budget, status=Status.UNKNOWN)

    def solve(self, context: Context[Investment]) -> StopReason:
        attempt = Attempt(self.instance, self.scenario, self.budget, self.criteria, tolerance=self.tolerance)
        reason = attempt.solve(context, [self.start] if self.start else [])
        if context.failure:
            return StopReason.ENGINE_FAILED
        # A search that ends unproven has spent the share of the time that it gives to the proof.
        gave_up = reason == StopReason.FINISHED and context.incumbent.may_improve and not self.tolerance
        return StopReason.TIME_LIMIT if gave_up else reason

    def diagnose(self, answer: Investment, deadline: float, stop: threading.Event) -> Diagnosis | None:
        if answer.status == Status.UNKNOWN:
            return explain_unknown(answer.stop_reason)
        return None if stop.is_set() else explain_infeasible(self.instance, self.scenario, self.budget, deadline, stop)
