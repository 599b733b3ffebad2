"""Implements `Solved` for what a budget buys."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from pam_core.errors import InputError
from pam_core.model import Budget, City, Diagnosis, Instance, Investment, Scenario, Spending, Status
from pam_core.model.spending import Limit
from pam_core.questions.budget.investing import invest
from pam_core.questions.defending.solved import Purchase, Solved, WhatIf

_KINDS = (Spending.NEW_UNITS, Spending.EXTRA_EXAMS, Spending.TRUCK_EXAMS)
# If the plan itself is unproven, its what-ifs may stop at this gap.
_GAP = 1e-3
_PRICES = ("exam_price", "unit_cost", "truck_price", "transport_price")


@dataclass(frozen=True, eq=False)
class SolvedBudget(Solved):
    result: Investment

    has_prices = True
    has_rule_of_use = True

    @cached_property
    def units(self) -> Mapping[str, int]:
        standing = {city.id: city.units + self.result.new_units.get(city.id, 0) for city in self.instance.cities}
        return {key: count for key, count in standing.items() if count}

    @cached_property
    def purchases(self) -> Mapping[Purchase, int]:
        return {Purchase(kind, key): count for kind in _KINDS for key, count in getattr(self.result, kind).items()}

    @property
    def cost(self) -> float | None:
        return self.result.cost

    def weight_of(self, kind: Spending) -> float:
        budget = self.result.budget
        prices = dict(zip(_KINDS, (budget.unit_cost, budget.exam_price, budget.truck_price), strict=True))
        # A free purchase still counts in the difference between two plans.
        return max(prices[kind], 0.01)

    def demands(self, item: Purchase) -> bool:
        required = {(limit.kind, limit.cities) for limit in self.result.budget.limits if limit.least}
        return super().demands(item) or (item.kind, (item.city,)) in required

    def room_at(self, city: City, broken: int = 0) -> int:
        """What is paid for there; the units left standing take over up to their capacity."""
        paid = self.result.budget.done_at(city) + self.result.extra_exams.get(city.id, 0)
        units = self.units.get(city.id, 0)
        if broken and units:
            paid = min(paid, max(0, units - broken) * max(self.scenario.capacity_at(city), paid // units))
        return paid + self.result.truck_exams.get(city.id, 0)

    def beyond_installed(self, city: City) -> int:
        return self.result.extra_exams.get(city.id, 0) - self.result.budget.spare_at(self.scenario, city)

    def resolve(self, change: WhatIf, seconds: float, stop: threading.Event) -> Solved:
        budget = self.result.budget
        limits = [Limit(item.kind, (item.city,), least, most) for item, (least, most) in change.bounds.items()]
        if change.fewer_units:
            limits.append(Limit(Spending.NEW_UNITS, most=self.bought - change.fewer_units))
        if change.fixed_units:
            limits += self._between(self.purchases, [Spending.NEW_UNITS])
        replaced = {(limit.kind, limit.cities) for limit in limits}
        # A what-if may lift a cap, but never drops a purchase that the budget requires.
        kept = [limit for limit in budget.limits if limit.least or (limit.kind, limit.cities) not in replaced]
        budget = replace(
            budget,
            limits=(*kept, *limits),
            least_use=budget.least_use if change.least_use is None else change.least_use,
            buys_units=budget.buys_units or change.admitted is not None,
            **{price: getattr(budget, price) * change.prices for price in _PRICES},
        )
        return self._solved(self._changed_instance(change), self._changed_rules(change), budget, seconds, stop)

    def today(self, seconds: float, stop: threading.Event) -> Solved:
        return self._part(0.0, (), seconds, stop)

    def stage(self, share: float, earlier: Solved | None, seconds: float, stop: threading.Event) -> Solved:
        if share == 1:
            return self
        limits = self._between(earlier.purchases if earlier else {}, _KINDS)
        return self._part(round(share * (self.cost or 0.0), 2), limits, seconds, stop)

    def _between(self, least: Mapping[Purchase, int], kinds: Iterable[Spending]) -> list[Limit]:
        """Returns limits that keep each purchase between `least` and what this plan buys."""
        limits = []
        for kind in kinds:
            bought = {item.city: count for item, count in self.purchases.items() if item.kind == kind}
            limits += [Limit(kind, (key,), least.get(Purchase(kind, key), 0), count) for key, count in bought.items()]
            if others := tuple(key for key in self.instance.position if key not in bought):
                limits.append(Limit(kind, others, most=0))
        return limits

    def _part(self, amount: float, limits: Iterable[Limit], seconds: float, stop: threading.Event) -> Solved:
        """Solves for a part of the money, without the rules that only the whole budget has to meet."""
        budget = replace(self.result.budget, amount=amount, limits=tuple(limits), least_coverage=0.0)
        if not amount:
            budget = replace(budget, transport_radius=None, buys_extra_exams=False, buys_units=False, buys_trucks=False)
        rules = self.scenario.reset(lambda rule: rule.group == "hosts")
        return self._solved(self.instance, rules, budget, seconds, stop)

    def _solved(
        self, instance: Instance, rules: Scenario, budget: Budget, seconds: float, stop: threading.Event
    ) -> Solved:
        try:
            limited, gap = replace(rules, time_limit=seconds), 0.0 if self.settled else _GAP
            result = invest(instance, budget, limited, stop=stop, start=self.result, tolerance=gap)
        except InputError as error:
            diagnosis = Diagnosis(error.message)
            result = Investment(scenario=rules, budget=budget, status=Status.INFEASIBLE, diagnosis=diagnosis)
        # A manager who adopts this plan must keep her own time limit, not the short one of this solve.
        return SolvedBudget(instance, replace(result, scenario=replace(rules, time_limit=self.scenario.time_limit)))
