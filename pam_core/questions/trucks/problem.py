"""The trucks' question as arrays, and calendars as the search holds them. Cities are rows of the instance."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from pam_core.model import Fleet, Instance, Scenario
from pam_core.model.calendar import Demand
from pam_core.questions.trucks.roads import Floats, Ints, Mask, Roads

KM_SLACK = 1e-7


@dataclass(frozen=True)
class Stay:
    site: int
    serves: tuple[tuple[int, int], ...] = ()
    """(town, exams), in order of town."""

    @cached_property
    def exams(self) -> int:
        return sum(exams for _, exams in self.serves)

    def take_from(self, left: Ints) -> None:
        for town, exams in self.serves:
            left[town] -= exams


@dataclass(frozen=True)
class Tour:
    base: int
    stays: tuple[Stay, ...] = ()

    @cached_property
    def exams(self) -> int:
        return sum(stay.exams for stay in self.stays)

    @property
    def sites(self) -> list[int]:
        return [stay.site for stay in self.stays]


Tours = tuple[Tour, ...]


def stays_of(tours: Iterable[Tour]) -> list[Stay]:
    return [stay for tour in tours for stay in tour.stays]


def exams_of(tours: Iterable[Tour]) -> int:
    return sum(tour.exams for tour in tours)


@dataclass(frozen=True, eq=False)
class RoutingProblem:
    fleet: Fleet
    bases: dict[int, int] | None
    """Trucks at each base; None where trucks and bases are the question."""
    demand: Ints
    roads: Roads
    hosts: Mask
    """Where the rules allow a stop."""
    trips: dict[int, dict[int, float]]
    """For each host, the towns with demand whose women may come to it, nearest first."""
    pinned: frozenset[int]
    split: bool
    own_first: bool
    size: Ints
    """Population, or need where that is unknown: a suggested base is a large town."""

    @property
    def returns(self) -> bool:
        return not self.fleet.no_return

    @property
    def max_km(self) -> float:
        return math.inf if self.fleet.max_km is None else self.fleet.max_km

    @property
    def year(self) -> int:
        """A truck's days for its stays and the leg to each, without the way back."""
        return self.fleet.days - self.fleet.move_days * self.returns

    @cached_property
    def has_free_roads(self) -> bool:
        return self.fleet.max_km is None and bool(self.roads.allowed.all())

    @cached_property
    def legs_out(self) -> Floats:
        """The fewest legs from a base to each city."""
        return np.ones(len(self.hosts)) if self.bases is None else self.roads.ways([*self.bases], self.hosts).legs

    @cached_property
    def legs_back(self) -> Floats:
        if self.bases is None or not self.returns:
            return np.full(len(self.hosts), float(self.returns))
        return self.roads.reversed().ways([*self.bases], self.hosts).legs

    @cached_property
    def least_km(self) -> Floats:
        """A lower bound on the km of any route through each city."""
        if self.bases is None:
            return np.zeros(len(self.hosts))
        out = self.roads.least_km([*self.bases], self.hosts)
        return out + self.roads.reversed().least_km([*self.bases], self.hosts) if self.returns else out

    @cached_property
    def connected(self) -> Mask:
        return self.hosts & np.isfinite(self.legs_out + self.legs_back)

    @cached_property
    def longest_stay(self) -> Ints:
        """What the way there and back leaves of the year, capped at the maximum stay."""
        legs = np.where(self.connected, self.legs_out + self.legs_back, 0).astype(np.int64)
        bridges = legs - 1 - self.returns
        days = self.fleet.days - legs * self.fleet.move_days - bridges * self.fleet.min_stay
        return np.where(self.connected, np.minimum(days, self.fleet.max_stay or self.fleet.days), -1)

    @cached_property
    def usable(self) -> Mask:
        """The hosts that a quick test of days and km does not rule out."""
        usable = self.longest_stay >= self.fleet.min_stay
        if self.own_first and not self.split:
            usable &= self.demand <= self.longest_stay * self.fleet.exams_per_day
        return usable if self.fleet.max_km is None else usable & (self.least_km <= self.max_km + KM_SLACK)

    @cached_property
    def towns_at(self) -> dict[int, list[int]]:
        """For each usable site, the towns that a stay there could serve, nearest first."""
        return {
            site: [town for town in self.trips[site] if (1 if self.split else self.demand[town]) <= self.room(site)]
            for site in np.flatnonzero(self.usable).tolist()
        }

    @cached_property
    def sites_for(self) -> dict[int, list[int]]:
        """The sites that could serve each town, for the towns that have any."""
        sites: dict[int, list[int]] = {}
        for site, towns in self.towns_at.items():
            for town in towns:
                sites.setdefault(town, []).append(site)
        return sites

    @cached_property
    def servable(self) -> int:
        """A bound on the exams of any number of trucks."""
        return sum(min(int(self.demand[town]), sum(map(self.room, sites))) for town, sites in self.sites_for.items())

    def room(self, site: int) -> int:
        return int(self.longest_stay[site]) * self.fleet.exams_per_day

    def stay_days(self, exams: int) -> int:
        return max(self.fleet.min_stay, -(-exams // self.fleet.exams_per_day))

    def legs(self, tour: Tour) -> list[tuple[int, int]]:
        return list(pairwise([tour.base, *tour.sites, *[tour.base] * self.returns])) if tour.stays else []

    def days(self, tour: Tour) -> int:
        return sum(self.stay_days(stay.exams) for stay in tour.stays) + self.fleet.move_days * len(self.legs(tour))

    def km(self, tours: Iterable[Tour]) -> float:
        return math.fsum(self.roads.km[leg] for tour in tours for leg in self.legs(tour))

    def travel(self, tours: Iterable[Tour]) -> float:
        """Returns the women's travel: exams × distance."""
        return sum(exams * self.trips[stay.site][town] for stay in stays_of(tours) for town, exams in stay.serves)

    def left(self, stays: Iterable[Stay]) -> Ints:
        """The demand that these stays leave."""
        left = self.demand.copy()
        for stay in stays:
            stay.take_from(left)
        return left

    def serves_own_first(self, stay: Stay) -> bool:
        """False where a host must serve its own women first, and does not."""
        if not self.own_first:
            return True
        owed = int(self.demand[stay.site])
        if self.split:
            owed = min(owed, self.stay_days(stay.exams) * self.fleet.exams_per_day)
        return dict(stay.serves).get(stay.site, 0) == owed

    def can_drive(self, tour: Tour) -> bool:
        return self.days(tour) <= self.fleet.days and all(self.roads.allowed[leg] for leg in self.legs(tour))

    def allows(self, tours: Tours) -> bool:
        """Checks every rule but the pins, which the search may satisfy later."""
        stays = stays_of(tours)
        trucks = Counter(tour.base for tour in tours)
        return (
            len({stay.site for stay in stays}) == len(stays)
            and (self.bases is None or all(count <= self.bases.get(base, 0) for base, count in trucks.items()))
            and bool((self.left(stays) >= 0).all())
            and all(map(self.serves_own_first, stays))
            and all(map(self.can_drive, tours))
            and self.km(tours) <= self.max_km + KM_SLACK
        )

    def missing_pins(self, tours: Iterable[Tour]) -> frozenset[int]:
        return self.pinned - {stay.site for stay in stays_of(tours)}


@dataclass(frozen=True)
class SearchState:
    """The best calendar and the bounds that the search has so far."""

    tours: Tours | None
    """None until some calendar has every pinned stop."""
    bound: int
    trucks_bound: int = 0
    km_proven: bool = False
    impossible: bool = False
    out_of_time: bool = False
    ended: bool = False

    @classmethod
    def initial(cls, problem: RoutingProblem) -> "SearchState":
        bound = problem.servable
        if problem.bases is not None:
            days = sum(problem.bases.values()) * max(problem.year - problem.fleet.move_days, 0)
            bound = min(bound, days * problem.fleet.exams_per_day)
        return cls(None if problem.pinned else (), bound, impossible=not problem.pinned <= problem.towns_at.keys())

    def is_optimal(self, problem: RoutingProblem) -> bool:
        return (
            self.tours is not None
            and exams_of(self.tours) == self.bound
            and (problem.bases is not None or len(self.tours) == self.trucks_bound)
            and (self.km_proven or not problem.km(self.tours))
        )

    def is_final(self, problem: RoutingProblem) -> bool:
        return self.impossible or self.is_optimal(problem)


def build_problem(instance: Instance, scenario: Scenario, fleet: Fleet, demand: Demand) -> RoutingProblem:
    cities, row_of = instance.cities, instance.position
    exams = np.array([demand.exams.get(city.id, 0) for city in cities], dtype=np.int64)
    hosts = np.array([fleet.may_stop(scenario, city) for city in cities])
    trips: dict[int, dict[int, float]] = {}
    lengths, towns = instance.trips(scenario.measure), np.flatnonzero(exams)
    for site in np.flatnonzero(hosts).tolist():
        near = towns[lengths[towns, site] <= scenario.radius].tolist()
        if scenario.within_region:
            near = [town for town in near if cities[town].region == cities[site].region]
        near.sort(key=lambda town: (town != site, lengths[town, site]))
        trips[site] = {town: float(lengths[town, site]) for town in near}
    return RoutingProblem(
        fleet=fleet,
        bases=None if fleet.fewest_trucks else {row_of[base]: count for base, count in fleet.bases if count},
        demand=exams,
        roads=Roads(instance.km, np.isfinite(instance.km) if fleet.max_leg is None else instance.km <= fleet.max_leg),
        hosts=hosts,
        trips=trips,
        pinned=frozenset(row_of[city_id] for city_id in scenario.pinned),
        split=scenario.split_demand,
        own_first=scenario.host_serves_itself,
        size=np.array([city.population or city.demand for city in cities], dtype=np.int64),
    )
