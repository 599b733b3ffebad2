"""The trucks' model by enumeration, and random tiny questions to try it on. It uses nothing of the search."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from pam_core.model import City, Fleet, Formulation, Instance, Scenario
from pam_core.model.fleet import MAX_DAYS, MAX_TRUCKS, Origin
from pam_core.model.instance import MAX_COUNT, MAX_TRIP, MAX_WEIGHT
from tests.questions.patience import HANG_SECONDS
from tests.questions.random_rules import capacity_of, may_host, need_of, switches_of, with_values
from tests.questions.trucks.every_flow import best_by_flows, may_go, room_to_gain

# Every question has these, and some have one or two more.
IDS = "abc"


def some(count):
    return lambda dice: frozenset(dice.sample(IDS, count))


def counts(*values):
    return lambda dice: dict(zip(dice.sample(IDS, len(values)), values, strict=True))


# Ordinary values first, then the extremes.
RULES = {
    **switches_of("trucks"),
    "bases": [counts(1, 1), counts(2), counts(0), counts(MAX_TRUCKS)],
    "exams_per_day": [4, 1, MAX_COUNT],
    "days": [5, 0, 1, MAX_DAYS],
    "min_stay": [3, 0, MAX_DAYS],
    "max_stay": [3, 1, MAX_DAYS],
    "move_days": [2, 0, MAX_DAYS],
    "max_leg": [35, 60, 0, MAX_TRIP],
    "max_km": [70, 140, 0, 0.5, MAX_COUNT],
    "no_return": [True],
    "km_per_day": [30, 1, MAX_TRIP],
    "recommended": [True],
    "ceiling": [0.45, 1, 0],
    "first_worth": [3.5, 1, 100],
    "travel_cost": [1, 0],
    "min_use": [0.5, 1],
    "to_larger_towns": [True],
    "stops": [counts(2, 3), counts(0, MAX_COUNT, MAX_COUNT)],
    "transport_radius": [70, 0, MAX_TRIP],
    "city.resident_exams": [[None], [None, 1], [0, MAX_COUNT]],
    "city.estimated_exams": [[0, 1, 2]],
    "stop_anywhere": [True],
    "origin": [Origin.PLAN, Origin.BUDGET],
    "demand": [counts(5, 1), counts(), counts(0, MAX_COUNT, MAX_COUNT)],
    "radius": [45, 0, MAX_TRIP],
    "measure": ["minutes"],
    "min_host_population": [20, MAX_COUNT],
    "allowed_hosts": [some(2), some(0)],
    "pinned": [some(1), some(3)],
    "barred": [some(1), some(3)],
    "solver": ["highs", "cbc"],
    # These decide what the fixed units leave.
    "capacity": [1, MAX_COUNT],
    "output_share": [0.5, 0.01],
    "sus_share": [0.7, 0.01],
    "city.units": [[0, 0, 1], [0, 10_000]],
    "city.capacity": [[None, 0, 2], [1, MAX_COUNT]],
    "city.reserved": [[None, 2]],
    "city.sus_share": [[None, 0, 0.5, 1]],
    "city.demand": [[0], [0, 1], [3, 40, MAX_COUNT], [10**8, 10**8 + 1]],
    "city.region": [["A", "B", "C"], [None]],
    "city.candidate": [[True, False], [False]],
    # These must change nothing.
    "max_units_per_city": [1],
    "formulation": list(Formulation),
    "city.done": [[0, MAX_COUNT]],
    "city.weight": [[0, MAX_WEIGHT]],
}
# A rule that does nothing without another.
_WITH = {"demand": "origin", "stop_anywhere": "min_host_population"}
_WITH |= dict.fromkeys(["capacity", "output_share", "city.capacity", "city.reserved", "city.done"], "city.units")
_WITH |= dict.fromkeys(["ceiling", "first_worth", "travel_cost", "min_use", "stops", "transport_radius"], "recommended")
_WITH |= dict.fromkeys(["city.resident_exams", "city.estimated_exams", "to_larger_towns"], "recommended")


def random_question(seed, chosen=(), *, fewest=False):
    """`chosen` are values of RULES."""
    dice = random.Random(f"{seed}{chosen}")
    first = [(_WITH[rule], 0) for rule, _ in chosen if rule in _WITH]
    by_flows = bool({"recommended", "km_per_day"} & dict([*first, *chosen]).keys())
    ids = "abcde"[: dice.randint(3, 4 if fewest or by_flows else 5)]
    cities = [
        City(
            name,
            name.upper(),
            dice.choice([0, *range(14)]),
            region=dice.choice("AAB"),
            population=dice.choice([10, 30, 30]),
            resident_exams=dice.choice([0, 0, 1, 3]) if by_flows else None,
        )
        for name in ids
    ]
    km, minutes = (np.array([[dice.randint(0, 90) for _ in ids] for _ in ids], dtype=float) for _ in range(2))
    if dice.random() < 0.4:
        km[np.array([[dice.random() < 0.4 for _ in ids] for _ in ids])] = np.inf
    if dice.random() < 0.5:
        km = np.where(np.tri(len(ids)), km, km.T)
    scenario = Scenario(radius=20, capacity=6, time_limit=HANG_SECONDS, seed=dice.randrange(100))
    fleet = Fleet(
        fewest_trucks=fewest,
        bases=[(dice.choice(ids), 1) for _ in range(dice.randint(1, 2))],
        exams_per_day=dice.randint(1, 4),
        days=dice.randint(4, 14),
        min_stay=dice.randint(0, 3),
        move_days=dice.randint(0, 2),
        demand={name: dice.randint(0, 14) for name in ids},
    )
    instance = Instance(cities, km, minutes)
    instance, scenario, fleet = with_values(dice, RULES, [*first, *chosen], instance, scenario, fleet)
    return instance, scenario, replace(fleet, days=MAX_DAYS) if fleet.min_stay == MAX_DAYS else fleet


def takes_every_flow(fleet):
    return fleet.recommended or fleet.km_per_day is not None


def greatest_flow(instance, scenario, need, room):
    """Of split demand, by row: it is the least cut."""
    own = {site: min(need[site], room[site]) for site in room if scenario.host_serves_itself}
    return sum(own.values()) + min(
        sum(room[site] - own.get(site, 0) for site in cut)
        + sum(
            exams - own.get(town, 0)
            for town, exams in enumerate(need)
            if any(may_go(instance, scenario, town, site) for site in room if site not in cut)
        )
        for size in range(len(room) + 1)
        for cut in combinations(room, size)
    )


def total_demand(instance, scenario, fleet):
    """Whom today's units leave may be a tie; how many they leave is not."""
    if fleet.recommended:
        return sum(room_to_gain(instance, scenario, fleet).values())
    cities = instance.cities
    need = [need_of(scenario, city) for city in cities]
    if fleet.origin != Origin.TODAY:
        return sum(min(exams, need[instance.position[city_id]]) for city_id, exams in fleet.demand)
    room = {row: capacity_of(scenario, city) * city.units for row, city in enumerate(cities) if city.units}
    return sum(need) - greatest_flow(instance, scenario, need, room)


def best_calendar(instance, scenario, fleet, demand):
    """(exams, trucks, value, km) of the best calendar, or None. Trucks count only where they are the question."""
    if takes_every_flow(fleet):
        return best_by_flows(instance, scenario, fleet, demand)
    cities, km = instance.cities, instance.km
    rows, need = range(len(cities)), [demand.get(city.id, 0) for city in cities]
    hosts = [
        row
        for row, city in enumerate(cities)
        if may_host(scenario, city) or (fleet.stop_anywhere and city.id not in scenario.barred)
    ]
    pinned = {instance.position[city_id] for city_id in scenario.pinned}

    @cache
    def shortest(bases, stops):
        lengths = [math.inf]
        for base, order in product(bases, permutations(stops)):
            legs = [km[leg] for leg in pairwise([base, *order, *([] if fleet.no_return else [base])])]
            if fleet.max_leg is None or max(legs) <= fleet.max_leg:
                lengths.append(sum(legs))
        return min(lengths)

    def days_for(exams):
        return max(fleet.min_stay, -(-exams // fleet.exams_per_day))

    def days_of(stops):
        return fleet.days - fleet.move_days * (len(stops) + (not fleet.no_return))

    longest = fleet.max_stay or fleet.days

    def served_whole(routes):
        sites = sum(routes, ())
        goes = [[None, *(s for s in sites if need[town] and may_go(instance, scenario, town, s))] for town in rows]
        for site in sites if scenario.host_serves_itself else ():
            goes[site] = [site]
        for where in product(*goes):
            exams = {site: sum(need[town] for town in rows if where[town] == site) for site in sites}
            if all(days_for(count) <= longest for count in exams.values()) and all(
                sum(days_for(exams[site]) for site in stops) <= days_of(stops) for stops in routes
            ):
                yield sum(exams.values())

    def ways_to_spend(stops):
        """The days of each stop. The last takes what is left, and none needs more than all the demand takes."""
        days, ample = days_of(stops), min(longest, fleet.days, days_for(sum(need)))
        spreads = product(range(fleet.min_stay, ample + 1), repeat=len(stops) - 1)
        if days >= ample * len(stops):
            spreads = [(ample,) * (len(stops) - 1)]
        return [(*first, min(days - sum(first), ample)) for first in spreads if days - sum(first) >= fleet.min_stay]

    @cache
    def flow(days):
        return greatest_flow(instance, scenario, need, {site: count * fleet.exams_per_day for site, count in days})

    def served_in_part(routes):
        for days in product(*map(ways_to_spend, routes)):
            yield flow(frozenset(zip(sum(routes, ()), sum(days, ()), strict=True)))

    if fleet.fewest_trucks:
        trucks = [tuple(rows)] * len(hosts)
    else:
        trucks = [(instance.position[base],) for base, count in fleet.bases for _ in range(min(count, len(hosts)))]
    shares = {
        frozenset(
            (trucks[truck], tuple(host for host, owner in zip(hosts, owners, strict=True) if owner == truck))
            for truck in set(owners) - {None}
        )
        for owners in product([None, *range(len(trucks))], repeat=len(hosts))
    }
    found = []
    for share in shares:
        routes, length = [stops for _, stops in share], sum(shortest(*each) for each in share)
        if pinned <= {*sum(routes, ())} and length < math.inf and (fleet.max_km is None or length <= fleet.max_km):
            exams = max((served_in_part if scenario.split_demand else served_whole)(routes), default=None)
            if exams is not None:
                found.append((exams, len(share) if fleet.fewest_trucks else 0, exams, length))
    return min(found, key=lambda each: (-each[0], *each[1:]), default=None)
