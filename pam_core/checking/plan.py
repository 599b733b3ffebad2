"""The independent checker: recomputes every rule and figure of a plan from the instance.

It shares no code with `solving/`, and works out demand and capacity itself, so one mistake cannot pass twice.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from pam_core.checking.budget import check_investment
from pam_core.checking.calendar import check_calendar
from pam_core.checking.common import capacity_of, is_close, may_receive, need_of, trip_faults
from pam_core.model import Answer, Assignment, Calendar, Formulation, Instance, Investment, Plan, Status
from pam_core.model.instance import is_within

_FIRM_RADIUS = {Formulation.DISTANCE, Formulation.TRAVEL, Formulation.FEWEST_UNITS, Formulation.MAX_COVERAGE}


def check_plan(instance: Instance, plan: Answer) -> list[str]:
    """Returns every rule and figure that the answer gets wrong, or an empty list if it passes.

    Parameters
    ----------
    instance
        The cities and distances to check it against.
    plan
        A Plan, an Investment or a Calendar, which holds its own rules.
    """
    if isinstance(plan, Investment):
        return check_investment(instance, plan)
    if isinstance(plan, Calendar):
        return check_calendar(instance, plan)
    assert isinstance(plan, Plan), "every kind of answer has a checker"
    if not plan.found:
        return ["a result with no plan has units or trips"] if plan.units or plan.assignments else []
    if malformed := list(_malformed(instance, plan)):
        return malformed
    audit = _Audit(instance, plan)
    return [*audit.unit_rules(), *audit.host_rules(), *audit.city_rules(), *audit.trip_rules(), *audit.figures()]


def _malformed(instance: Instance, plan: Plan) -> Iterator[str]:
    named = {*plan.units, *(trip.city for trip in plan.assignments), *(trip.site for trip in plan.assignments)}
    for city_id in named - instance.position.keys():
        yield f"{city_id} is not a city of this instance"
    for city_id, count in plan.units.items():
        if not is_within(count, 1, math.inf, whole=True):
            yield f"{city_id} has {count} units"
    for trip in plan.assignments:
        if not is_within(trip.exams, 0, math.inf, whole=True):
            yield f"{trip.city} sends {trip.exams} exams to {trip.site}"


class _Audit:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, self.rules = instance, plan, plan.scenario
        self.matrix = instance.trips(self.rules.measure)
        self.need = {city.id: need_of(self.rules, city) for city in instance.cities}
        self.room = {city.id: capacity_of(self.rules, city) * plan.units.get(city.id, 0) for city in instance.cities}
        self.trips_from: dict[str, list[Assignment]] = defaultdict(list)
        for trip in plan.assignments:
            self.trips_from[trip.city].append(trip)

    def _length(self, trip: Assignment) -> float:
        return float(self.matrix[self.instance.position[trip.city], self.instance.position[trip.site]])

    def unit_rules(self) -> Iterator[str]:
        rules, units = self.rules, self.plan.units
        placed = sum(units.values())
        installed = sum(city.units for city in self.instance.cities)
        wanted = installed if rules.units is None and rules.keep_existing else rules.units
        if rules.formulation != Formulation.FEWEST_UNITS and placed != wanted:
            yield f"{placed} units are placed, not {wanted}"
        if rules.keep_existing:
            moved = sum(max(0, city.units - units.get(city.id, 0)) for city in self.instance.cities)
            if moved > rules.max_moves:
                yield f"{moved} installed units move; at most {rules.max_moves} may"
            if placed < installed:
                yield f"{installed - placed} installed units are thrown away"
        for city_id in rules.pinned - units.keys():
            yield f"{city_id} is pinned and has no unit"
        for city_id, least, most in rules.unit_limits:
            if not least <= units.get(city_id, 0) <= most:
                yield f"{city_id} has {units.get(city_id, 0)} units, not {least} to {most}"

    def host_rules(self) -> Iterator[str]:
        rules = self.rules
        load: Counter[str] = Counter()
        for trip in self.plan.assignments:
            load[trip.site] += trip.exams
        for city_id, count in self.plan.units.items():
            city = self.instance.city(city_id)
            if not may_receive(rules, city) and count > (city.units if rules.keep_existing else 0):
                yield f"{city_id} may not receive units"
            if city_id in rules.barred:
                yield f"{city_id} is barred and has units"
            if rules.max_units_per_city is not None and count > rules.max_units_per_city:
                yield f"{city_id} has {count} units; the most is {rules.max_units_per_city}"
            if load[city_id] > self.room[city_id]:
                yield f"{city_id} does {load[city_id]} exams and has room for {self.room[city_id]}"
            if rules.host_serves_itself:
                at_home = sum(trip.exams for trip in self.trips_from[city_id] if trip.site == city_id)
                owed = min(self.need[city_id], self.room[city_id]) if rules.split_demand else self.need[city_id]
                if at_home != owed:
                    yield f"{city_id} hosts and does {at_home} of its own exams, not {owed}"

    def city_rules(self) -> Iterator[str]:
        may_go_without = self.rules.formulation == Formulation.MAX_COVERAGE
        for city_id, need in self.need.items():
            trips = self.trips_from[city_id]
            served = sum(trip.exams for trip in trips)
            if not trips:
                if not may_go_without:
                    yield f"{city_id} has no site"
                continue
            if served > need or (served < need and not (may_go_without and self.rules.split_demand)):
                yield f"{city_id} gets {served} exams and needs {need}"
            if len(trips) > 1 and not (self.rules.split_demand and need):
                yield f"{city_id} is split between sites"
            if len({trip.site for trip in trips}) < len(trips):
                yield f"{city_id} lists a site twice"
            if need and any(trip.exams == 0 for trip in trips):
                yield f"{city_id} has a trip with no exams"

    def trip_rules(self) -> Iterator[str]:
        for trip in self.plan.assignments:
            yield from trip_faults(self.instance, self.rules, trip)
            route, length = f"{trip.city} to {trip.site}", self._length(trip)
            if trip.site not in self.plan.units:
                yield f"{route}: the site has no unit"
            if self.rules.formulation in _FIRM_RADIUS and length > self.rules.radius:
                yield f"{route}: {length} is over the radius"

    def figures(self) -> Iterator[str]:
        plan, formulation = self.plan, self.rules.formulation
        distance = travel = excess = longest = 0.0
        for trip in plan.assignments:
            length = self._length(trip)
            share = trip.exams / self.need[trip.city] if self.need[trip.city] else 1.0
            distance += share * length
            travel += trip.exams * length
            excess += share * max(0.0, length - self.rules.radius)
            longest = max(longest, length)
        penalty = 0.0
        if formulation in (Formulation.DISTANCE_SOFT, Formulation.TRAVEL_SOFT):
            alpha = float(np.max(self.matrix, where=np.isfinite(self.matrix), initial=0.0))
            penalty = excess * alpha * (max(self.need.values()) if formulation == Formulation.TRAVEL_SOFT else 1)
        objective = {
            Formulation.DISTANCE: distance,
            Formulation.DISTANCE_SOFT: distance + penalty,
            Formulation.TRAVEL: travel,
            Formulation.TRAVEL_SOFT: travel + penalty,
            Formulation.FEWEST_UNITS: sum(plan.units.values()),
            Formulation.MINIMAX: longest,
            Formulation.MAX_COVERAGE: sum(trip.exams for trip in plan.assignments),
        }[formulation]
        actual = {
            "objective": objective,
            "penalty": penalty,
            "total_distance": distance,
            "total_travel": travel,
            "total_excess": excess,
            "max_distance": longest,
        }
        for name, value in actual.items():
            if not is_close(getattr(plan, name), value):
                yield f"{name} is stated as {getattr(plan, name)}, really {value}"
        if plan.status == Status.OPTIMAL and not is_close(plan.bound, objective):
            yield f"called optimal with objective {objective} and bound {plan.bound}"
        if plan.bound is not None and not is_close(plan.bound, objective):
            beaten = objective > plan.bound if formulation == Formulation.MAX_COVERAGE else objective < plan.bound
            if beaten:
                yield f"the objective {objective} beats the bound {plan.bound}"
