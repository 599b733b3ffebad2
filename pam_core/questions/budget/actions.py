"""An investment as a list of actions: where, what, how many exams and how many reais."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from pam_core.model import City, Instance, Investment, Spending, tally
from pam_core.model.money import exact
from pam_core.model.spending import PURCHASES
from pam_core.questions.budget.optimising.max_flow import max_flow, sites_by_home
from pam_core.questions.budget.optimising.network import build_network

_IN_ORDER_OF_USE = (Spending.EXTRA_EXAMS, Spending.NEW_UNITS, Spending.CONTRACTED_EXAMS, Spending.TRUCK_EXAMS)


@dataclass(frozen=True)
class Action:
    kind: Spending
    city: City
    """Where the exams are done; for transport, where the women live."""
    exams: int
    """The exams paid for; for transport, the trips."""
    gained: int
    """Its part of the exams that the plan adds to today's. Transport has only what no other line pays for."""
    centavos: int = 0
    units: int = 0
    use: float | None = None
    """The share of the new units' capacity that is used, once the city's installed units are full."""

    @property
    def reais(self) -> float:
        return self.centavos / 100


def actions_of(instance: Instance, investment: Investment) -> tuple[Action, ...]:
    """Lists them by kind, the dearest first. They add up to the plan's cost. A new unit's line includes its exams."""
    priced = [*_purchases(instance, investment), *_transport(instance, investment)]
    centavos = _apportioned(round(100 * exact(investment.cost or 0)), [100 * cost for _, cost in priced])
    actions = [replace(action, centavos=share) for (action, _), share in zip(priced, centavos, strict=True)]
    actions = _net_of_today(actions, investment.exams - (investment.exams_today or 0))
    return tuple(sorted(actions, key=lambda action: (list(Spending).index(action.kind), -action.centavos)))


def _purchases(instance: Instance, plan: Investment) -> list[tuple[Action, Fraction]]:
    budget, scenario, lines = plan.budget, plan.scenario, []
    load = tally((trip.site, trip.exams) for trip in plan.assignments)
    for city in instance.cities:
        extra, contracted, units, truck = (plan.bought(kind).get(city.id, 0) for kind in PURCHASES)
        installed = min(extra, budget.spare_at(scenario, city))
        beyond = max(0, load[city.id] - budget.done_at(city))
        for kind, exams in zip(_IN_ORDER_OF_USE, (installed, extra - installed, contracted, truck), strict=True):
            used = min(exams, beyond)
            beyond -= used
            if kind == Spending.NEW_UNITS and units:
                use = used / max(1, units * budget.output_at(scenario, city))
                cost = exact(budget.unit_cost) * units + exact(budget.exam_price) * exams
                lines.append((Action(kind, city, exams, used, units=units, use=use), cost))
            elif exams:
                lines.append((Action(kind, city, exams, used), exact(budget.price_of(kind)) * exams))
    return lines


def _transport(instance: Instance, plan: Investment) -> list[tuple[Action, Fraction]]:
    trips, km = Counter[str](), defaultdict[str, Fraction](Fraction)
    for trip in plan.assignments:
        if trip.distance > plan.scenario.radius:
            one_way = float(instance.km[instance.position[trip.city], instance.position[trip.site]])
            trips[trip.city] += trip.exams
            km[trip.city] += 2 * exact(one_way) * trip.exams
    price = exact(plan.budget.transport_price)
    return [(Action(Spending.TRANSPORT, instance.city(home), n, 0), price * km[home]) for home, n in trips.items()]


def _net_of_today(actions: list[Action], gain: int) -> list[Action]:
    """Makes the gains add up to the plan's.

    Transport may bring women to exams that are paid for today and that nobody within the radius needs. And a truck or
    a required unit may take over exams that are paid for today, which is no gain.
    """
    difference = gain - sum(action.gained for action in actions)
    if difference > 0:
        weights = [action.exams * (action.kind == Spending.TRANSPORT) for action in actions]
    else:
        weights = [action.gained * (action.kind != Spending.EXTRA_EXAMS) for action in actions]
        weights = weights if sum(weights) >= -difference else [action.gained for action in actions]
    if not difference or not any(weights):
        return actions
    shares = _apportioned(difference, [Fraction(difference * weight, sum(weights)) for weight in weights])
    return [replace(action, gained=action.gained + share) for action, share in zip(actions, shares, strict=True)]


def _apportioned(total: int, parts: list[Fraction]) -> list[int]:
    """Rounds the parts so that they add up to the total, by the largest remainder method."""
    whole = [math.floor(part) for part in parts]
    for index in sorted(range(len(parts)), key=lambda index: whole[index] - parts[index])[: total - sum(whole)]:
        whole[index] += 1
    return whole


def beyond_installed(instance: Instance, plan: Investment) -> int:
    """The plan's exams that the installed units could not do within the radius, even with all their output paid for."""
    network = build_network(instance, plan.scenario, replace(plan.budget, transport_radius=None), plan.resident_exams)
    served = tally((trip.city, trip.exams) for trip in plan.assignments)
    room = {index: site.installed for index, site in network.sites.items()}
    flows = max_flow([served[city.id] for city in instance.cities], room, sites_by_home(network)).flows
    return served.total() - sum(flows.values())


def can_be_helped(instance: Instance, plan: Investment, homes: Iterable[str]) -> bool:
    """Whether any amount of money could add an exam for these cities, under the plan's rules."""
    network = build_network(instance, plan.scenario, plan.budget, plan.resident_exams)
    rows, sites = {instance.position[home] for home in homes}, network.sites
    served = tally((instance.position[trip.city], trip.exams) for trip in plan.assignments)
    need = [most if home in rows else served[home] for home, most in enumerate(network.need)]
    room = {index: sum(need) if site.most_units or site.may_stop else site.installed for index, site in sites.items()}
    return sum(max_flow(need, room, sites_by_home(network, by_transport=True)).flows.values()) > served.total()


def truck_demand(instance: Instance, investment: Investment) -> dict[str, int]:
    """Returns the exams that the trucks do, by home. A stop of the minimum size may do fewer than are paid for."""
    bought = (action for action, _ in _purchases(instance, investment))
    left = {action.city.id: action.gained for action in bought if action.kind == Spending.TRUCK_EXAMS}
    demand: Counter[str] = Counter()
    # Where a stop shares its city with fixed units, those take the nearest women.
    for trip in sorted(investment.assignments, key=lambda trip: -trip.distance):
        if exams := min(trip.exams, left.get(trip.site, 0)):
            demand[trip.city] += exams
            left[trip.site] -= exams
    return dict(sorted(demand.items()))
