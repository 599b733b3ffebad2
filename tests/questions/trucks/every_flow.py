"""Calendars whose exams differ in worth, or whose moves differ in days, by trying every flow and every route."""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product

from pam_core.model.fleet import Origin
from pam_core.model.screening import screened_today
from tests.questions.budget.brute_force import fraction, worth_by_tenths
from tests.questions.random_rules import may_host, need_of

MOST_FLOWS = 4_000


def screened(instance, scenario, fleet):
    today, left = screened_today(instance, scenario).exams, dict(fleet.demand)
    planned = {city.id: need_of(scenario, city) - left.get(city.id, 0) for city in instance.cities}
    return {key: max(exams, planned[key] * (fleet.origin == Origin.PLAN)) for key, exams in today.items()}


def may_go(instance, scenario, town, site, radius=0):
    cities, trip = instance.cities, instance.trips(scenario.measure)[town, site]
    in_region = not scenario.within_region or cities[town].region == cities[site].region
    return trip <= max(scenario.radius, radius or 0) and in_region


def room_to_gain(instance, scenario, fleet):
    today, room = screened(instance, scenario, fleet), {}
    screening = [row for row, city in enumerate(instance.cities) if city.units and city.done != 0]
    for row, city in enumerate(instance.cities):
        most = math.floor(fraction(fleet.ceiling) * need_of(scenario, city)) - today[city.id]
        if fleet.origin != Origin.TODAY:
            most = min(most, dict(fleet.demand).get(city.id, 0))
        elif any(may_go(instance, scenario, row, site) for site in screening):
            most = 0
        room[city.id] = max(most, 0)
    return room


def _hosts(instance, scenario, fleet):
    return [
        row
        for row, city in enumerate(instance.cities)
        if may_host(scenario, city) or (fleet.stop_anywhere and city.id not in scenario.barred)
        if not fleet.stops or city.id in dict(fleet.stops)
    ]


def _sites_of_each_town(instance, scenario, fleet):
    hosts, size = _hosts(instance, scenario, fleet), [city.population or city.demand for city in instance.cities]
    upwards = fleet.recommended and fleet.to_larger_towns and not fleet.stops
    return [
        [
            site
            for site in hosts
            if may_go(instance, scenario, town, site, fleet.transport_radius)
            if not (upwards and town in hosts and size[site] < size[town])
        ]
        for town in range(len(size))
    ]


def count_flows(instance, scenario, fleet):
    most = room_to_gain(instance, scenario, fleet) if fleet.recommended else {c.id: c.demand for c in instance.cities}
    sites = _sites_of_each_town(instance, scenario, fleet)
    return math.prod(math.comb(exams + len(near), len(near)) for exams, near in zip(most.values(), sites, strict=True))


def _legs(instance, fleet):
    """A recommended move may pass through any towns."""
    rows, km = range(len(instance.cities)), instance.km
    ways = [way for size in range(len(rows) - 1 if fleet.recommended else 1) for way in permutations(rows, size)]
    return {(a, b): min(sum(km[leg] for leg in pairwise([a, *way, b])) for way in ways) for a, b in product(rows, rows)}


def _router(instance, fleet):
    """A function from ((site, days), ...) to the best (trucks, km). Trucks count only where they are the question."""
    legs, rows = _legs(instance, fleet), range(len(instance.cities))
    daily = fleet.km_per_day or (400 if fleet.recommended else math.inf)

    @cache
    def shortest(bases, stays):
        found = [math.inf]
        for base, order in product(bases, permutations(site for site, _ in stays)):
            km = [legs[leg] for leg in pairwise([base, *order, *([] if fleet.no_return else [base])])]
            if max(km) < math.inf and (fleet.max_leg is None or max(km) <= fleet.max_leg):
                moves = sum(max(fleet.move_days, math.ceil(each / daily)) for each in km)
                found += [sum(km)] * int(moves + sum(days for _, days in stays) <= fleet.days)
        return min(found)

    @cache
    def best(stays):
        given = [(instance.position[base],) for base, count in fleet.bases for _ in range(min(count, len(stays)))]
        trucks, found = [tuple(rows)] * len(stays) if fleet.fewest_trucks else given, []
        for owners in product(range(len(trucks)), repeat=len(stays)):
            own = {truck: tuple(s for s, o in zip(stays, owners, strict=True) if o == truck) for truck in owners}
            km = sum(shortest(trucks[truck], its) for truck, its in own.items())
            if km < math.inf and (fleet.max_km is None or km <= fleet.max_km):
                found.append((len(own) * fleet.fewest_trucks, km))
        return min(found, default=None)

    return best


def best_by_flows(instance, scenario, fleet, demand):
    """(exams, trucks, value, km) of the best calendar, or None."""
    cities, route, today = instance.cities, _router(instance, fleet), screened(instance, scenario, fleet)
    need, trips = [demand.get(city.id, 0) for city in cities], instance.trips(scenario.measure)
    split, paid = scenario.split_demand or fleet.recommended, {instance.position[k]: n for k, n in fleet.stops}
    pinned = set() if paid else {instance.position[key] for key in scenario.pinned}
    hosts = set(_hosts(instance, scenario, fleet))
    longest = fleet.max_stay or (max(22, fleet.min_stay) if fleet.recommended else math.inf)
    least = fraction(fleet.min_use) * fleet.min_stay * fleet.exams_per_day if fleet.recommended and not paid else 0

    def ways(town, sites):
        for counts in product(range(need[town] + 1), repeat=len(sites)):
            if sum(counts) <= need[town] and (split or set(counts) <= {0, need[town]}):
                yield {site: count for site, count in zip(sites, counts, strict=True) if count}

    def days_for(exams):
        return max(fleet.min_stay, -(-exams // fleet.exams_per_day))

    def is_allowed(site, exams, own):
        owed = min(need[site], days_for(exams) * fleet.exams_per_day) if split else need[site]
        return (
            days_for(exams) <= longest
            and exams <= paid.get(site, exams)
            and (exams >= least or site in pinned)
            and (own == owed or not scenario.host_serves_itself or paid)
        )

    @cache
    def worth(town, exams):
        return worth_by_tenths(need_of(scenario, cities[town]), today[cities[town].id], exams, fleet.first_worth)

    def value(flows):
        travel = sum(count * Fraction(trips[town, at]) for town, each in enumerate(flows) for at, count in each.items())
        lost = fraction(fleet.travel_cost) * travel / fraction(scenario.radius or 1)
        return sum(worth(town, sum(each.values())) for town, each in enumerate(flows)) - lost

    found = []
    for flows in product(*(ways(*each) for each in enumerate(_sites_of_each_town(instance, scenario, fleet)))):
        used = pinned.union(*flows)
        spare = () if fleet.recommended else hosts - used
        for bridges in (each for size in range(len(spare) + 1) for each in combinations(spare, size)):
            exams = {site: sum(each.get(site, 0) for each in flows) for site in sorted({*used, *bridges})}
            if used <= hosts and all(is_allowed(site, n, flows[site].get(site, 0)) for site, n in exams.items()):
                routed, total = route(tuple((site, days_for(n)) for site, n in exams.items())), sum(exams.values())
                if routed:
                    found.append((total, routed[0], value(flows) if fleet.recommended else total, routed[1]))
    return min(found, key=lambda it: (-it[0] * fleet.fewest_trucks, it[1], -it[2], it[3]), default=None)
