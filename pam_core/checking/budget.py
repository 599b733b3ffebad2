"""The independent checker of a budget's answer: recomputes every rule and figure from the instance, money exactly."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal, localcontext

from pam_core.checking.common import added_worth, capacity_of, may_receive, need_of, trip_faults
from pam_core.model import City, Instance, Investment, Spending, Status
from pam_core.model.instance import is_within
from pam_core.model.roads import off_road


def check_investment(instance: Instance, investment: Investment) -> list[str]:
    """Returns everything that is wrong with the investment; an empty list when it passes."""
    bought = (investment.new_units, investment.extra_exams, investment.contracted_exams, investment.truck_exams)
    if not investment.found:
        return ["a result with no plan has purchases or trips"] if any(bought) or investment.assignments else []
    if malformed := list(_malformed(instance, investment, bought)):
        return malformed
    audit = _Audit(instance, investment)
    with localcontext(prec=80):
        at_cities = [fault for city in instance.cities for fault in (*audit.hosting(city), *audit.output(city))]
        return [*at_cities, *audit.trips(), *audit.coverage(), *audit.limits(), *audit.money(), *audit.figures()]


def _malformed(instance: Instance, investment: Investment, bought: Iterable[dict[str, int]]) -> Iterator[str]:
    trips = investment.assignments
    counts = [item for kind in bought for item in kind.items()]
    for city_id, count in [*counts, *((end, trip.exams) for trip in trips for end in (trip.city, trip.site))]:
        if city_id not in instance.position:
            yield f"{city_id} is not a city of this instance"
        if not is_within(count, 1, math.inf, whole=True):
            yield f"{city_id} has a count of {count}"
    if len({(trip.city, trip.site) for trip in trips}) < len(trips):
        yield "a trip is listed twice"
    if not (is_within(investment.objective, -1e18, 1e18) and is_within(investment.cost, 0, 1e18)):
        yield f"objective is {investment.objective} and cost is {investment.cost}"
    for city in instance.cities if investment.budget.recommended else ():
        stated = investment.resident_exams.get(city.id)
        if not is_within(stated, 0, math.inf, whole=True) or city.resident_exams not in (None, stated):
            yield f"the women of {city.id} are said to get {stated} exams today"


def _written(value: float) -> Decimal:
    return Decimal(str(value))


class _Audit:
    def __init__(self, instance: Instance, investment: Investment) -> None:
        self.instance, self.plan = instance, investment
        self.rules, self.budget = investment.scenario, investment.budget
        self.lengths = instance.trips(self.rules.measure)
        self.load: Counter[str] = Counter()
        self.served: Counter[str] = Counter()
        for trip in investment.assignments:
            self.load[trip.site] += trip.exams
            self.served[trip.city] += trip.exams
        self.at_home = {trip.city: trip.exams for trip in investment.assignments if trip.city == trip.site}
        self.off_road = off_road(instance) if self.budget.recommended and investment.truck_exams else frozenset()

    def kept(self, city: City) -> int:
        """The need that is met today, outside the assignments."""
        return min(self.plan.resident_exams[city.id], need_of(self.rules, city)) if self.budget.recommended else 0

    def room(self, city: City) -> int:
        ceiling = _written(self.budget.ceiling) if self.budget.recommended else 1
        return max(0, int(ceiling * need_of(self.rules, city)) - self.kept(city))

    def requires_unit(self, city: City) -> bool:
        limits = (each for each in self.budget.limits if each.kind == Spending.NEW_UNITS and each.least)
        return (
            (city.id in self.rules.pinned and not city.units)
            or any(key == city.id and least > city.units for key, least, _ in self.rules.unit_limits)
            or any(each.cities == (city.id,) for each in limits)
        )

    def hosting(self, city: City) -> Iterator[str]:
        rules, new = self.rules, self.plan.new_units.get(city.id, 0)
        if new and not (self.budget.buys_units and may_receive(rules, city) and city.id not in rules.barred):
            yield f"{city.id} may not receive units"
        is_small = city.population is not None and city.population < self.budget.host_population
        if new and self.budget.recommended and is_small and not self.requires_unit(city):
            yield f"{city.id} is too small for a new unit"
        if new and rules.max_units_per_city is not None and city.units + new > rules.max_units_per_city:
            yield f"{city.id} has {city.units + new} units; the most is {rules.max_units_per_city}"
        if city.id in rules.pinned and not city.units + new:
            yield f"{city.id} is pinned and has no unit"
        if truck := self.plan.truck_exams.get(city.id, 0):
            if not self.budget.buys_trucks or city.id in rules.barred | self.off_road:
                yield f"{city.id} may not have a truck stop"
            if truck < self.budget.truck_least:
                yield f"the stop at {city.id} has {truck} exams; the least is {self.budget.truck_least}"
            if self.budget.recommended and truck > self.budget.truck_most:
                yield f"the stop at {city.id} has {truck} exams; the most is {self.budget.truck_most}"

    def output(self, city: City) -> Iterator[str]:
        plan, budget, done, load = self.plan, self.budget, city.done or 0, self.load[city.id]
        new, extra, truck = (kind.get(city.id, 0) for kind in (plan.new_units, plan.extra_exams, plan.truck_exams))
        contracted = plan.contracted_exams.get(city.id, 0)
        capacity = capacity_of(self.rules, city, budget.good_output if budget.recommended else math.inf)
        idle = max(capacity * city.units - done, 0) if budget.buys_extra_exams else 0
        if budget.max_rise is not None:
            idle = min(idle, int(done * _written(budget.max_rise)))
        contractable = 0
        if budget.recommended:
            at_tariff = min(idle, int(done * _written(budget.tariff_rise)))
            idle, contractable, done = at_tariff, (idle - at_tariff) * budget.buys_contracts, 0
        if contracted > contractable:
            yield f"{city.id} gets {contracted} contracted exams and has room for {contractable}"
        if extra > idle + capacity * new:
            yield f"{city.id} gets {extra} extra exams and has room for {idle + capacity * new}"
        if load > (paid := done + extra + contracted + truck):
            yield f"{city.id} does {load} exams and {paid} are paid for"
        least = math.ceil(capacity * _written(budget.least_use)) * new
        if least and (extra - idle < least or load < done + extra):
            yield f"the new units of {city.id} do fewer than {least} exams"
        owed = min(self.room(city), paid)
        if self.rules.host_serves_itself and self.at_home.get(city.id, 0) != owed:
            yield f"{city.id} does {self.at_home.get(city.id, 0)} of its own exams, not {owed}"

    def trips(self) -> Iterator[str]:
        instance, paid_to = self.instance, self.budget.transport_radius
        for trip in self.plan.assignments:
            yield from trip_faults(instance, self.rules, trip, exact=True)
            cell = instance.position[trip.city], instance.position[trip.site]
            if (length := self.lengths[cell]) > self.rules.radius and (paid_to is None or instance.km[cell] > paid_to):
                yield f"{trip.city} to {trip.site}: {length} is too far"

    def coverage(self) -> Iterator[str]:
        need, served = Counter[str](), Counter[str]()
        for city in self.instance.cities:
            need[city.region or ""] += need_of(self.rules, city)
            served[city.region or ""] += self.kept(city) + self.served[city.id]
            if self.served[city.id] > self.room(city):
                yield f"{city.id} gets {self.served[city.id]} exams and needs {self.room(city)}"
        if self.budget.recommended and self.plan.exams_today != sum(map(self.kept, self.instance.cities)):
            yield f"today's exams are stated as {self.plan.exams_today}"
        for region, exams in need.items():
            if served[region] < exams * _written(self.budget.least_coverage):
                yield f"the region “{region}” gets {served[region]} of {exams} exams, under its floor"

    def limits(self) -> Iterator[str]:
        plan = self.plan
        for limit in self.budget.limits:
            bought = getattr(plan, limit.kind.value)
            total = sum(n for city_id, n in bought.items() if limit.cities is None or city_id in limit.cities)
            if total < limit.least or (limit.most is not None and total > limit.most):
                yield f"{total} breaks {limit}"
        for city_id, least, most in self.rules.unit_limits:
            installed = self.instance.city(city_id).units if city_id in self.instance.position else 0
            if not least <= installed + plan.new_units.get(city_id, 0) <= most:
                yield f"{city_id} must have {least} to {most} units"

    def cost(self) -> Decimal:
        plan, budget, position = self.plan, self.budget, self.instance.position
        cost = (
            _written(budget.exam_price) * sum(plan.extra_exams.values())
            + _written(budget.contract_price) * sum(plan.contracted_exams.values())
            + _written(budget.unit_cost) * sum(plan.new_units.values())
            + _written(budget.truck_price) * sum(plan.truck_exams.values())
        )
        for trip in plan.assignments:
            cell = position[trip.city], position[trip.site]
            if self.lengths[cell] > self.rules.radius and math.isfinite(self.instance.km[cell]):
                cost += _written(budget.transport_price) * 2 * _written(float(self.instance.km[cell])) * trip.exams
        return cost

    def money(self) -> Iterator[str]:
        plan, budget, cost = self.plan, self.budget, self.cost()
        if max(cost, _written(plan.cost or 0)) > _written(budget.amount):
            yield f"it costs {cost}, over the budget of {budget.amount}"
        if abs(_written(plan.cost or 0) - cost) > Decimal("0.005"):
            yield f"cost is stated as {plan.cost}, really {cost}"

    def worth(self, city: City) -> float:
        exams = self.served[city.id]
        if not self.budget.recommended:
            return exams
        return added_worth(need_of(self.rules, city), self.kept(city), exams, self.budget.first_worth)

    def figures(self) -> Iterator[str]:
        plan, budget = self.plan, self.budget
        worth = math.fsum(
            self.worth(city) * city.weight * (budget.priority if city.id in budget.priority_cities else 1)
            for city in self.instance.cities
        )
        tolerance = 1e-6 + 1e-8 * worth
        if budget.recommended:
            travel = math.fsum(trip.distance * trip.exams for trip in plan.assignments)
            lost = budget.travel_cost * travel / (self.rules.radius or 1)
            lost += float(self.cost()) / (budget.most_per_exam or math.inf)
            worth, tolerance = worth - lost, tolerance + 1e-5 + 1e-8 * lost
        if abs((plan.objective or 0) - worth) > tolerance:
            yield f"objective is stated as {plan.objective}, really {worth}"
        if plan.bound is not None and plan.bound < worth - tolerance:
            yield f"the objective {worth} beats the bound {plan.bound}"
        if plan.status == Status.OPTIMAL and (plan.bound is None or plan.bound > worth + tolerance):
            yield f"called optimal with objective {worth} and bound {plan.bound}"
