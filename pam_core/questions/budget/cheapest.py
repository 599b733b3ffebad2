"""The inverse question: the least money that reaches a given coverage."""

import math
import threading
import time
from dataclasses import dataclass, replace

from pam_core.model import Budget, Criterion, Instance, Investment, Scenario
from pam_core.model.budget import MONEY
from pam_core.model.money import exact
from pam_core.questions.budget.attempt import Attempt
from pam_core.questions.budget.optimising.solution import losses

_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Cheapest:
    coverage: float
    plan: Investment | None
    """Its budget's amount is what it costs."""
    at_least: float = 0.0
    """No plan costs less."""
    impossible: bool = False
    """It is proven that no amount reaches the coverage."""


def cheapest(
    instance: Instance, scenario: Scenario, budget: Budget, coverage: float, seconds: float, stop: threading.Event
) -> Cheapest:
    """Keeps the budget's prices and rules, and ignores its amount. The rules must have been checked."""
    deadline = time.monotonic() + seconds
    exams = math.ceil(exact(coverage) * sum(map(scenario.demand_of, instance.cities)))
    unlimited = replace(budget, amount=MONEY.most)
    attempt = Attempt(instance, scenario, unlimited, (Criterion.COST,), tolerance=_TOLERANCE, least_exams=exams)
    plan, progress = attempt.run(deadline, stop), attempt.progress
    if progress.solution is None:
        return Cheapest(coverage, None, impossible=progress.infeasible)
    centavos = 100 * losses(attempt.network, progress.solution)[Criterion.COST]
    amount = math.ceil(centavos) / 100
    # The proof leaves room for a plan that is cheaper by a part of a centavo.
    at_least = math.floor(centavos) / 100 if progress.proven else min(amount, math.floor(progress.bound or 0))
    return Cheapest(coverage, replace(plan, budget=replace(budget, amount=amount)), at_least)
