"""The independent checker of trucks' calendars: recomputes every rule and figure from the instance.

It shares no code with the search, so one mistake cannot pass twice.
"""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from pam_core.checking.common import added_worth, is_close, may_receive, need_of
from pam_core.model import Calendar, City, Instance, Status
from pam_core.model.calendar import Route, Stop
from pam_core.model.fleet import Origin
from pam_core.model.instance import is_within
from pam_core.model.roads import drivable

_KM_SLACK = 1e-6


def check_calendar(instance: Instance, calendar: Calendar) -> list[str]:
    """Returns everything that is wrong with the calendar; an empty list when it passes."""
    if malformed := list(_malformed(instance, calendar)):
        return malformed
    if not calendar.found:
        return ["a result with no calendar has routes"] if calendar.routes else []
    faults = [*_fleet_rules(calendar), *_demand_rules(instance, calendar), *_figures(instance, calendar)]
    if calendar.fleet.recommended:
        faults += _room_rules(instance, calendar)
    for route in calendar.routes:
        faults += _route_rules(instance, calendar, route)
        for stop in route.stops:
            faults += [*_host_rules(instance, calendar, stop), *_stay_rules(instance, calendar, stop)]
    return faults


def _stops(calendar: Calendar) -> list[Stop]:
    return [stop for route in calendar.routes for stop in route.stops]


def _pinned(calendar: Calendar) -> frozenset[str]:
    return frozenset() if calendar.fleet.stops else calendar.scenario.pinned


def _malformed(instance: Instance, calendar: Calendar) -> Iterator[str]:
    named = {*calendar.demand.exams, *calendar.demand.screened, *(route.base for route in calendar.routes)}
    for stop in _stops(calendar):
        named |= {stop.city, *stop.serves}
        for city_id, exams in stop.serves.items():
            if not is_within(exams, 1, math.inf, whole=True):
                yield f"{city_id} sends {exams} exams to {stop.city}"
    for city_id, exams in calendar.demand.exams.items():
        if not is_within(exams, 1, math.inf, whole=True):
            yield f"{city_id} has a demand of {exams}"
    for city_id in named - instance.position.keys():
        yield f"{city_id} is not a city of this instance"


def _fleet_rules(calendar: Calendar) -> Iterator[str]:
    fleet = calendar.fleet
    if not fleet.fewest_trucks:
        for base, count in Counter(route.base for route in calendar.routes).items():
            if count > dict(fleet.bases).get(base, 0):
                yield f"{count} trucks leave {base}, more than it has"
    visits = Counter(stop.city for stop in _stops(calendar))
    for city_id, count in visits.items():
        if count > 1:
            yield f"{city_id} is a stop {count} times"
    for city_id in _pinned(calendar) - visits.keys():
        yield f"{city_id} is pinned and is no stop"
    if fleet.max_km is not None and sum(route.km for route in calendar.routes) > fleet.max_km + _KM_SLACK:
        yield f"the fleet drives over {fleet.max_km} km"


def _demand_rules(instance: Instance, calendar: Calendar) -> Iterator[str]:
    rules, demand = calendar.scenario, calendar.demand.exams
    for city_id, exams in demand.items():
        if exams > need_of(rules, instance.city(city_id)):
            yield f"{city_id} has a demand of {exams}, over its need"
    served: Counter[str] = Counter()
    for stop in _stops(calendar):
        served.update(stop.serves)
        for city_id, exams in stop.serves.items():
            if not (rules.split_demand or calendar.fleet.recommended) and exams != demand.get(city_id, 0):
                yield f"{city_id} is not served whole at {stop.city}"
    for city_id, exams in served.items():
        if exams > demand.get(city_id, 0):
            yield f"{city_id} gets {exams} exams and lacks {demand.get(city_id, 0)}"


def _room_rules(instance: Instance, calendar: Calendar) -> Iterator[str]:
    """The recommended demand, from the exams that the calendar says are done without it."""
    rules, fleet, handed = calendar.scenario, calendar.fleet, dict(calendar.fleet.demand)
    screening = [row for row, city in enumerate(instance.cities) if city.units and city.done != 0]
    in_reach = instance.trips(rules.measure)[:, screening] <= rules.radius
    for city, near in zip(instance.cities, in_reach, strict=True):
        need, screened = need_of(rules, city), calendar.demand.screened.get(city.id, 0)
        planned = need - min(need, handed.get(city.id, 0)) if fleet.origin == Origin.PLAN else 0
        least, most = (0, need) if city.resident_exams is None else (city.resident_exams,) * 2
        if not max(least, planned) <= screened <= max(most, planned):
            yield f"{city.id} is said to get {screened} exams without the trucks"
        room = max(0, int(Fraction(str(fleet.ceiling)) * need) - screened)
        if fleet.origin != Origin.TODAY:
            room = min(room, handed.get(city.id, 0))
        elif any(
            not rules.within_region or instance.cities[screening[k]].region == city.region for k in near.nonzero()[0]
        ):
            room = 0
        if calendar.demand.exams.get(city.id, 0) != room:
            yield f"{city.id} has a demand of {calendar.demand.exams.get(city.id, 0)}, and may gain {room}"


def _by_road(instance: Instance, origin: int, destination: int) -> float:
    """The fewest km through any towns, by Dijkstra's algorithm."""
    roads, km = drivable(instance), np.full(len(instance.cities), np.inf)
    km[origin], waiting = 0 if roads[origin, origin] else np.inf, np.ones(len(km), bool)
    while (reached := np.where(waiting, km, np.inf)).min() < km[destination]:
        here = reached.argmin()
        waiting[here] = False
        km = np.where(roads[here], np.minimum(km, km[here] + instance.km[here]), km)
    return float(km[destination])


def _route_rules(instance: Instance, calendar: Calendar, route: Route) -> Iterator[str]:
    fleet = calendar.fleet
    if not route.stops:
        yield f"a route from {route.base} has no stop"
    path = [route.base, *(stop.city for stop in route.stops), *([] if fleet.no_return else [route.base])]
    km, days = 0.0, sum(stop.days for stop in route.stops)
    km_per_day = fleet.km_per_day or (400 if fleet.recommended else math.inf)
    for origin, destination in pairwise(path):
        cell = instance.position[origin], instance.position[destination]
        leg = _by_road(instance, *cell) if fleet.recommended else float(instance.km[cell])
        if not math.isfinite(leg):
            yield f"{origin} to {destination}: this leg cannot be driven"
            return
        if fleet.max_leg is not None and leg > fleet.max_leg + _KM_SLACK * fleet.recommended:
            yield f"{origin} to {destination}: {leg} km is over the longest leg"
        km, days = km + leg, days + max(fleet.move_days, math.ceil(round(leg, 6) / km_per_day - 1e-9))
    if not is_close(route.km, km):
        yield f"a route from {route.base} is stated as {route.km} km, really {km}"
    if route.days != days:
        yield f"a route from {route.base} is stated as {route.days} days, really {days}"
    if days > fleet.days:
        yield f"a route from {route.base} takes {days} days of {fleet.days}"


def _may_stop(calendar: Calendar, city: City) -> bool:
    rules = calendar.scenario
    return city.id not in rules.barred and (may_receive(rules, city) or calendar.fleet.stop_anywhere)


def _host_rules(instance: Instance, calendar: Calendar, stop: Stop) -> Iterator[str]:
    rules, fleet, city = calendar.scenario, calendar.fleet, instance.city(stop.city)
    exams = sum(stop.serves.values())
    if not _may_stop(calendar, city):
        yield f"{stop.city} may not host a stop"
    if fleet.stops and exams > dict(fleet.stops).get(stop.city, -1):
        yield f"{stop.city} does {exams} exams, which the budget does not pay for there"
    if fleet.recommended and stop.city not in _pinned(calendar):
        least = 0 if fleet.stops else Fraction(str(fleet.min_use)) * fleet.min_stay * fleet.exams_per_day
        if not exams or exams < least:
            yield f"{stop.city} does {exams} exams, too few for a stop"
    if rules.host_serves_itself and not fleet.stops:
        owed = calendar.demand.exams.get(stop.city, 0)
        if rules.split_demand or fleet.recommended:
            owed = min(owed, stop.days * fleet.exams_per_day)
        if stop.serves.get(stop.city, 0) != owed:
            yield f"{stop.city} hosts and does {stop.serves.get(stop.city, 0)} of its own exams, not {owed}"


def _stay_rules(instance: Instance, calendar: Calendar, stop: Stop) -> Iterator[str]:
    rules, fleet = calendar.scenario, calendar.fleet
    full_days, rest = divmod(sum(stop.serves.values()), fleet.exams_per_day)
    days = max(fleet.min_stay, full_days + (rest > 0))
    if stop.days != days:
        yield f"the stop at {stop.city} is stated as {stop.days} days, really {days}"
    if days > (fleet.max_stay or (max(22, fleet.min_stay) if fleet.recommended else math.inf)):
        yield f"the stop at {stop.city} takes {days} days, over the longest stay"
    for city_id in stop.serves:
        home = instance.position[city_id]
        trip = float(instance.trips(rules.measure)[home, instance.position[stop.city]])
        if fleet.recommended and not fleet.stops:
            if not drivable(instance)[home, home]:
                yield f"{city_id} has no road, and is served at {stop.city}"
            town, host = instance.city(city_id), instance.city(stop.city)
            is_larger = (town.population or town.demand) > (host.population or host.demand)
            if fleet.to_larger_towns and is_larger and _may_stop(calendar, town):
                yield f"{city_id} to {stop.city}: goes to a smaller town"
        if trip > max(rules.radius, fleet.transport_radius or 0):
            yield f"{city_id} to {stop.city}: {trip} is over the radius"
        if rules.within_region and instance.city(city_id).region != instance.city(stop.city).region:
            yield f"{city_id} to {stop.city}: leaves the health region"


def _value(instance: Instance, calendar: Calendar) -> float:
    rules, fleet, row = calendar.scenario, calendar.fleet, instance.position
    gained: Counter[str] = Counter()
    terms = []
    for stop in _stops(calendar):
        gained.update(stop.serves)
        for city_id, exams in stop.serves.items():
            trip = float(instance.trips(rules.measure)[row[city_id], row[stop.city]])
            terms.append(-fleet.travel_cost * exams * trip / (rules.radius or 1))
    for city_id, exams in gained.items():
        need, before = need_of(rules, instance.city(city_id)), calendar.demand.screened.get(city_id, 0)
        terms.append(added_worth(need, before, exams, fleet.first_worth))
    return math.fsum(terms)


def _figures(instance: Instance, calendar: Calendar) -> Iterator[str]:
    exams = sum(sum(stop.serves.values()) for stop in _stops(calendar))
    km, trucks = sum(route.km for route in calendar.routes), len(calendar.routes)
    optimal, stated = calendar.status == Status.OPTIMAL, calendar.objective
    objective = _value(instance, calendar) if calendar.fleet.recommended else exams
    if stated is None or not (is_close(stated, objective) if calendar.fleet.recommended else stated == objective):
        yield f"the objective is stated as {stated}, really {objective}"
    elif not is_within(calendar.bound, stated, stated if optimal else math.inf):
        yield f"a {calendar.status} calendar has the objective {stated} and its bound is {calendar.bound}"
    if not is_close(calendar.km, km):
        yield f"km is stated as {calendar.km}, really {km}"
    if calendar.exams_bound is not None and not is_within(calendar.exams_bound, exams, exams if optimal else math.inf):
        yield f"a {calendar.status} calendar serves {exams} exams and their bound is {calendar.exams_bound}"
    if calendar.fleet.fewest_trucks and not is_within(calendar.trucks_bound, trucks if optimal else 0, trucks):
        yield f"a {calendar.status} calendar has {trucks} trucks and their bound is {calendar.trucks_bound}"
