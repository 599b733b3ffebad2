"""What a plan means for each city, each host and any group of cities."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

import numpy as np

from pam_core.model import Assignment, City, Instance, Investment, Plan
from pam_core.questions.fairness.access import Shift, access_by_city, shifts


class Service(Enum):
    FULL = auto()
    SHORT = auto()
    """A unit is in reach, but has no room for some or all of the exams."""
    OUT_OF_REACH = auto()


@dataclass(frozen=True)
class CityOutcome:
    city: City
    demand: int
    units: int
    unit_capacity: int
    trips: tuple[Assignment, ...]
    """The assignments of the women who live here."""
    visits: tuple[Assignment, ...]
    """The assignments to the units that stand here."""
    unit_in_reach: bool
    kept: int = 0
    """The exams that its women get outside the plan's trips."""
    borrowed: int = 0
    """The exams that its women get at neighbours, outside the area."""

    @property
    def assigned(self) -> int:
        return sum(trip.exams for trip in self.trips)

    @property
    def served(self) -> int:
        return self.kept + self.assigned

    @property
    def unserved(self) -> int:
        return self.demand - self.served

    @property
    def service(self) -> Service:
        if not self.unserved:
            return Service.FULL
        return Service.SHORT if self.unit_in_reach else Service.OUT_OF_REACH

    @property
    def travel(self) -> float:
        return sum(trip.exams * trip.distance for trip in self.trips)

    @property
    def mean_trip(self) -> float | None:
        if self.assigned:
            return self.travel / self.assigned
        return self.trips[0].distance if self.trips else None

    @property
    def load(self) -> int:
        return sum(visit.exams for visit in self.visits)

    @property
    def capacity(self) -> int:
        return self.units * self.unit_capacity

    @property
    def idle_units(self) -> int:
        """Units that could be switched off with no change to anyone's trip. A neighbour's have other work."""
        if self.city.is_neighbour:
            return 0
        needed = -(-self.load // self.unit_capacity) if self.unit_capacity else 0
        return self.units - max(needed, bool(self.visits))


@dataclass(frozen=True)
class Totals:
    """The sums over a group of cities. One exam a year counts as one woman's trip."""

    units: int
    hosts: int
    demand: int
    served: int
    travelling: int
    mean_trip: float | None
    longest_trip: float | None
    utilisation: float | None
    idle_units: int

    @property
    def coverage(self) -> float:
        return self.served / self.demand if self.demand else 1.0


def totals_of(outcomes: Iterable[CityOutcome]) -> Totals:
    cities = list(outcomes)
    trips = [trip for city in cities for trip in city.trips]
    assigned = sum(trip.exams for trip in trips)
    capacity = sum(city.capacity for city in cities)
    return Totals(
        units=sum(city.units for city in cities),
        hosts=sum(city.units > 0 for city in cities),
        demand=sum(city.demand for city in cities),
        served=sum(city.served for city in cities),
        travelling=sum(trip.exams for trip in trips if trip.city != trip.site),
        mean_trip=sum(city.travel for city in cities) / assigned if assigned else None,
        longest_trip=max((trip.distance for trip in trips), default=None),
        utilisation=sum(city.load for city in cities) / capacity if capacity else None,
        idle_units=sum(city.idle_units for city in cities),
    )


@dataclass(frozen=True)
class Outcome:
    """A plan joined with its instance. Maps, tables and sentences are made from it."""

    instance: Instance
    plan: Plan
    kept: Mapping[str, int] = field(default_factory=dict, hash=False)
    """By city, the exams of today that a recommended budget leaves as they are."""

    @cached_property
    def cities(self) -> dict[str, CityOutcome]:
        scenario = self.plan.scenario
        trips, visits = defaultdict(list), defaultdict(list)
        for trip in self.plan.assignments:
            trips[trip.city].append(trip)
            visits[trip.site].append(trip)
        return {
            city.id: CityOutcome(
                city=city,
                demand=scenario.demand_of(city),
                units=self.plan.units.get(city.id, 0),
                unit_capacity=scenario.capacity_at(city),
                trips=tuple(trips[city.id]),
                visits=tuple(visits[city.id]),
                unit_in_reach=in_reach,
                kept=self.kept.get(city.id, 0),
                borrowed=sum(trip.exams for trip in trips[city.id] if self.instance.city(trip.site).is_neighbour),
            )
            for city, in_reach in zip(self.instance.cities, self._unit_in_reach(), strict=True)
        }

    def _unit_in_reach(self) -> list[bool]:
        scenario, cities = self.plan.scenario, self.instance.cities
        hosts = [self.instance.position[city_id] for city_id in self.plan.units]
        near = self.instance.trips(scenario.measure)[:, hosts] <= scenario.radius
        if scenario.within_region:
            region = np.array([city.region or "" for city in cities])
            near &= region[:, None] == region[hosts]
        return [bool(row.any()) for row in near]

    @cached_property
    def members(self) -> list[CityOutcome]:
        """All but the neighbours."""
        return [self.cities[city.id] for city in self.instance.members]

    @cached_property
    def totals(self) -> Totals:
        return totals_of(self.members)

    @property
    def hosts(self) -> list[CityOutcome]:
        """The cities that have units, busiest first."""
        return sorted((city for city in self.cities.values() if city.units), key=lambda city: -city.load)

    def cities_with(self, service: Service) -> list[CityOutcome]:
        """The cities with this level of service, those with the most unserved exams first."""
        return sorted((city for city in self.cities.values() if city.service == service), key=lambda c: -c.unserved)

    @cached_property
    def regions(self) -> dict[str, list[CityOutcome]]:
        """The cities of each health region. Those with no region have an empty name."""
        regions = defaultdict(list)
        for city in self.members:
            regions[city.city.region or ""].append(city)
        return dict(regions)

    @cached_property
    def region_totals(self) -> dict[str, Totals]:
        return {name: totals_of(cities) for name, cities in self.regions.items()}

    def over_radius(self, trip: Assignment) -> bool:
        return trip.distance > self.plan.scenario.radius

    def name(self, city_id: str) -> str:
        return self.instance.city(city_id).name


def shifts_between(instance: Instance, before: Plan | Investment, after: Plan | Investment) -> list[Shift]:
    """The cities that lose or gain from one plan to another, from the greatest loss to the greatest gain."""
    return shifts(instance, *(access_by_city(instance, before.scenario, plan.assignments) for plan in (before, after)))
