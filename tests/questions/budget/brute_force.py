"""Tiny random budget questions, and their answers by trying every flow and every purchase."""

import functools
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pam_core.model import Budget, City, Formulation, Instance, Scenario, Spending
from pam_core.model.instance import MAX_COUNT, MAX_TRIP, MAX_WEIGHT
from pam_core.model.scenario import MAX_UNITS
from pam_core.model.screening import screened_today
from pam_core.model.spending import Limit
from pam_core.model.worth import is_recommended
from tests.questions.patience import HANG_SECONDS
from tests.questions.random_rules import capacity_of, may_host, need_of, switches_of, with_values

IDS = "abcd"
MOST_FLOWS = 1_000
KINDS = [Spending.EXTRA_EXAMS, Spending.NEW_UNITS, Spending.TRUCK_EXAMS, Spending.CONTRACTED_EXAMS]


def some(count):
    return lambda dice: frozenset(dice.sample(IDS, count))


def limits(*kinds, leasts=(0, 0, 1, 2)):
    def one(dice, kind):
        least, cities = dice.choice(leasts), dice.choice([None, some(1)(dice), some(2)(dice)])
        return Limit(kind, cities, least, dice.choice([None, least, least + 1]))

    return lambda dice: [one(dice, kind) for kind in kinds]


def units_at(least, most):
    return lambda dice: [(dice.choice(IDS), least, most)]


# Ordinary values first, then the extremes. No city needs more than 4 exams, so 17 is above what all of them need.
RULES = {
    **switches_of("budget"),
    "amount": [4.39, 9.899, 0, 0.01, 10**12],
    "exam_price": [1.1, 6, 0, 0.01, 10**9],
    "unit_cost": [3.3, 0, 0.01, 10**9],
    "truck_price": [1, 2, 2.01, 0, 10**9],
    "truck_least": [3, 0, 1, 17, 1_000_000],
    "transport_radius": [80, 100, 0, MAX_TRIP],
    "transport_price": [0.035, 0.0033, 0, 10**4],
    "recommended": [True],
    "ceiling": [0.45, 1, 0],
    "first_worth": [3.5, 1, 100],
    "travel_cost": [1, 0],
    "contract_price": [1, 6, 0, 10**9],
    "good_output": [1, MAX_COUNT],
    "tariff_rise": [0.5, 0, 100],
    "host_population": [0, MAX_COUNT],
    "truck_most": [2, MAX_COUNT],
    "most_per_exam": [4, 7.5, 0.01, 10**9],
    "buys_contracts": [False],
    "buys_extra_exams": [False],
    "buys_units": [False],
    "buys_trucks": [False],
    "max_rise": [0.5, 1, 0, 100],
    "least_use": [0.5, 0.01, 1],
    "least_coverage": [0.3, 0.5, 0.8, 0.001, 1],
    "priority": [1.5, 4, 1.001, MAX_WEIGHT],
    "priority_cities": [some(1), some(4)],
    "limits": [
        *(limits(kind) for kind in KINDS),
        *(limits(kind, kind) for kind in KINDS),
        limits(*KINDS[:3]),
        *(limits(kind, leasts=[17]) for kind in KINDS),
        [Limit(Spending.NEW_UNITS, (), 1)],
        [Limit(kind, None, 0, MAX_COUNT) for kind in KINDS],
    ],
    "capacity": [2, 1, MAX_COUNT],
    "measure": ["minutes"],
    "radius": [35, 0, MAX_TRIP],
    "output_share": [0.7, 0.01],
    "sus_share": [0.7, 0.01],
    "max_units_per_city": [2, 1, MAX_UNITS],
    "min_host_population": [20, MAX_COUNT],
    "allowed_hosts": [some(2), some(0)],
    "pinned": [some(1), some(4)],
    "barred": [some(2), some(4)],
    "unit_limits": [units_at(0, 1), units_at(1, 2), units_at(0, 0), units_at(17, 20), units_at(MAX_UNITS, MAX_UNITS)],
    "solver": ["highs", "cbc"],
    # The question fixes the formulation, and a target changes no plan.
    "formulation": list(Formulation),
    "target": [0.5, 0, 1],
    "city.demand": [[0], [0, 1]],
    "city.region": [["N", "S", "E"], [None]],
    "city.units": [[0], [0, 3], [0, 10_000]],
    "city.capacity": [[None, 0, 1, 4], [0], [1, MAX_COUNT]],
    "city.reserved": [[None, 1, MAX_COUNT]],
    "city.candidate": [[True, False], [False]],
    "city.done": [[None, 1], [0], [0, MAX_COUNT]],
    "city.resident_exams": [[None], [None, 1], [0, MAX_COUNT]],
    "city.estimated_exams": [[0, 1, 2]],
    "city.population": [[None, 10, 30]],
    "city.sus_share": [[None, 0, 0.5, 1]],
    "city.weight": [[0, 0.5, 1, 2.25], [0.333, 1], [0], [1e-7], [0.0001, 1], [1, MAX_WEIGHT]],
}
# A rule that does nothing without another.
_WITH = {"transport_price": "transport_radius", "measure": "transport_radius", "priority_cities": "priority"}
_RECOMMENDED = {name for name, each in Budget.declared().items() if each.when is is_recommended}
_WITH |= dict.fromkeys([*_RECOMMENDED, "city.resident_exams", "city.estimated_exams"], "recommended")
# Without enough money, most minimums are simply out of reach.
_MINIMUMS = {"limits", "unit_limits", "pinned", "truck_least", "least_coverage"}
_PRICES = {"exam_price", "unit_cost", "truck_price", "transport_price", "contract_price"}


def random_question(seed, chosen=(), ids=IDS, scale=1):
    """`chosen` are values of RULES. With more `ids` or a larger `scale`, it is too large for `best_rank`."""
    dice = random.Random(f"{seed}{chosen}")
    rules = {rule for rule, _ in chosen}
    # A recommended plan adds only a part of the need.
    is_part = "recommended" in rules | set(map(_WITH.get, rules))
    cities = [
        City(
            name,
            name.upper(),
            dice.randint(0, (9 if is_part else 4) * scale),
            region=dice.choice("NS"),
            units=dice.choice([0, 0, 1]),
            done=dice.choice([0, 0, 0, 1, 1, 2, 4]) * scale,
            candidate=dice.random() < 0.9,
            population=dice.choice([10, 30, 30]),
            resident_exams=dice.choice([0, 0, 1, 3]) * scale if is_part else None,
        )
        for name in ids
    ]
    lengths = [0, 20, 35, 35, 60, 60, 75, 75, 90, 90, 130, 130, *[200, math.inf] * (len(ids) - 3) ** 2]
    km, minutes = (np.array([[dice.choice(lengths) for _ in ids] for _ in ids]) for _ in range(2))
    amounts = [0, 5, 11, 16, 24, 60, *([400, 400, 10**12] if rules & (_MINIMUMS | _PRICES) else [])]
    budget = Budget(
        amount=min(dice.choice(amounts) * scale, 10**12),
        exam_price=2,
        unit_cost=7 * scale,
        contract_price=3,
        good_output=2 * scale,
        host_population=20,
        truck_most=3 * scale,
        truck_price=5,
        truck_least=2 * scale,
        transport_price=0.01,
        priority_cities=some(2)(dice),
    )
    question = Instance(cities, km, minutes), Scenario(capacity=3 * scale, time_limit=HANG_SECONDS), budget
    first = [(_WITH[rule], 0) for rule, _ in chosen if rule in _WITH]
    instance, scenario, budget = with_values(dice, RULES, [*first, *chosen], *question)
    while ids == IDS and math.prod(len(_ways_of(instance, scenario, budget, home)) for home in range(4)) > MOST_FLOWS:
        city = dice.choice([city for city in instance.cities if city.demand])
        lower = [replace(each, demand=each.demand - (each is city)) for each in instance.cities]
        instance = replace(instance, cities=lower)
    return instance, scenario, budget


@functools.cache
def fraction(value):
    return Fraction(str(value))


def best_rank(instance, scenario, budget):
    """(-worth, cost, -worst region, travel) of the best plan; None if there is none."""
    money = Fraction(math.floor(100 * fraction(budget.amount)), 100)
    return min((rank for rank, _ in every_plan(instance, scenario, budget) if rank[1] <= money), default=None)


@functools.lru_cache(maxsize=4)
def every_plan(instance, scenario, budget):
    """The rank and the exams of each flow that keeps the rules, with its cheapest purchases, whatever the amount."""
    rows, found, prices = range(len(instance.cities)), [], {}
    for flows in itertools.product(*(_ways_of(instance, scenario, budget, home) for home in rows)):
        key = tuple(
            (sum(flows[home][site] for home in rows), flows[site][site] * scenario.host_serves_itself) for site in rows
        )
        if key not in prices:
            prices[key] = _cheapest_purchases(instance, scenario, budget, key)
        if prices[key] is not None:
            trips = [(home, site, flows[home][site]) for home in rows for site in rows if flows[home][site]]
            rank = _rank(instance, scenario, budget, trips, prices[key])
            if -rank[2] >= fraction(budget.least_coverage):
                found.append((rank, sum(n for _, _, n in trips) + sum(_kept(instance, scenario, budget))))
    return found


def rank_of(instance, plan):
    trips = [(instance.position[trip.city], instance.position[trip.site], trip.exams) for trip in plan.assignments]
    bought = [sum(kind.values()) for kind in map(plan.bought, KINDS)]
    return _rank(instance, plan.scenario, plan.budget, trips, _price(plan.budget, bought))


def _price(budget, bought):
    prices = budget.exam_price, budget.unit_cost, budget.truck_price, budget.contract_price
    return sum(fraction(price) * count for price, count in zip(prices, bought, strict=True) if count)


@functools.lru_cache(maxsize=4)
def _kept(instance, scenario, budget):
    """The need that each city has met today, outside the plan."""
    today = screened_today(instance, scenario).exams
    return [min(today[city.id], need_of(scenario, city)) * budget.recommended for city in instance.cities]


def _room(instance, scenario, budget, home):
    most = fraction(budget.ceiling if budget.recommended else 1) * need_of(scenario, instance.cities[home])
    return max(0, math.floor(most) - _kept(instance, scenario, budget)[home])


@functools.cache
def worth_by_tenths(need, today, exams, first):
    """Adds it up in tenths of an exam, each of which lies within one tenth of the need."""
    tenths = (min(6, part // need) for part in range(10 * today, 10 * (today + exams)))
    return sum(fraction(first) - (fraction(first) - 1) * tenth / 6 for tenth in tenths) / Fraction(10)


def _rank(instance, scenario, budget, trips, purchases):
    cities, lengths = instance.cities, instance.trips(scenario.measure)
    weights = [city.weight * (budget.priority if city.id in budget.priority_cities else 1) for city in cities]
    kept, served = _kept(instance, scenario, budget), [0] * len(cities)
    for home, _, n in trips:
        served[home] += n
    worth = sum(
        (worth_by_tenths(need_of(scenario, city), today, n, budget.first_worth) if budget.recommended else n)
        * fraction(round(weight, 9))
        for city, today, n, weight in zip(cities, kept, served, weights, strict=True)
        if n
    )
    km = sum(int(instance.km[home, site]) * n for home, site, n in trips if lengths[home, site] > scenario.radius)
    shares = [
        Fraction(sum(kept[home] + n for home, n in enumerate(served) if cities[home].region == region), need)
        for region in {city.region for city in cities}
        if (need := sum(need_of(scenario, city) for city in cities if city.region == region))
    ]
    cost = purchases + 2 * km * fraction(budget.transport_price)
    travel = sum(n * int(lengths[home, site]) for home, site, n in trips)
    if budget.recommended:
        worth -= fraction(budget.travel_cost) * travel / fraction(scenario.radius or 1)
        worth -= cost / fraction(budget.most_per_exam) if budget.most_per_exam else 0
    return -worth, cost, -min(shares, default=1), travel


def _ways_of(instance, scenario, budget, home):
    cities, lengths = instance.cities, instance.trips(scenario.measure)[home]
    need = _room(instance, scenario, budget, home)
    paid_to = -1 if budget.transport_radius is None else budget.transport_radius
    most = [
        need
        if (lengths[site] <= scenario.radius or (instance.km[home, site] <= paid_to and lengths[site] < math.inf))
        and (not scenario.within_region or cities[home].region == cities[site].region)
        else 0
        for site in range(len(cities))
    ]
    return [way for way in itertools.product(*(range(n + 1) for n in most)) if sum(way) <= need]


def _cheapest_purchases(instance, scenario, budget, loads):
    """Site by site, keeping the least cost for each sum that a limit counts."""
    cheapest = {(0,) * len(budget.limits): 0}
    for home, (city, (load, own)) in enumerate(zip(instance.cities, loads, strict=True)):
        options = _options_at(scenario, budget, city, _room(instance, scenario, budget, home), load, own)
        before, cheapest = cheapest, {}
        for (sums, spent), (counted, cost) in itertools.product(before.items(), options.items()):
            if (key := _counted(budget, map(sum, zip(sums, counted, strict=True)))) is not None:
                cheapest[key] = min(spent + cost, cheapest.get(key, spent + cost))
    kept = (key for key in cheapest if all(n >= each.least for n, each in zip(key, budget.limits, strict=True)))
    return min(map(cheapest.get, kept), default=None)


def _counted(budget, sums):
    """None over a most. Where no purchase can reach the most, all sums from the least on are alike."""
    pairs = list(zip(sums, budget.limits, strict=True))
    if any(each.most is not None and n > each.most for n, each in pairs):
        return None
    return tuple(min(n, each.least) if each.most in (None, MAX_COUNT) else n for n, each in pairs)


@functools.lru_cache(maxsize=500)
def _options_at(scenario, budget, city, need, load, own):
    options = {}
    for bought in _purchases_at(scenario, budget, city, need, load, own):
        sums = (
            bought[KINDS.index(each.kind)] * (each.cities is None or city.id in each.cities) for each in budget.limits
        )
        if (counted := _counted(budget, sums)) is not None:
            cost = _price(budget, bought)
            options[counted] = min(cost, options.get(counted, cost))
    return options


def _purchases_at(scenario, budget, city, need, load, own):
    """Each count of KINDS that lets the city do `load` exams, `own` of them out of its own `need`."""
    capacity = capacity_of(scenario, city, budget.good_output if budget.recommended else math.inf)
    done, contractable = city.done or 0, 0
    spare = max(0, capacity * city.units - done) if budget.buys_extra_exams else 0
    if budget.max_rise is not None:
        spare = min(spare, math.floor(done * budget.max_rise))
    if budget.recommended:
        at_tariff = min(spare, math.floor(done * budget.tariff_rise))
        spare, contractable, done = at_tariff, (spare - at_tariff) * budget.buys_contracts, 0
    least, most = next(((a, b) for name, a, b in scenario.unit_limits if name == city.id), (0, math.inf))
    fewest = max(least - city.units, (city.id in scenario.pinned) - city.units, 0)
    # More of anything than this serves nobody and meets no minimum.
    ample = {kind: max([load, *(each.least for each in budget.limits if each.kind == kind)]) for kind in KINDS}
    least_stop = max(1, budget.truck_least)
    stops = [0, *range(least_stop, max(least_stop, ample[Spending.TRUCK_EXAMS]) + 1)]
    stops = [truck for truck in stops if truck <= budget.truck_most or not budget.recommended]
    contracts = range(min(contractable, ample[Spending.CONTRACTED_EXAMS]) + 1)
    named = any(each.least and (each.kind, each.cities) == (Spending.NEW_UNITS, (city.id,)) for each in budget.limits)
    too_small = budget.recommended and (city.population or MAX_COUNT) < budget.host_population
    for units in range(fewest, max(fewest, ample[Spending.NEW_UNITS], ample[Spending.EXTRA_EXAMS]) + 1):
        if city.units + units > most:
            continue
        if units and not (budget.buys_units and may_host(scenario, city)):
            continue
        if units and too_small and not (fewest or named):
            continue
        if units and city.units + units > (scenario.max_units_per_city or math.inf):
            continue
        use = math.ceil(capacity * fraction(budget.least_use)) * units
        for extra in range(min(spare + capacity * units, ample[Spending.EXTRA_EXAMS]) + 1):
            if use and (extra < spare + use or load < done + extra):
                continue
            for truck in stops if budget.buys_trucks and city.id not in scenario.barred else [0]:
                for contracted in contracts:
                    paid = done + extra + truck + contracted
                    if load <= paid and (not scenario.host_serves_itself or own == min(need, paid)):
                        yield extra, units, truck, contracted
