"""One interface to a solved plan or budget: what it buys where, and how to solve it again for a what-if."""

import threading
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from pam_core.model import Assignment, City, Formulation, Instance, Investment, Plan, Scenario, Spending, Status, tally
from pam_core.model.instance import MAX_COUNT
from pam_core.model.rules import lifted_for
from pam_core.model.scenario import CAPACITY_2012, CAPACITY_2015
from pam_core.questions.fairness.access import Access, access_by_city
from pam_core.questions.question import compares_with_today
from pam_core.text import Text, text

TIE = 0.001
"""Plans closer than this share count as equal: the tables show coverage to a tenth of a percent."""
CLOSE = 0.005
"""A recommended plan that is proven to be within this share of the best is compared without a warning."""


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
    """Only the plans that `Solved.same_sites` accepts."""
    least_host: int = 0
    """The minimum `Solved.size_of` of a city that receives something new, unless it is `excused`."""
    excused: frozenset[str] = frozenset()
    admitted: str | None = None
    """A city for which the rules on hosts are lifted."""
    least_use: float | None = None
    """The minimum use of a new unit, where `Solved.has_rule_of_use`."""
    capacity: int | None = None
    assumptions: Mapping[str, float] = field(default_factory=dict)
    """Fields of a recommended budget."""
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
    def recommended(self) -> bool:
        """Whether it adds to who is screened today. Its objective is then a value, which no sentence quotes."""
        return False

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

    def capacity_at(self, city: City) -> int:
        return self.scenario.capacity_at(city)

    def same_sites(self, other: "Solved") -> bool:
        """Whether `other` still counts as this plan, under other assumptions."""
        return other.units == self.units

    def with_substitutes(self, item: Purchase) -> list[Purchase]:
        """Returns the purchases that a plan must do without, to differ from this one by more than in name."""
        return [item]

    def other_assumptions(self) -> list[tuple[Text, WhatIf]]:
        """Returns the changes in its model's own assumptions that a sensitivity analysis tries."""
        return [
            (text("{exams} exams a unit", "{exams} exames por mamógrafo", exams=capacity), WhatIf(capacity=capacity))
            for capacity in (CAPACITY_2015, CAPACITY_2012)
            if capacity != self.scenario.capacity
        ]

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
        """The part of this plan, `share` of it at most, that does the most good and contains `earlier`."""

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
    def is_close(self) -> bool:
        """Whether it is settled or nearly so. Only a recommended plan's gap covers its travel and its spread too."""
        return self.settled or (self.recommended and self.result.gap is not None and self.result.gap <= CLOSE)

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

    @property
    def kept(self) -> Mapping[str, int]:
        """The need of each city that is met today and that no assignment lists."""
        return {}

    @property
    def workload(self) -> Sequence[Assignment]:
        """All the exams that the sites do."""
        return self.result.assignments

    @cached_property
    def access(self) -> dict[str, Access]:
        return access_by_city(self.instance, self.scenario, self.result.assignments, self.kept)

    @cached_property
    def loads(self) -> Counter[str]:
        return tally((trip.site, trip.exams) for trip in self.result.assignments)

    @property
    def exams(self) -> int:
        return sum(self.kept.values()) + self.loads.total()

    @property
    def mean_trip(self) -> float | None:
        return self.travel / self.loads.total() if self.loads.total() else None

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
