"""An investment joined with its instance, and the sums that its sentences, tables and map share."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pam_core.model import Instance, Investment, Plan, Spending
from pam_core.questions.budget.actions import Action, actions_of
from pam_core.report.outcome import Outcome, Totals
from pam_core.text import Text

KINDS = {
    Spending.EXTRA_EXAMS: Text("Exams at installed units", "Exames nos mamógrafos instalados"),
    Spending.CONTRACTED_EXAMS: Text("Contracted exams", "Exames contratados"),
    Spending.NEW_UNITS: Text("New units", "Novos mamógrafos"),
    Spending.TRUCK_EXAMS: Text("Truck stops", "Paradas de carreta"),
    Spending.TRANSPORT: Text("Paid transport", "Transporte pago"),
}
COLOURS = {
    Spending.EXTRA_EXAMS: "#0b5a7a",
    Spending.CONTRACTED_EXAMS: "#5b4b9a",
    Spending.NEW_UNITS: "#14713d",
    Spending.TRUCK_EXAMS: "#9c2763",
    Spending.TRANSPORT: "#8a5a00",
}


class Total(NamedTuple):
    exams: int
    gained: int
    centavos: int
    units: int


def total_of(actions: Iterable[Action]) -> Total:
    listed = list(actions)
    return Total(*(sum(getattr(action, name) for action in listed) for name in Total._fields))


def roughly(estimate: float) -> int:
    """Rounds to two significant figures, or to a whole number."""
    return round(float(f"{estimate:.2g}"))


@dataclass(frozen=True, eq=False)
class BudgetOutcome:
    instance: Instance
    plan: Investment

    @cached_property
    def actions(self) -> tuple[Action, ...]:
        return actions_of(self.instance, self.plan) if self.plan.found else ()

    @cached_property
    def by_kind(self) -> dict[Spending, list[Action]]:
        """The actions by kind of spending, for the kinds that the plan uses."""
        listed = {kind: [action for action in self.actions if action.kind == kind] for kind in Spending}
        return {kind: actions for kind, actions in listed.items() if actions}

    @cached_property
    def need(self) -> int:
        return sum(map(self.plan.scenario.demand_of, self.instance.cities))

    def share(self, exams: int) -> float:
        return exams / self.need if self.need else 1.0

    @property
    def today(self) -> int:
        return self.plan.exams_today or 0

    @property
    def gain(self) -> int:
        return self.plan.exams - self.today

    @property
    def today_is_estimated(self) -> bool:
        return not self.plan.budget.recommended or any(city.resident_exams is None for city in self.instance.cities)

    @cached_property
    def cities_that_gain(self) -> int:
        """Only a recommended plan knows it, since the other shares out today's exams anew."""
        return len({trip.city for trip in self.plan.assignments if trip.exams})

    @cached_property
    def short(self) -> Counter[str]:
        """By city, the exams still missing to its need, or to the ceiling of a recommended plan."""
        budget, cities = self.plan.budget, self.as_plan.cities.items()
        return +Counter(
            {key: budget.room(c.demand, c.served) if budget.recommended else c.unserved for key, c in cities}
        )

    def before(self, today: Investment | None) -> Outcome | None:
        """Today's coverage. The theoretical limit needs `today` for it, which is its plan with no money."""
        if self.plan.budget.recommended:
            return replace(self.as_plan, plan=replace(self.as_plan.plan, assignments=()))
        return BudgetOutcome(self.instance, today).as_plan if today and today.found else None

    @property
    def worst_region(self) -> tuple[str, Totals]:
        return min(self.as_plan.region_totals.items(), key=lambda region: region[1].coverage)

    @cached_property
    def as_plan(self) -> Outcome:
        """Its units and trips as an ordinary plan's, so that the code for plans can describe them."""
        plan = self.plan
        units = {
            city.id: count for city in self.instance.cities if (count := city.units + plan.new_units.get(city.id, 0))
        }
        shared = ("scenario", "status", "stop_reason", "objective", "bound", "seconds", "assignments", "diagnosis")
        kept = {city.id: plan.kept_for(city) for city in self.instance.cities}
        return Outcome(self.instance, Plan(units=units, **{name: getattr(plan, name) for name in shared}), kept)
