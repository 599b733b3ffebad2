"""Tiny random budget questions, and their answers by trying every flow and every purchase."""

import functools
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pam_core.model.budget import Budget, Limit, Spending
from pam_core.model.instance import City, Instance
from pam_core.model.scenario import Scenario

IDS = "abcd"
MOST_FLOWS = 2_000


def some(rng, count):
    return frozenset(rng.sample(IDS, count))


def with_cities(instance, **drawn):
    cities = [replace(city, **{name: draw() for name, draw in drawn.items()}) for city in instance.cities]
    return replace(instance, cities=cities)


def limit(rng, kind):
    least = rng.choice([0, 0, 1, 2])
    return Limit(kind, rng.choice([None, some(rng, 1), some(rng, 2)]), least, rng.choice([None, least, least + 1]))


# Each gives changes to the scenario, the budget or the cities.
RULES = {
    "alone": lambda rng: {},
    "transport": lambda rng: {"transport_radius": rng.choice([80, 100]), "transport_price": rng.choice([0.01, 0.035])},
    "free exams": lambda rng: {"exam_price": 0},
    "free units": lambda rng: {"unit_cost": 0},
    "cheap trucks": lambda rng: {"truck_price": rng.choice([0, 1, 2])},
    "centavos": lambda rng: {"exam_price": 1.1, "unit_cost": 3.3, "amount": rng.choice([4.39, 4.4, 7.7, 9.89])},
    "no extra exams": lambda rng: {"buys_extra_exams": False},
    "no units": lambda rng: {"buys_units": False},
    "no trucks": lambda rng: {"buys_trucks": False},
    "any stop": lambda rng: {"truck_least": 0},
    "most rise": lambda rng: {"max_rise": rng.choice([0, 0.5, 1])},
    "least use": lambda rng: {"least_use": rng.choice([0.5, 1])},
    "least coverage": lambda rng: {"least_coverage": rng.choice([0.3, 0.5, 0.8])},
    "priority": lambda rng: {"priority": rng.choice([1.5, 4]), "priority_cities": some(rng, 2)},
    "unit limit": lambda rng: {"limits": [limit(rng, Spending.NEW_UNITS)]},
    "exam limit": lambda rng: {"limits": [limit(rng, Spending.EXTRA_EXAMS)]},
    "truck limit": lambda rng: {"limits": [limit(rng, Spending.TRUCK_EXAMS)]},
    "most units": lambda rng: {"max_units_per_city": 1},
    "allowed hosts": lambda rng: {"allowed_hosts": frozenset("a") | some(rng, 1)},
    "least population": lambda rng: {"min_host_population": 20},
    "pinned": lambda rng: {"pinned": frozenset("a")},
    "barred": lambda rng: {"barred": some(rng, 2) - {"a"}},
    "units at": lambda rng: {"unit_limits": [("a", rng.choice([0, 1]), rng.choice([1, 2]))]},
    "within region": lambda rng: {"within_region": True},
    "host serves itself": lambda rng: {"host_serves_itself": True},
    "output share": lambda rng: {"output_share": 0.7},
    "sus share": lambda rng: {"sus_share": 0.7},
    "minutes": lambda rng: {"measure": "minutes", "transport_radius": 70, "transport_price": 0.02},
    "weights": lambda rng: {"weight": lambda: rng.choice([0, 0.5, 1, 2.25])},
    "own capacity": lambda rng: {"own_capacity": lambda: rng.choice([None, 0, 1, 4])},
}


def random_question(seed, *rules):
    rng = random.Random(f"{seed}{rules}")
    cities = [
        City(
            name,
            name.upper(),
            rng.randint(0, 4),
            region=rng.choice("NS"),
            units=rng.choice([0, 0, 1]),
            done=rng.choice([0, 0, 0, 1, 1, 2, 4]),
            candidate=name == "a" or rng.random() < 0.8,
            population=30 if name == "a" else rng.choice([10, 30]),
        )
        for name in IDS
    ]
    km, minutes = (np.array([[rng.choice([20, 35, 60, 75, 90, 130, 200]) for _ in IDS] for _ in IDS]) for _ in range(2))
    instance, scenario = Instance(cities, km, minutes), Scenario(capacity=3)
    budget = Budget(amount=rng.choice([0, 5, 11, 16, 24, 60]), exam_price=2, unit_cost=7, truck_price=5, truck_least=2)
    for rule in rules:
        for name, value in RULES[rule](rng).items():
            if name in Scenario.declared():
                scenario = replace(scenario, **{name: value})
            elif name in Budget.declared():
                budget = replace(budget, **{name: value})
            else:
                instance = with_cities(instance, **{name.removeprefix("own_"): value})
    while math.prod(len(list(_ways_of(instance, scenario, budget, home))) for home in range(len(IDS))) > MOST_FLOWS:
        city = rng.choice([city for city in instance.cities if city.demand])
        lower = [replace(each, demand=each.demand - (each is city)) for each in instance.cities]
        instance = replace(instance, cities=lower)
    return instance, scenario, budget


def fraction(value):
    return Fraction(str(value))


def best_rank(instance, scenario, budget):
    """(-worth, cost, -worst region, travel) of the best plan; None if there is none."""
    rows, lengths = range(len(instance.cities)), instance.trips(scenario.measure)
    ways = [list(_ways_of(instance, scenario, budget, home)) for home in rows]
    best, prices = None, {}
    for flows in itertools.product(*ways):
        key = tuple(
            (sum(flows[home][site] for home in rows), flows[site][site] * scenario.host_serves_itself) for site in rows
        )
        if key not in prices:
            prices[key] = _cheapest_purchases(instance, scenario, budget, key)
        if prices[key] is None:
            continue
        trips = [(home, site, flows[home][site]) for home in rows for site in rows if flows[home][site]]
        km = sum(int(instance.km[home, site]) * n for home, site, n in trips if lengths[home, site] > scenario.radius)
        cost = prices[key] + 2 * km * fraction(budget.transport_price)
        if cost <= fraction(budget.amount):
            rank = rank_of(instance, scenario, budget, trips, cost)
            if -rank[2] >= fraction(budget.least_coverage) and (best is None or rank < best):
                best = rank
    return best


def rank_of(instance, scenario, budget, trips, cost):
    cities, lengths = instance.cities, instance.trips(scenario.measure)
    worth = sum(
        n * cities[home].weight * (budget.priority if IDS[home] in budget.priority_cities else 1)
        for home, _, n in trips
    )
    shares = [
        Fraction(sum(n for home, _, n in trips if cities[home].region == region), need)
        for region in "NS"
        if (need := sum(scenario.demand_of(city) for city in cities if city.region == region))
    ]
    return -worth, cost, -min(shares, default=1), sum(n * lengths[home, site] for home, site, n in trips)


def _ways_of(instance, scenario, budget, home):
    need, lengths, cities = scenario.demand_of(instance.cities[home]), instance.trips(scenario.measure), instance.cities
    most = [
        need
        if (lengths[home, site] <= scenario.radius or instance.km[home, site] <= (budget.transport_radius or -1))
        and (not scenario.within_region or cities[home].region == cities[site].region)
        else 0
        for site in range(len(cities))
    ]
    return (way for way in itertools.product(*(range(n + 1) for n in most)) if sum(way) <= need)


def _cheapest_purchases(instance, scenario, budget, loads):
    """Site by site, keeping the least cost for each sum that a limit counts."""
    cheapest = {(0,) * len(budget.limits): Fraction(0)}
    for city, (load, own) in zip(instance.cities, loads, strict=True):
        options = _options_at(scenario, budget, city, load, own)
        before, cheapest = cheapest, {}
        for (sums, spent), (counted, cost) in itertools.product(before.items(), options.items()):
            key = tuple(min(4, a + b) for a, b in zip(sums, counted, strict=True))
            cheapest[key] = min(spent + cost, cheapest.get(key, spent + cost))
    return min(
        (
            cost
            for sums, cost in cheapest.items()
            if all(
                each.least <= n <= (n if each.most is None else each.most)
                for n, each in zip(sums, budget.limits, strict=True)
            )
        ),
        default=None,
    )


@functools.lru_cache(maxsize=500)
def _options_at(scenario, budget, city, load, own):
    prices = [fraction(price) for price in (budget.exam_price, budget.unit_cost, budget.truck_price)]
    kinds, options = [Spending.EXTRA_EXAMS, Spending.NEW_UNITS, Spending.TRUCK_EXAMS], {}
    for bought in _purchases_at(scenario, budget, city, load, own):
        counted = tuple(
            bought[kinds.index(each.kind)] * (each.cities is None or city.id in each.cities) for each in budget.limits
        )
        cost = sum(price * count for price, count in zip(prices, bought, strict=True) if count)
        options[counted] = min(cost, options.get(counted, cost))
    return options


def _purchases_at(scenario, budget, city, load, own):
    """Each (extra exams, new units, truck exams) that lets the city do `load` exams, `own` of them its own."""
    capacity, need = scenario.capacity_at(city), scenario.demand_of(city)
    spare = max(0, capacity * city.units - city.done) if budget.buys_extra_exams else 0
    if budget.max_rise is not None:
        spare = min(spare, math.floor(city.done * budget.max_rise))
    may_host = (
        budget.buys_units
        and city.candidate
        and city.id not in scenario.barred
        and city.id in (scenario.allowed_hosts or IDS)
        and city.population >= scenario.min_host_population
    )
    least, most = next(((a, b) for name, a, b in scenario.unit_limits if name == city.id), (0, 99))
    most_exams, found = max(load, 2), []
    stops = [0, *range(max(1, budget.truck_least), most_exams + 1)]
    for units in range(most_exams + 1 if may_host else 1):
        if not max(least, city.id in scenario.pinned) <= city.units + units <= most:
            continue
        if units and city.units + units > (scenario.max_units_per_city or 99):
            continue
        for extra in range(min(spare + capacity * units, most_exams) + 1):
            use = math.ceil(capacity * budget.least_use) * units
            if use and (extra < spare + use or load < city.done + extra):
                continue
            for truck in stops if budget.buys_trucks and city.id not in scenario.barred else [0]:
                paid = city.done + extra + truck
                if load <= paid and (not scenario.host_serves_itself or own == min(need, paid)):
                    found.append((extra, units, truck))
    return found
