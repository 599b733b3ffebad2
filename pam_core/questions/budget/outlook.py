"""What stands beside a budget's plan: today, other budgets, the price of each rule, and of a coverage she names."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from pam_core.model.budget import MONEY, Budget
from pam_core.model.instance import Instance
from pam_core.model.investment import Criterion, Investment
from pam_core.model.scenario import Scenario
from pam_core.questions.budget.attempt import Attempt
from pam_core.questions.budget.cheapest import Cheapest, cheapest
from pam_core.questions.budget.investing import invest

CURVE_TOLERANCE = 1e-3
_POINTS = 9
# What stands beside the answer must not take longer than the answer.
_SECONDS = 30
_FAIRNESS_RULES = ("priority", "least_coverage", "least_use")


@dataclass(frozen=True)
class Curve:
    today: Investment | None = None
    """What the exams already paid for serve, shared out as any plan's are."""
    points: tuple[Investment, ...] = ()
    """By budget; one that cannot meet the rules is left out."""
    top: Investment | None = None
    """The most that any budget serves, at the least cost found."""
    rough: bool = False
    """Some point may be further than CURVE_TOLERANCE from the best."""


@dataclass(frozen=True)
class Sacrifice:
    rule: str
    """A field of the budget."""
    without: Investment
    """The same question with that field at its default."""


@dataclass(frozen=True)
class Outlook:
    curve: Curve = Curve()
    sacrifices: tuple[Sacrifice, ...] = ()
    target: Cheapest | None = None


def today_of(instance: Instance, scenario: Scenario, stop: threading.Event) -> Investment:
    rules = replace(scenario.reset(lambda rule: rule.group == "hosts"), time_limit=min(scenario.time_limit, _SECONDS))
    return invest(instance, rules, Budget(), stop=stop, tolerance=CURVE_TOLERANCE)


def budget_curve(
    instance: Instance,
    scenario: Scenario,
    budget: Budget,
    *,
    on_curve: Callable[[Curve], None] = lambda curve: None,
    stop: threading.Event,
) -> Curve:
    """From no money to all that can be used. The rules must have been checked, and the priority given its cities."""
    deadline = time.monotonic() + min(scenario.time_limit, _SECONDS * max(1, len(instance.cities) / 400))
    curve = Curve(today_of(instance, scenario, stop))

    def best(asked: Budget, share_of_time: float, *starts: Investment) -> Investment | None:
        nonlocal curve
        attempt = Attempt(instance, scenario, asked, (Criterion.EXAMS, Criterion.COST), tolerance=CURVE_TOLERANCE)
        attempt.run(time.monotonic() + max(2.0, share_of_time * (deadline - time.monotonic())), stop, starts)
        plan, bound = attempt.plan, attempt.progress.bound
        close = bound is not None and -bound <= (plan.objective or 0) * (1 + CURVE_TOLERANCE) + 1
        curve = replace(curve, rough=curve.rough or not (close or attempt.progress.infeasible))
        return plan if plan.found else None

    unlimited = replace(budget, amount=MONEY.most)
    if not (top := best(unlimited, 0.3)):
        return curve
    top = replace(top, budget=replace(budget, amount=_rounded_up(top.cost or 0)))
    curve = replace(curve, top=top, points=(top,))
    # The curve bends where the installed units are full.
    bend = best(replace(unlimited, buys_units=False, buys_trucks=False, transport_radius=None), 0.2)
    amounts = _amounts((bend and bend.cost) or 0, top.budget.amount)
    for done, amount in enumerate(amounts):
        if stop.is_set():
            break
        on_curve(curve)
        if point := best(replace(budget, amount=amount), 2 / (len(amounts) - done + 1), *curve.points[-2:-1]):
            curve = replace(curve, points=(*curve.points[:-1], point, top))
    return curve


def _amounts(bend: float, top: float) -> list[float]:
    steps = _POINTS - 2 if bend else _POINTS
    beyond = (bend + (top - bend) * step / steps for step in range(steps))
    return sorted({amount for amount in map(_rounded_up, (0, bend / 2, *beyond)) if amount < top})


def _rounded_up(amount: float) -> float:
    """To three figures, as a budget would be named."""
    unit = 10 ** max(0, len(str(math.ceil(amount))) - 3)
    return min(MONEY.most, math.ceil(amount / unit) * unit)


def sacrifices(instance: Instance, plan: Investment, stop: threading.Event) -> tuple[Sacrifice, ...]:
    """For each rule in force that gives up exams for something else, the plan without it."""
    scenario, found = replace(plan.scenario, time_limit=min(plan.scenario.time_limit, _SECONDS)), []
    for rule in _FAIRNESS_RULES:
        default = Budget.declared()[rule].default
        if getattr(plan.budget, rule) != default and not stop.is_set():
            looser = replace(plan.budget, **{rule: default})
            found.append(Sacrifice(rule, invest(instance, scenario, looser, stop=stop, start=plan, tolerance=1e-4)))
    return tuple(each for each in found if each.without.found)


def price_of_target(instance: Instance, scenario: Scenario, budget: Budget, stop: threading.Event) -> Cheapest | None:
    if budget.target is None:
        return None
    return cheapest(instance, scenario, budget, budget.target, min(scenario.time_limit, _SECONDS), stop)
