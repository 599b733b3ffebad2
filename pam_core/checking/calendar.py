"""The independent checker of trucks' calendars: recomputes every rule and figure from the instance.

It shares no code with the search, so one mistake cannot pass twice.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from pam_core.checking.common import is_close, may_receive, need_of
from pam_core.model import Calendar, Instance, Status
from pam_core.model.calendar import Route, Stop
from pam_core.model.instance import is_within

_KM_SLACK = 1e-6


def check_calendar(instance: Instance, calendar: Calendar) -> list[str]:
    """Returns everything that is wrong with the calendar; an empty list when it passes."""
    if malformed := list(_malformed(instance, calendar)):
        return malformed
    if not calendar.found:
        return ["a result with no calendar has routes"] if calendar.routes else []
    faults = [*_fleet_rules(calendar), *_demand_rules(instance, calendar), *_figures(calendar)]
    for route in calendar.routes:
        faults += _route_rules(instance, calendar, route)
        for stop in route.stops:
            faults += [*_host_rules(instance, calendar, stop), *_stay_rules(instance, calendar, stop)]
    return faults


def _stops(calendar: Calendar) -> list[Stop]:
    return [stop for route in calendar.routes for stop in route.stops]


def _malformed(instance: Instance, calendar: Calendar) -> Iterator[str]:
    named = {*calendar.demand.exams, *(route.base for route in calendar.routes)}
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
    for city_id in calendar.scenario.pinned - visits.keys():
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
            if not rules.split_demand and exams != demand.get(city_id, 0):
                yield f"{city_id} is not served whole at {stop.city}"
    for city_id, exams in served.items():
        if exams > demand.get(city_id, 0):
            yield f"{city_id} gets {exams} exams and lacks {demand.get(city_id, 0)}"


def _route_rules(instance: Instance, calendar: Calendar, route: Route) -> Iterator[str]:
    fleet = calendar.fleet
    if not route.stops:
        yield f"a route from {route.base} has no stop"
    path = [route.base, *(stop.city for stop in route.stops), *([] if fleet.no_return else [route.base])]
    km, days = 0.0, sum(stop.days for stop in route.stops)
    for origin, destination in pairwise(path):
        leg = float(instance.km[instance.position[origin], instance.position[destination]])
        if not math.isfinite(leg):
            yield f"{origin} to {destination}: this leg cannot be driven"
        elif fleet.max_leg is not None and leg > fleet.max_leg:
            yield f"{origin} to {destination}: {leg} km is over the longest leg"
        km, days = km + leg, days + fleet.move_days
    if not is_close(route.km, km):
        yield f"a route from {route.base} is stated as {route.km} km, really {km}"
    if route.days != days:
        yield f"a route from {route.base} is stated as {route.days} days, really {days}"
    if days > fleet.days:
        yield f"a route from {route.base} takes {days} days of {fleet.days}"


def _host_rules(instance: Instance, calendar: Calendar, stop: Stop) -> Iterator[str]:
    rules, city = calendar.scenario, instance.city(stop.city)
    if stop.city in rules.barred or not (may_receive(rules, city) or calendar.fleet.stop_anywhere):
        yield f"{stop.city} may not host a stop"
    if rules.host_serves_itself:
        owed = calendar.demand.exams.get(stop.city, 0)
        if rules.split_demand:
            owed = min(owed, stop.days * calendar.fleet.exams_per_day)
        if stop.serves.get(stop.city, 0) != owed:
            yield f"{stop.city} hosts and does {stop.serves.get(stop.city, 0)} of its own exams, not {owed}"


def _stay_rules(instance: Instance, calendar: Calendar, stop: Stop) -> Iterator[str]:
    rules, fleet = calendar.scenario, calendar.fleet
    full_days, rest = divmod(sum(stop.serves.values()), fleet.exams_per_day)
    days = max(fleet.min_stay, full_days + (rest > 0))
    if stop.days != days:
        yield f"the stop at {stop.city} is stated as {stop.days} days, really {days}"
    if fleet.max_stay is not None and days > fleet.max_stay:
        yield f"the stop at {stop.city} takes {days} days, over the longest stay"
    for city_id in stop.serves:
        trip = float(instance.trips(rules.measure)[instance.position[city_id], instance.position[stop.city]])
        if trip > rules.radius:
            yield f"{city_id} to {stop.city}: {trip} is over the radius"
        if rules.within_region and instance.city(city_id).region != instance.city(stop.city).region:
            yield f"{city_id} to {stop.city}: leaves the health region"


def _figures(calendar: Calendar) -> Iterator[str]:
    exams = sum(sum(stop.serves.values()) for stop in _stops(calendar))
    km, trucks = sum(route.km for route in calendar.routes), len(calendar.routes)
    optimal = calendar.status == Status.OPTIMAL
    if calendar.objective != exams:
        yield f"the objective is stated as {calendar.objective}, really {exams}"
    if not is_close(calendar.km, km):
        yield f"km is stated as {calendar.km}, really {km}"
    if not is_within(calendar.bound, exams, exams if optimal else math.inf):
        yield f"a {calendar.status} calendar serves {exams} exams and its bound is {calendar.bound}"
    if calendar.fleet.fewest_trucks and not is_within(calendar.trucks_bound, trucks if optimal else 0, trucks):
        yield f"a {calendar.status} calendar has {trucks} trucks and their bound is {calendar.trucks_bound}"
