"""The side solves of a budget: today's coverage, other budgets, the cost of each rule, and that of a target."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from pam_core.model import Budget, Criterion, Instance, Investment, Scenario, Status
from pam_core.model.budget import MONEY
from pam_core.model.instance import MAX_COUNT
from pam_core.questions.budget.attempt import Attempt
from pam_core.questions.budget.cheapest import Cheapest, cheapest
from pam_core.questions.budget.investing import invest

# A side solve ends at the first gap, and a point of a quick chart at the second. One over the third is left out.
_NEAR, _UNSEEN, _MISLEADING = 0.005, 0.01, 0.03
_STEPS, _QUICK_STEPS = 9, 6
# The time limit of one side solve.
_SECONDS = 30
_FAIRNESS_RULES = ("priority", "least_coverage", "least_use")
_WITHOUT: dict[str, dict[str, Any]] = {
    "recommended": {"recommended": False},
    "ceiling": {"ceiling": 1},
    "first_worth": {"first_worth": 1},
    "travel_cost": {"travel_cost": 0},
    "good_output": {"good_output": MAX_COUNT},
    "host_population": {"host_population": 0},
    "truck_most": {"truck_most": MAX_COUNT},
    "most_per_exam": {"most_per_exam": None},
}


@dataclass(frozen=True)
class BudgetCurve:
    today: Investment | None = None
    """What the exams already paid for serve, shared out as any plan's are."""
    points: tuple[Investment, ...] = ()
    """In order of budget. A budget that cannot meet the rules is left out."""
    top: Investment | None = None
    """The most that any budget serves, at the least cost found."""
    whole: bool = True
    """False where a point was left out for want of time."""


@dataclass(frozen=True)
class RuleCost:
    rule: str
    """A field of the budget."""
    without: Investment
    """The same question without that rule or assumption."""


@dataclass(frozen=True)
class Outlook:
    curve: BudgetCurve = BudgetCurve()
    rule_costs: tuple[RuleCost, ...] = ()
    target: Cheapest | None = None
    assumption_costs: tuple[RuleCost, ...] = ()


def today_of(instance: Instance, scenario: Scenario, budget: Budget, stop: threading.Event) -> Investment:
    rules = replace(scenario.reset(lambda rule: rule.group == "hosts"), time_limit=min(scenario.time_limit, _SECONDS))
    today = invest(instance, Budget(recommended=budget.recommended), rules, stop=stop, tolerance=_NEAR)
    today.raise_for_failure()
    return today


def budget_curve(
    instance: Instance,
    scenario: Scenario,
    budget: Budget,
    *,
    quick: bool = False,
    on_curve: Callable[[BudgetCurve], None] = lambda curve: None,
    stop: threading.Event,
) -> BudgetCurve:
    """Solves for budgets from 0 to the most that can be used. `budget` must come from `checked_budget`.

    A `quick` curve, which is the page's, has fewer and rougher points.
    """
    deadline = time.monotonic() + 2 * max(scenario.time_limit, _SECONDS)
    curve = BudgetCurve(today_of(instance, scenario, budget, stop))

    def best(asked: Budget, *starts: Investment) -> Investment | None:
        nonlocal curve
        gap = _UNSEEN if quick and asked.amount < MONEY.most else _NEAR  # The top's cost is quoted.
        attempt = Attempt(instance, scenario, asked, (Criterion.EXAMS, Criterion.COST), tolerance=gap)
        plan = attempt.run(min(deadline, time.monotonic() + _SECONDS), stop, starts)
        if plan.gap is None or plan.gap > _MISLEADING:
            curve = replace(curve, whole=curve.whole and plan.status == Status.INFEASIBLE)
            return None
        return plan

    unlimited = replace(budget, amount=MONEY.most)
    # Without this, the top of a recommended curve would pay for ever shorter trips long after the last exam.
    top = best(unlimited if budget.loss_per_real else replace(unlimited, travel_cost=0))
    if top and budget.recommended and not budget.loss_per_real:
        top = best(replace(budget, amount=_rounded_up(top.cost or 0)), top)
    if not top:
        return curve
    top = replace(top, budget=replace(budget, amount=_rounded_up(top.cost or 0)))
    curve = replace(curve, top=top, points=(top,))
    # The curve bends where the installed units are full.
    bend = best(replace(unlimited, buys_units=False, buys_trucks=False, transport_radius=None))
    for amount in _amounts((bend and bend.cost) or 0, top.budget.amount, quick or budget.recommended):
        if stop.is_set():
            break
        on_curve(curve)
        if point := best(replace(budget, amount=amount), *curve.points[-2:-1]):
            curve = replace(curve, points=(*curve.points[:-1], point, top))
    return curve


def _amounts(bend: float, top: float, even: bool) -> list[float]:
    """Returns amounts under the top: equal steps up to the bend, and equal steps beyond. `even` makes both alike."""
    steps, below = (_QUICK_STEPS, round(_QUICK_STEPS * bend / (top or 1))) if even else (_STEPS, 2)
    below = min(max(below, 1), steps - 1) if bend else 0
    amounts = [bend * step / below for step in range(below)]
    amounts += [bend + (top - bend) * step / (steps - below) for step in range(steps - below)]
    return sorted({amount for amount in map(_rounded_up, amounts) if amount < top})


def _rounded_up(amount: float) -> float:
    """Rounds up to three significant figures."""
    unit = 10 ** max(0, len(str(math.ceil(amount))) - 3)
    return min(MONEY.most, math.ceil(amount / unit) * unit)


def rule_costs(instance: Instance, plan: Investment, stop: threading.Event) -> tuple[RuleCost, ...]:
    """For each rule in force that gives up exams for something else, the plan without it."""
    scenario, found = replace(plan.scenario, time_limit=min(plan.scenario.time_limit, _SECONDS)), []
    for rule in _FAIRNESS_RULES:
        default = Budget.declared()[rule].default
        if getattr(plan.budget, rule) != default and not stop.is_set():
            looser = replace(plan.budget, **{rule: default})
            found.append(RuleCost(rule, invest(instance, looser, scenario, stop=stop, start=plan, tolerance=1e-4)))
            found[-1].without.raise_for_failure()
    return tuple(each for each in found if each.without.found)


def assumption_costs(
    instance: Instance,
    plan: Investment,
    stop: threading.Event,
    on_costs: Callable[[tuple[RuleCost, ...]], None] = lambda costs: None,
) -> tuple[RuleCost, ...]:
    """For each assumption of a recommended plan, the plan without it. "recommended" stands for all of them."""
    found: list[RuleCost] = []
    all_at_tariff = {"contract_price": min(plan.budget.exam_price, plan.budget.contract_price)}
    for name, changes in (_WITHOUT | {"tariff_rise": all_at_tariff}).items() if plan.budget.recommended else ():
        if (looser := replace(plan.budget, **changes)) == plan.budget or stop.is_set():
            continue
        attempt = Attempt(instance, plan.scenario, looser, (Criterion.EXAMS,), tolerance=_NEAR)
        other = attempt.run(time.monotonic() + min(plan.scenario.time_limit, _SECONDS), stop, [plan])
        if other.gap is not None and other.gap <= _MISLEADING:
            found.append(RuleCost(name, other))
            on_costs(tuple(found))
    return tuple(found)


def price_of_target(instance: Instance, scenario: Scenario, budget: Budget, stop: threading.Event) -> Cheapest | None:
    if budget.target is None:
        return None
    return cheapest(instance, scenario, budget, budget.target, min(scenario.time_limit, _SECONDS), stop)
