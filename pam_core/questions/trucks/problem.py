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
from pam_core.model.roads import drivable
from pam_core.questions.trucks.roads import Floats, Ints, Mask, Roads, leg_km, move_days
from pam_core.questions.trucks.valuing import Valuation

KM_SLACK = 1e-7
_VALUE_SLACK, _VALUE_PRECISION = 1e-5, 1e-9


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
    paid: dict[int, int]
    """The most exams at each of a budget's stops."""
    valuation: Valuation | None
    """Only a recommended calendar has one."""

    @property
    def seeks_value(self) -> bool:
        """Whether the gain, which comes before trucks and km, is the value. Otherwise it is the exams.

        The fewest trucks are those that do the most exams, or a truck would be added to spare some women a short trip.
        """
        return self.valuation is not None and self.bases is not None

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
    def move_days(self) -> Ints:
        """[from, to]"""
        return move_days(self.fleet, self.roads.km)

    @cached_property
    def has_gaps(self) -> bool:
        """Whether some leg between two towns on the roads is barred."""
        on_road = self.roads.allowed.diagonal()
        return not self.roads.allowed[np.ix_(on_road, on_road)].all()

    @cached_property
    def has_free_roads(self) -> bool:
        """Whether the order of a truck's stops changes nothing but its km."""
        return self.fleet.max_km is None and not self.has_gaps and bool((self.move_days == self.fleet.move_days).all())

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
        moves = legs * self.fleet.move_days
        if self.fleet.daily_km:
            moves = np.maximum(moves, move_days(self.fleet, self.least_km - KM_SLACK))
        days = self.fleet.days - moves - bridges * self.fleet.min_stay
        return np.where(self.connected, np.minimum(days, self.fleet.longest_stay or self.fleet.days), -1)

    @cached_property
    def usable(self) -> Mask:
        """The hosts that a quick test of days and km does not rule out."""
        usable = self.longest_stay >= self.fleet.min_stay
        if self.own_first and not self.split:
            usable &= self.demand <= self.longest_stay * self.fleet.exams_per_day
        for site in np.flatnonzero(usable).tolist() if self.fleet.least_exams else ():
            usable[site] = min(self.in_reach(site, self.demand), self.room(site)) >= self.least_exams(site)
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
        room = int(self.longest_stay[site]) * self.fleet.exams_per_day
        return min(room, self.paid.get(site, room))

    def least_exams(self, site: int) -> int:
        return 0 if site in self.pinned else self._least_exams

    @cached_property
    def _least_exams(self) -> int:
        return self.fleet.least_exams

    def in_reach(self, site: int, left: Ints) -> int:
        return sum(int(left[town]) for town in self.trips[site])

    def stay_days(self, exams: int) -> int:
        return max(self.fleet.min_stay, -(-exams // self.fleet.exams_per_day))

    def legs(self, tour: Tour) -> list[tuple[int, int]]:
        return list(pairwise([tour.base, *tour.sites, *[tour.base] * self.returns])) if tour.stays else []

    def days(self, tour: Tour) -> int:
        moves = sum(int(self.move_days[leg]) for leg in self.legs(tour))
        return sum(self.stay_days(stay.exams) for stay in tour.stays) + moves

    def km(self, tours: Iterable[Tour]) -> float:
        return math.fsum(self.roads.km[leg] for tour in tours for leg in self.legs(tour))

    def travel(self, tours: Iterable[Tour]) -> float:
        """Returns the women's travel: exams × distance."""
        return sum(exams * self.trips[stay.site][town] for stay in stays_of(tours) for town, exams in stay.serves)

    def added_value(self, stay: Stay, left: Ints) -> float:
        """Returns the value that the stay adds where `left` is still to do; its exams, if all are worth the same."""
        if (valuation := self.valuation) is None:
            return stay.exams
        return math.fsum(
            valuation.worth(town, int(left[town]), exams) - valuation.loss * exams * self.trips[stay.site][town]
            for town, exams in stay.serves
        )

    def value(self, tours: Iterable[Tour]) -> float:
        left, terms = self.demand.copy(), []
        for stay in stays_of(tours):
            terms.append(self.added_value(stay, left))
            stay.take_from(left)
        return round(math.fsum(terms), 7) if self.valuation else sum(terms)

    def most_value(self, exams: int) -> float:
        """A bound on the value of so many exams: those of the highest worth, with no travel."""
        if self.valuation is None:
            return exams
        terms = []
        steps = (step for town in self.sites_for for step in self.valuation.steps[town])
        for size, worth in sorted(steps, key=lambda step: -step[1]):
            terms.append(min(size, exams) * worth)
            exams -= min(size, exams)
        return math.fsum(terms)

    def gain(self, tours: Iterable[Tour]) -> float:
        return self.value(tours) if self.seeks_value else exams_of(tours)

    def reaches(self, tours: Iterable[Tour], bound: float) -> bool:
        """Whether their gain is the bound's. Values are equal to within the engines' tolerance."""
        return self.gain(tours) >= bound - (_VALUE_SLACK + _VALUE_PRECISION * bound) * self.seeks_value

    def left(self, stays: Iterable[Stay]) -> Ints:
        """The demand that these stays leave."""
        left = self.demand.copy()
        for stay in stays:
            stay.take_from(left)
        return left

    def admits(self, stay: Stay) -> bool:
        """False where it has too few exams, or where a host must serve its own women first and does not."""
        if stay.exams < self.least_exams(stay.site):
            return False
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
            and all(map(self.admits, stays))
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
    bound: float
    """On the gain."""
    trucks_bound: int = 0
    km_proven: bool = False
    """So is every tie-break before them."""
    impossible: bool = False
    out_of_time: bool = False
    ended: bool = False

    @classmethod
    def initial(cls, problem: RoutingProblem) -> "SearchState":
        exams = problem.servable
        if problem.bases is not None:
            days = sum(problem.bases.values()) * max(problem.year - problem.fleet.move_days, 0)
            exams = min(exams, days * problem.fleet.exams_per_day)
        bound = problem.most_value(exams) if problem.seeks_value else exams
        return cls(None if problem.pinned else (), bound, impossible=not problem.pinned <= problem.towns_at.keys())

    def is_optimal(self, problem: RoutingProblem) -> bool:
        if self.tours is None or not problem.reaches(self.tours, self.bound):
            return False
        if problem.bases is None and len(self.tours) != self.trucks_bound:
            return False
        value_is_open = problem.valuation is not None and not problem.seeks_value and self.bound > 0
        return self.km_proven or not (problem.km(self.tours) or value_is_open)

    def is_final(self, problem: RoutingProblem) -> bool:
        return self.impossible or self.is_optimal(problem)


def build_problem(instance: Instance, scenario: Scenario, fleet: Fleet, demand: Demand) -> RoutingProblem:
    cities, row_of = instance.cities, instance.position
    exams = np.array([demand.exams.get(city.id, 0) for city in cities], dtype=np.int64)
    on_road = drivable(instance).diagonal() if fleet.recommended else np.ones(len(cities), bool)
    hosts, km = np.array([fleet.may_stop(scenario, city) for city in cities]) & on_road, leg_km(instance, fleet)
    trips: dict[int, dict[int, float]] = {}
    # A budget has settled where the trucks stop and who comes to them.
    settled, radius = bool(fleet.stops), max(scenario.radius, fleet.transport_radius or 0)
    lengths, towns = instance.trips(scenario.measure), np.flatnonzero(exams * (on_road | settled))
    size = np.array([city.population or city.demand for city in cities], dtype=np.int64)
    least_size = size * hosts * (fleet.recommended and fleet.to_larger_towns and not settled)
    for site in np.flatnonzero(hosts).tolist():
        near = towns[(lengths[towns, site] <= radius) & (least_size[towns] <= size[site])].tolist()
        if scenario.within_region:
            near = [town for town in near if cities[town].region == cities[site].region]
        near.sort(key=lambda town: (town != site, lengths[town, site]))
        trips[site] = {town: float(lengths[town, site]) for town in near}
    return RoutingProblem(
        fleet=fleet,
        bases=None if fleet.fewest_trucks else {row_of[base]: count for base, count in fleet.bases if count},
        demand=exams,
        roads=Roads(km, np.isfinite(km) if fleet.max_leg is None else km <= fleet.max_leg),
        hosts=hosts,
        trips=trips,
        pinned=frozenset(row_of[city_id] for city_id in scenario.pinned if not settled),
        split=scenario.split_demand or fleet.recommended,
        own_first=scenario.host_serves_itself and not settled,
        size=size,
        paid={row_of[key]: count for key, count in fleet.stops if key in row_of},
        valuation=Valuation.of(instance, scenario, fleet, demand) if fleet.recommended else None,
    )
