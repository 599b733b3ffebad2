"""An instance, a scenario and a budget as homes, sites and trips: all that the model and the search get to see."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pam_core.model import Budget, City, Instance, Scenario, Spending, tally
from pam_core.model.instance import MAX_COUNT
from pam_core.model.money import exact
from pam_core.model.roads import off_road
from pam_core.model.spending import Limit
from pam_core.model.worth import Step, worth_of

HUB = -1
"""In a relaxation, the one site that stands for many."""
# Engines cannot add up weights that are further apart.
_WEIGHT_RANGE = 1e-9


class Trip(NamedTuple):
    length: float
    paid_km: float | None = None
    """One way, where the trip is beyond the radius."""


@dataclass(frozen=True)
class Site:
    trips: Mapping[int, Trip]
    """By home, for the homes that can reach it."""
    done: int
    spare: int
    """What the installed units may add to `done`, at the tariff."""
    contractable: int = 0
    capacity: int = 0
    """The capacity of one new unit."""
    least_units: int = 0
    most_units: int = 0
    may_stop: bool = False
    must_stop: bool = False
    spills: bool = False
    """What it does not use may serve the homes of the hub."""

    @property
    def installed(self) -> int:
        return self.done + self.spare + self.contractable


class Quota(NamedTuple):
    """A limit on purchases, over all sites where `sites` is None. With no `kind`, it counts truck stops."""

    kind: Spending | None
    sites: frozenset[int] | None
    least: int = 0
    most: int | None = None


class Bottleneck(NamedTuple):
    """Homes that share installed units, and need more than those can do."""

    need: int
    lack: int
    reach: Mapping[int, tuple[int, ...]]
    """Each site that can serve some of them, and which."""
    by_transport: bool
    """Paid trips count as reach."""


@dataclass(frozen=True, eq=False)
class Network:
    """Homes and sites are the rows of the instance's cities."""

    budget: Budget
    need: tuple[int, ...]
    """The most exams that the plan may give each home."""
    weight: tuple[float, ...]
    region: tuple[int, ...]
    sites: Mapping[int, Site]
    quotas: tuple[Quota, ...]
    host_serves_itself: bool
    region_need: Mapping[int, int]
    """The whole need of each region that has any."""
    region_kept: Mapping[int, int]
    """The part of it that is met today, outside the plan's flows."""
    steps: Mapping[int, tuple[Step, ...]] = field(default_factory=dict)
    """For a home whose exams fall in worth. Those of any other are worth 1 each. The weight multiplies both."""
    loss_per_length: Fraction = Fraction()
    bottlenecks: tuple[Bottleneck, ...] = ()

    def worth_at(self, home: int, exams: int) -> Fraction:
        return exact(self.weight[home]) * (worth_of(self.steps[home], exams) if home in self.steps else exams)

    @cached_property
    def counts_only_exams(self) -> bool:
        """Whether the objective is the weighted exams, with nothing taken off for coverage, travel or cost."""
        return not (self.steps or self.loss_per_length or self.budget.loss_per_real)

    @cached_property
    def size(self) -> int:
        return sum(len(site.trips) for site in self.sites.values())

    @cached_property
    def pays_transport(self) -> bool:
        return any(trip.paid_km is not None for site in self.sites.values() for trip in site.trips.values())

    @cached_property
    def reachable(self) -> frozenset[int]:
        return frozenset(home for site in self.sites.values() for home in site.trips)

    @cached_property
    def most_worth(self) -> float:
        return math.fsum(self.worth_at(home, self.need[home]) for home in self.reachable)

    @cached_property
    def lightest(self) -> float:
        """The least positive weight, and at most 1. Tolerances are scaled by it, so that light exams still count."""
        return max(min([1.0, *filter(None, self.weight)]), _WEIGHT_RANGE * max(self.weight))

    def least_use_at(self, site: Site) -> int:
        return math.ceil(exact(self.budget.least_use) * site.capacity)

    def with_sites(self, sites: Mapping[int, Site]) -> "Network":
        """Returns a copy with these sites, less those that can do nothing."""
        useful = {index: site for index, site in sites.items() if site.installed or site.most_units or site.may_stop}
        return replace(self, sites=useful)


def build_network(instance: Instance, scenario: Scenario, budget: Budget, screened: Mapping[str, int]) -> Network:
    """`screened` is the exams that each city's women get today, which only a recommended plan has."""
    cities, limits = instance.cities, (*budget.limits, *_limits_of(instance, scenario))
    whole_need = [scenario.demand_of(city) for city in cities]
    kept = [min(need, screened.get(city.id, 0)) for need, city in zip(whole_need, cities, strict=True)]
    need = np.array(list(map(budget.room, whole_need, kept)) if budget.recommended else whole_need)
    _, region = np.unique([city.region or "" for city in cities], return_inverse=True)
    no_unit, no_stop = _ruled_out(instance, budget, limits)
    sites = {
        row: _site(city, scenario, budget, may_host=city.id not in no_unit, may_stop=city.id not in no_stop)
        for row, city in enumerate(cities)
    }
    quotas = []
    for limit in limits:
        rows = None if limit.cities is None else frozenset(instance.position[city] for city in limit.cities)
        if limit.most == 0 and not limit.least and limit.kind in (Spending.NEW_UNITS, Spending.TRUCK_EXAMS):
            for row in sites if rows is None else rows:
                is_unit = limit.kind == Spending.NEW_UNITS
                sites[row] = replace(sites[row], most_units=0) if is_unit else replace(sites[row], may_stop=False)
        else:
            quotas.append(Quota(limit.kind, rows, limit.least, limit.most))

    lengths = instance.trips(scenario.measure)
    usable = lengths <= scenario.radius
    if budget.transport_radius is not None:
        usable |= (instance.km <= budget.transport_radius) & np.isfinite(lengths)
    usable &= (need > 0)[:, None]
    if scenario.within_region:
        usable &= region[:, None] == region
    for row, site in sites.items():
        homes = np.flatnonzero(usable[:, row])
        figures = zip(homes.tolist(), lengths[homes, row].tolist(), instance.km[homes, row].tolist(), strict=True)
        trips = {home: Trip(length, km if length > scenario.radius else None) for home, length, km in figures}
        sites[row] = replace(site, trips=trips)
    weight = tuple(budget.weight_of(city) for city in cities)
    needs, regions = tuple(need.tolist()), tuple(region.tolist())
    region_need, region_kept = (tally(zip(regions, exams, strict=True)) for exams in (whole_need, kept))
    network = Network(
        budget, needs, weight, regions, {}, tuple(quotas), scenario.host_serves_itself, +region_need, region_kept
    )
    if budget.recommended:
        steps = {home: budget.steps(whole_need[home], kept[home], room) for home, room in enumerate(needs) if room}
        network = replace(network, steps=steps, loss_per_length=budget.loss_per_length(scenario.radius))
    return network.with_sites(sites)


def _ruled_out(instance: Instance, budget: Budget, limits: Iterable[Limit]) -> tuple[set[str], frozenset[str]]:
    """Returns the towns where a recommended plan buys no unit, and those where it buys no truck stop."""
    if not budget.recommended:
        return set(), frozenset()
    required = {limit.cities for limit in limits if limit.kind == Spending.NEW_UNITS and limit.least}
    known = (city for city in instance.cities if city.population is not None)
    small = (city for city in known if (city.population or 0) < budget.host_population)
    return {city.id for city in small if (city.id,) not in required}, off_road(instance)


def _limits_of(instance: Instance, scenario: Scenario) -> Iterator[Limit]:
    """Turns pins and limits on all of a city's units into limits on its new ones."""
    for city_id in sorted(scenario.pinned):
        if not instance.city(city_id).units:
            yield Limit(Spending.NEW_UNITS, (city_id,), least=1)
    for city_id, least, most in sorted(scenario.unit_limits):
        installed = instance.city(city_id).units
        yield Limit(Spending.NEW_UNITS, (city_id,), max(0, least - installed), most - installed)


def _site(city: City, scenario: Scenario, budget: Budget, *, may_host: bool, may_stop: bool) -> Site:
    may_host = may_host and budget.buys_units and scenario.may_receive(city)
    room = MAX_COUNT if scenario.max_units_per_city is None else max(0, scenario.max_units_per_city - city.units)
    return Site(
        trips={},
        done=budget.done_at(city),
        spare=budget.spare_at(scenario, city),
        contractable=budget.contractable_at(scenario, city),
        capacity=budget.output_at(scenario, city),
        most_units=room if may_host else 0,
        may_stop=may_stop and budget.buys_trucks and city.id not in scenario.barred,
    )
