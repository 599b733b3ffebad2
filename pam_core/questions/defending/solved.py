"""One interface to a solved plan or budget: what it buys where, and how to solve it again for a what-if."""

import threading
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from pam_core.model import City, Formulation, Instance, Investment, Plan, Scenario, Spending, Status, tally
from pam_core.model.instance import MAX_COUNT
from pam_core.model.rules import lifted_for
from pam_core.questions.question import compares_with_today


class Purchase(NamedTuple):
    """Something that a plan puts in a city. A unit moved there, or any unit on a blank map, counts as new."""

    kind: Spending
    city: str


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """How a question differs from the one that was answered. The defaults change nothing."""

    bounds: Mapping[Purchase, tuple[int, int | None]] = field(default_factory=dict)
    """The lower and upper bound on each purchase; None is no upper bound."""
    fewer_units: int = 0
    fixed_units: bool = False
    """Every city has just the units that the plan gives it."""
    least_host: int = 0
    """The minimum `Solved.size_of` of a city that receives something new, unless it is `excused`."""
    excused: frozenset[str] = frozenset()
    admitted: str | None = None
    """A city for which the rules on hosts are lifted."""
    least_use: float | None = None
    """The minimum use of a new unit, where `Solved.has_rule_of_use`."""
    capacity: int | None = None
    need: float = 1.0
    """A factor on every city's need. The next two are factors too."""
    distances: float = 1.0
    prices: float = 1.0


@dataclass(frozen=True, eq=False)
class Solved(ABC):
    """An instance and its answer, which has passed the checker."""

    instance: Instance
    result: Plan | Investment

    has_prices: ClassVar[bool] = False
    has_rule_of_use: ClassVar[bool] = False
    """Whether its model can require a minimum use of a new unit."""

    @property
    def formulation(self) -> Formulation:
        return self.scenario.formulation

    @property
    def from_today(self) -> bool:
        return self.scenario.keep_existing

    @property
    def differs_from_today(self) -> bool:
        """Whether there is a network today, and this is not it."""
        return self.has_prices or compares_with_today(self.instance, self.scenario)

    @property
    @abstractmethod
    def units(self) -> Mapping[str, int]:
        """The units in each city, installed and new."""

    @property
    @abstractmethod
    def purchases(self) -> Mapping[Purchase, int]: ...

    @property
    def cost(self) -> float | None:
        """Reais a year, where the question has prices."""
        return None

    def weight_of(self, kind: Spending) -> float:
        """Returns the weight of one such purchase in the difference between two plans."""
        return 1.0

    def demands(self, item: Purchase) -> bool:
        """Whether the scenario or the budget requires this purchase."""
        rules = self.scenario
        least = max([item.city in rules.pinned, *(count for key, count, _ in rules.unit_limits if key == item.city)])
        return item.kind == Spending.NEW_UNITS and least > self.kept_at(self.instance.city(item.city))

    @abstractmethod
    def room_at(self, city: City, broken: int = 0) -> int:
        """The exams that the city can do under this plan, with some of its units out of order."""

    @abstractmethod
    def beyond_installed(self, city: City) -> int:
        """The exams at the city's units that the installed ones could not do; below 0 where they have room to spare."""

    @abstractmethod
    def resolve(self, change: WhatIf, seconds: float, stop: threading.Event) -> "Solved":
        """Solves the changed question. Rules that contradict each other give no plan, and the reason."""

    @abstractmethod
    def today(self, seconds: float, stop: threading.Event) -> "Solved":
        """Solves the same question with nothing bought or moved."""

    @abstractmethod
    def stage(self, share: float, earlier: "Solved | None", seconds: float, stop: threading.Event) -> "Solved":
        """The part of this plan, `share` of it at most, that serves the most exams and contains `earlier`."""

    @property
    def scenario(self) -> Scenario:
        return self.result.scenario

    @property
    def found(self) -> bool:
        return self.result.found

    @property
    def settled(self) -> bool:
        """Whether it is proven best, or proven to have no plan."""
        return self.result.status in (Status.OPTIMAL, Status.INFEASIBLE)

    @property
    def objective(self) -> float:
        return self.result.objective or 0.0

    def loss_against(self, other: "Solved") -> float:
        """How much worse this one is at the goal; below 0 where it is better."""
        return (self.objective - other.objective) * (-1 if self.formulation == Formulation.MAX_COVERAGE else 1)

    @cached_property
    def new_units(self) -> dict[str, int]:
        return {item.city: count for item, count in self.purchases.items() if item.kind == Spending.NEW_UNITS}

    @cached_property
    def bought(self) -> int:
        """New units, less those that only move."""
        return sum(self.units.values()) - (self.instance.installed_units if self.from_today else 0)

    def kept_at(self, city: City) -> int:
        return city.units if self.from_today else 0

    @cached_property
    def loads(self) -> Counter[str]:
        return tally((trip.site, trip.exams) for trip in self.result.assignments)

    @property
    def exams(self) -> int:
        return self.loads.total()

    @cached_property
    def travel(self) -> float:
        return sum(trip.exams * trip.distance for trip in self.result.assignments)

    @cached_property
    def knows_populations(self) -> bool:
        return all(city.population is not None for city in self.instance.cities)

    def size_of(self, city: City) -> int:
        """Its population, or its need where some population is unknown."""
        return (city.population or 0) if self.knows_populations else city.demand

    def _changed_instance(self, change: WhatIf) -> Instance:
        instance = self.instance
        if change.need != 1:
            cities = (replace(c, demand=min(round(c.demand * change.need), MAX_COUNT)) for c in instance.cities)
            instance = replace(instance, cities=tuple(cities))
        if change.distances != 1:
            # Rounded, so that a trip which lands on the radius is not put beyond it by the last binary digit.
            minutes = None if instance.minutes is None else np.round(instance.minutes * change.distances, 9)
            instance = replace(instance, km=np.round(instance.km * change.distances, 9), minutes=minutes)
        return instance

    def _changed_rules(self, change: WhatIf) -> Scenario:
        """Applies the changes that all questions share: the capacity, and who may host."""
        rules, cities = replace(self.scenario, capacity=change.capacity or self.scenario.capacity), self.instance.cities
        if change.least_host and self.knows_populations and not change.excused:
            rules = replace(rules, min_host_population=max(change.least_host, rules.min_host_population))
        elif change.least_host:
            large = {city.id for city in cities if self.size_of(city) >= change.least_host} | change.excused
            rules = replace(rules, allowed_hosts=frozenset(large & (rules.allowed_hosts or large)))
        if change.admitted is not None:
            rules = lifted_for(self.instance, rules, self.instance.city(change.admitted))
        return rules
