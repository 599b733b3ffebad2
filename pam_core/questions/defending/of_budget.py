"""Implements `Solved` for what a budget buys."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pam_core.errors import InputError
from pam_core.model import Assignment, Budget, City, Diagnosis, Instance, Investment, Scenario, Spending, Status
from pam_core.model.instance import MAX_COUNT
from pam_core.model.spending import Limit
from pam_core.questions.budget.investing import invest
from pam_core.questions.defending.solved import TIE, Purchase, Solved, WhatIf
from pam_core.text import Text, percent, text

_KINDS = (Spending.NEW_UNITS, Spending.EXTRA_EXAMS, Spending.TRUCK_EXAMS)
_PRICES = ("exam_price", "contract_price", "unit_cost", "truck_price", "transport_price")
# The sensitivity analysis moves a well-run unit's output by the first share, and the ceiling by the second.
_OUTPUT_SHIFT, _CEILING_SHIFT = 0.25, 0.1


@dataclass(frozen=True, eq=False)
class SolvedBudget(Solved):
    result: Investment

    has_prices = True
    has_rule_of_use = True

    @property
    def recommended(self) -> bool:
        return self.result.budget.recommended

    @property
    def _kinds(self) -> tuple[Spending, ...]:
        return (*_KINDS, Spending.CONTRACTED_EXAMS) if self.recommended else _KINDS

    @cached_property
    def kept(self) -> Mapping[str, int]:
        return {key: self.result.kept_for(self.instance.city(key)) for key in self.result.resident_exams}

    @cached_property
    def workload(self) -> Sequence[Assignment]:
        """A recommended plan does not know whose today's exams at a site are, so they count as that city's."""
        today = (Assignment(city.id, city.id, city.done, 0.0) for city in self.instance.cities if city.done)
        return (*(today if self.recommended else ()), *self.result.assignments)

    @cached_property
    def units(self) -> Mapping[str, int]:
        standing = {city.id: city.units + self.result.new_units.get(city.id, 0) for city in self.instance.cities}
        return {key: count for key, count in standing.items() if count}

    @cached_property
    def purchases(self) -> Mapping[Purchase, int]:
        return {Purchase(kind, key): count for kind in self._kinds for key, count in self.result.bought(kind).items()}

    @property
    def cost(self) -> float | None:
        return self.result.cost

    def weight_of(self, kind: Spending) -> float:
        # A free purchase still counts in the difference between two plans.
        return max(self.result.budget.price_of(kind), 0.01)

    def demands(self, item: Purchase) -> bool:
        required = {(limit.kind, limit.cities) for limit in self.result.budget.limits if limit.least}
        return super().demands(item) or (item.kind, (item.city,)) in required

    def capacity_at(self, city: City) -> int:
        return self.result.budget.output_at(self.scenario, city)

    def same_sites(self, other: Solved) -> bool:
        """A recommended plan buys few units, so it is also known by the cities where it buys exams."""
        elsewhere = {item.city for item in other.purchases} - {item.city for item in self.purchases}
        return super().same_sites(other) and not (self.recommended and elsewhere)

    def with_substitutes(self, item: Purchase) -> list[Purchase]:
        """A recommended plan would contract the same exams in the same city, at a higher price."""
        return [Purchase(kind, item.city) for kind in self._kinds] if self.recommended else [item]

    def other_assumptions(self) -> list[tuple[Text, WhatIf]]:
        if not self.recommended:
            return super().other_assumptions()
        budget, changes = self.result.budget, []
        for sign in (1, -1):
            output = min(round(budget.good_output * (1 + sign * _OUTPUT_SHIFT)), MAX_COUNT)
            label = text("{n} exams a unit", "{n} exames por mamógrafo", n=output)
            changes.append((label, WhatIf(assumptions={"good_output": output})))
        for sign in (1, -1):
            if 0 < (ceiling := round(budget.ceiling + sign * _CEILING_SHIFT, 9)) <= 1:
                label = text("Coverage can reach {n}", "Cobertura de até {n}", n=percent(ceiling))
                changes.append((label, WhatIf(assumptions={"ceiling": ceiling})))
        return changes

    def room_at(self, city: City, broken: int = 0) -> int:
        """What is paid for there, or in a recommended plan what could be bought.

        The units left standing take over up to their capacity.
        """
        budget, units, capacity = self.result.budget, self.units.get(city.id, 0), self.capacity_at(city)
        room = (city.done or 0) + self.result.extra_exams.get(city.id, 0)
        if self.recommended:
            unused = budget.spare_at(self.scenario, city) + budget.contractable_at(self.scenario, city)
            room = (city.done or 0) + unused + self.new_units.get(city.id, 0) * capacity
        if broken and units:
            room = min(room, max(0, units - broken) * max(capacity, room // units))
        return room + self.result.truck_exams.get(city.id, 0)

    def beyond_installed(self, city: City) -> int:
        return self.result.extra_exams.get(city.id, 0) - self.result.budget.spare_at(self.scenario, city)

    def resolve(self, change: WhatIf, seconds: float, stop: threading.Event) -> Solved:
        budget = self.result.budget
        limits = [Limit(item.kind, (item.city,), least, most) for item, (least, most) in change.bounds.items()]
        if change.fewer_units:
            limits.append(Limit(Spending.NEW_UNITS, most=self.bought - change.fewer_units))
        if change.fixed_units:
            limits += self._between(self.purchases, [Spending.NEW_UNITS])
            others = tuple(self.instance.position.keys() - {item.city for item in self.purchases})
            if self.recommended and others:
                limits += [Limit(kind, others, most=0) for kind in self._kinds if kind != Spending.NEW_UNITS]
        if self.recommended and change.least_host and self.knows_populations and not change.excused:
            # Its own minimum, so that an adopted plan does not show two.
            budget = replace(budget, host_population=max(budget.host_population, change.least_host))
            change = replace(change, least_host=0)
        replaced = {(limit.kind, limit.cities) for limit in limits}
        # A what-if may lift a cap, but never drops a purchase that the budget requires.
        kept = [limit for limit in budget.limits if limit.least or (limit.kind, limit.cities) not in replaced]
        budget = replace(
            budget,
            limits=(*kept, *limits),
            least_use=budget.least_use if change.least_use is None else change.least_use,
            buys_units=budget.buys_units or change.admitted is not None,
            **{price: getattr(budget, price) * change.prices for price in _PRICES} | dict(change.assumptions),
        )
        return self._solved(self._changed_instance(change), self._changed_rules(change), budget, seconds, stop)

    def today(self, seconds: float, stop: threading.Event) -> Solved:
        return self._part(0.0, (), seconds, stop)

    def stage(self, share: float, earlier: Solved | None, seconds: float, stop: threading.Event) -> Solved:
        if share == 1:
            return self
        limits = self._between(earlier.purchases if earlier else {}, self._kinds)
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
        budget = replace(self.result.budget, amount=amount, limits=tuple(limits), least_coverage=0.0, host_population=0)
        if not amount:
            budget = replace(budget, transport_radius=None, buys_extra_exams=False, buys_units=False, buys_trucks=False)
        rules = self.scenario.reset(lambda rule: rule.group == "hosts")
        return self._solved(self.instance, rules, budget, seconds, stop)

    def _solved(
        self, instance: Instance, rules: Scenario, budget: Budget, seconds: float, stop: threading.Event
    ) -> Solved:
        try:
            # Where the plan itself is unproven, its what-ifs may stop within a tie.
            limited, gap = replace(rules, time_limit=seconds), 0.0 if self.settled else TIE
            result = invest(instance, budget, limited, stop=stop, start=self.result, tolerance=gap)
        except InputError as error:
            diagnosis = Diagnosis(error.message)
            result = Investment(scenario=rules, budget=budget, status=Status.INFEASIBLE, diagnosis=diagnosis)
        # A manager who adopts this plan must keep her own time limit, not the short one of this solve.
        return SolvedBudget(instance, replace(result, scenario=replace(rules, time_limit=self.scenario.time_limit)))
