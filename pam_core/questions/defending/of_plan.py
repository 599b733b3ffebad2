"""Implements `Solved` for a plan of units."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from pam_core.errors import InputError
from pam_core.model import City, Diagnosis, Formulation, Instance, Plan, Scenario, Spending, Status
from pam_core.model.scenario import MAX_UNITS
from pam_core.questions.defending.solved import Purchase, Solved, WhatIf
from pam_core.questions.question import today_scenario
from pam_core.solving.api import solve


@dataclass(frozen=True, eq=False)
class SolvedPlan(Solved):
    result: Plan

    @property
    def units(self) -> Mapping[str, int]:
        return self.result.units

    @cached_property
    def purchases(self) -> Mapping[Purchase, int]:
        added = {key: count - self.kept_at(self.instance.city(key)) for key, count in self.units.items()}
        return {Purchase(Spending.NEW_UNITS, key): count for key, count in added.items() if count > 0}

    def room_at(self, city: City, broken: int = 0) -> int:
        return max(0, self.units.get(city.id, 0) - broken) * self.scenario.capacity_at(city)

    def beyond_installed(self, city: City) -> int:
        return self.loads[city.id] - self.kept_at(city) * self.scenario.capacity_at(city)

    def resolve(self, change: WhatIf, seconds: float, stop: threading.Event) -> Solved:
        rules = self._changed_rules(change)
        limits = {key: (least, most) for key, least, most in rules.unit_limits}
        for item, (least, most) in change.bounds.items():
            kept = self.kept_at(self.instance.city(item.city))
            # A bound on new units does not keep the installed ones from moving away.
            least, most = kept + least if least else 0, MAX_UNITS if most is None else kept + most
            was_least, was_most = limits.get(item.city, (0, MAX_UNITS))
            limits[item.city] = max(least, min(was_least, most)), max(least, min(most, was_most))
        if change.fixed_units:
            limits = {key: (self.units.get(key, 0), self.units.get(key, 0)) for key in self.instance.position}
        rules = replace(rules, unit_limits=_as_rule(limits))
        if change.fewer_units:
            rules = replace(rules, units=sum(self.units.values()) - change.fewer_units)
        return self._solved(self._changed_instance(change), rules, seconds, stop, self.result)

    def today(self, seconds: float, stop: threading.Event) -> Solved:
        return self._solved(self.instance, today_scenario(self.scenario), seconds, stop)

    def stage(self, share: float, earlier: Solved | None, seconds: float, stop: threading.Event) -> Solved:
        moved = sum(self.new_units.values()) - self.bought
        bought, moves = math.ceil(share * self.bought), math.ceil(share * moved)
        whole, covers = (bought, moves) == (self.bought, moved), self.formulation == Formulation.MAX_COVERAGE
        if whole and covers:
            return self
        limits = {}
        for city in self.instance.cities:
            final = self.units.get(city.id, 0)
            before = final if whole else earlier.units.get(city.id, 0) if earlier else self.kept_at(city)
            limits[city.id] = min(before, final), max(before, final)
        rules = today_scenario(self.scenario)
        split = self.scenario.split_demand if covers else rules.split_demand
        rules = replace(
            rules,
            keep_existing=self.from_today,
            units=sum(self.units.values()) - self.bought + bought,
            max_moves=moves,
            unit_limits=_as_rule(limits),
            split_demand=split,
            # A city that has only some of its units yet could not serve itself whole.
            host_serves_itself=rules.host_serves_itself and split,
        )
        return self._solved(self.instance, rules, seconds, stop)

    def _solved(
        self, instance: Instance, rules: Scenario, seconds: float, stop: threading.Event, start: Plan | None = None
    ) -> Solved:
        try:
            plan = solve(instance, replace(rules, time_limit=seconds), stop=stop, start=start)
        except InputError as error:
            plan = Plan(scenario=rules, status=Status.INFEASIBLE, diagnosis=Diagnosis(error.message))
        # A manager who adopts this plan must keep her own time limit, not the short one of this solve.
        return SolvedPlan(instance, replace(plan, scenario=replace(rules, time_limit=self.scenario.time_limit)))


def _as_rule(limits: Mapping[str, tuple[int, int]]) -> frozenset[tuple[str, int, int]]:
    return frozenset((key, least, most) for key, (least, most) in limits.items())
