"""A calendar joined with its instance: the cities, dates and legs of each truck."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import pairwise

from pam_core.model import Assignment, Calendar, City, Instance
from pam_core.model.calendar import Route, Stop
from pam_core.model.roads import by_boat, drivable
from pam_core.questions.trucks.dates import Span, timetable
from pam_core.questions.trucks.roads import leg_km, move_days
from pam_core.questions.trucks.unserved import Reason, Unserved, unserved
from pam_core.report import words
from pam_core.sources.roads.trips import ISLANDS
from pam_core.text import Text, text

_AMAZONAS = "13"


class Basis(Enum):
    """Where a trip's length comes from."""

    GIVEN = words.basis(estimated=False)
    ESTIMATED = words.basis(estimated=True)
    RIVER = Text("estimated; probably by river or ferry", "estimada; provavelmente por rio ou balsa")


@dataclass(frozen=True)
class Leg:
    origin: City
    destination: City
    km: float
    basis: Basis
    span: Span | None

    @property
    def is_local(self) -> bool:
        return self.origin == self.destination


@dataclass(frozen=True)
class Visit:
    number: int
    city: City
    stop: Stop
    span: Span | None
    arrival: Leg


@dataclass(frozen=True)
class Truck:
    number: int
    base: City
    route: Route
    visits: tuple[Visit, ...]
    legs: tuple[Leg, ...]
    """The leg to each stop, then the one back to the base if the truck returns."""

    @property
    def name(self) -> Text:
        return text("Truck {number}", "Carreta {number}", number=self.number)

    @property
    def spans(self) -> list[Span]:
        """The dates of those of its moves and stays that take at least a day."""
        return [leg.span for leg in self.legs if leg.span] + [visit.span for visit in self.visits if visit.span]

    @property
    def way_back(self) -> Leg | None:
        return self.legs[-1] if len(self.legs) > len(self.visits) else None


@dataclass(frozen=True, eq=False)
class Itinerary:
    instance: Instance
    calendar: Calendar

    @cached_property
    def trucks(self) -> list[Truck]:
        return [self._truck(number, route) for number, route in enumerate(self.calendar.routes, start=1)]

    @property
    def visits(self) -> list[tuple[Truck, Visit]]:
        return [(truck, visit) for truck in self.trucks for visit in truck.visits]

    @property
    def legs(self) -> list[Leg]:
        return [leg for truck in self.trucks for leg in truck.legs]

    @cached_property
    def visits_for(self) -> dict[str, list[tuple[Truck, Visit]]]:
        """For each city that is served, the visits that serve it."""
        found: dict[str, list[tuple[Truck, Visit]]] = {}
        for truck, visit in self.visits:
            for city_id in visit.stop.serves:
                found.setdefault(city_id, []).append((truck, visit))
        return found

    @cached_property
    def unserved(self) -> dict[str, Unserved]:
        return {each.city: each for each in unserved(self.instance, self.calendar)}

    @property
    def for_a_boat(self) -> list[Unserved]:
        """A recommended calendar lists apart the towns that no road reaches."""
        return [each for each in self.unserved.values() if each.reason == Reason.NO_ROAD]

    @property
    def need_by_road(self) -> int:
        return self.calendar.demand.total - sum(each.exams for each in self.for_a_boat)

    @cached_property
    def trips(self) -> list[Assignment]:
        """The women's trips to the stops."""
        return [
            Assignment(town, stop.city, exams, self.trip(town, stop.city), self.basis(town, stop.city) != Basis.GIVEN)
            for route in self.calendar.routes
            for stop in route.stops
            for town, exams in stop.serves.items()
        ]

    @property
    def mean_trip(self) -> float | None:
        travel = sum(trip.exams * trip.distance for trip in self.trips)
        return travel / self.calendar.exams if self.calendar.exams else None

    def name(self, city_id: str) -> str:
        return self.instance.city(city_id).name

    def trip(self, home: str, site: str) -> float:
        """The length of a woman's trip, in the scenario's measure."""
        row_of = self.instance.position
        return float(self.instance.trips(self.calendar.scenario.measure)[row_of[home], row_of[site]])

    def basis(self, origin: str, destination: str) -> Basis:
        instance = self.instance
        cell = instance.position[origin], instance.position[destination]
        if instance.minutes is not None and by_boat(instance.km[cell], instance.minutes[cell]):
            return Basis.RIVER
        if instance.estimated is None or not instance.estimated[cell]:
            return Basis.GIVEN
        # Where a router finds no road to an island or in Amazonas, the way is by water.
        ends = origin, destination
        by_water = any(end in ISLANDS or (len(end) == 7 and end.startswith(_AMAZONAS)) for end in ends)
        return Basis.RIVER if by_water else Basis.ESTIMATED

    def _truck(self, number: int, route: Route) -> Truck:
        instance, fleet = self.instance, self.calendar.fleet
        path = [route.base, *(stop.city for stop in route.stops), *([] if fleet.no_return else [route.base])]
        km = [float(leg_km(instance, fleet)[cell]) for cell in pairwise(instance.position[key] for key in path)]
        times = timetable(route, fleet, [int(move_days(fleet, length)) for length in km])
        legs = tuple(map(self._leg, path, path[1:], km, times.moves))
        visits = tuple(
            Visit(index + 1, instance.city(stop.city), stop, times.stays[index], legs[index])
            for index, stop in enumerate(route.stops)
        )
        return Truck(number, instance.city(route.base), route, visits, legs)

    def _leg(self, origin: str, destination: str, km: float, span: Span | None) -> Leg:
        instance, row = self.instance, self.instance.position
        goes_round = self.calendar.fleet.recommended and not drivable(instance)[row[origin], row[destination]]
        basis = Basis.GIVEN if goes_round else self.basis(origin, destination)
        return Leg(instance.city(origin), instance.city(destination), km, basis, span)
