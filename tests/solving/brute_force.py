"""Small random cases and their answers by enumeration. Shares no code with the solver or the checker."""

import itertools
import math
import random
from dataclasses import dataclass, replace

import numpy as np

from pam_core.model import City, Instance, Scenario
from pam_core.model.instance import MAX_COUNT, MAX_TRIP
from pam_core.model.kinds import Switch
from pam_core.model.scenario import MAX_UNITS
from tests.questions.random_rules import may_host

KINDS = ("plain", "tight", "asymmetric", "disconnected", "real-valued", "unequal")
FORMULATIONS = ("1", "2", "3", "4", "fewest-units", "minimax", "max-coverage")
RULES = (
    "max_units_per_city", "split_demand", "keep_existing", "max_moves", "allowed_hosts", "min_host_population",
    "candidate", "pinned", "barred", "within_region", "host_serves_itself", "output_share", "sus_share", "minutes",
    "unit_limits", "own_sus_share",
)  # fmt: skip
SWITCHES = [name for name, declared in Scenario.declared().items() if isinstance(declared.kind, Switch)]
RULES += tuple(name for name in SWITCHES if name not in RULES)


def _limited(least, most):
    """On the first city, with the units to meet it."""
    return lambda ids, rules: {"unit_limits": [(ids[0], least, most)], "units": min(rules.units + least, MAX_UNITS)}


EXTREMES = {
    "no units": lambda ids, rules: {"units": 0},
    "far more units than need": lambda ids, rules: {"units": rules.units + 9},
    "one exam a unit": lambda ids, rules: {"capacity": 1, "units": rules.units * rules.capacity},
    "endless capacity": lambda ids, rules: {"capacity": MAX_COUNT},
    "no travel": lambda ids, rules: {"radius": 0, "units": rules.units + 2},
    "endless radius": lambda ids, rules: {"radius": MAX_TRIP},
    "every unit may move": lambda ids, rules: {"keep_existing": True, "max_moves": MAX_UNITS},
    "just those installed": lambda ids, rules: {"keep_existing": True, "units": None},
    "endless room": lambda ids, rules: {"max_units_per_city": MAX_UNITS},
    "no city is large enough": lambda ids, rules: {"min_host_population": MAX_COUNT, "keep_existing": True},
    "no host is allowed": lambda ids, rules: {"allowed_hosts": [], "keep_existing": True},
    "all are pinned": lambda ids, rules: {"pinned": ids, "units": rules.units + len(ids)},
    "all but one are barred": lambda ids, rules: {"barred": ids[1:], "radius": 200},
    "a minimum far above need": _limited(12, 20),
    "a minimum that takes every unit": lambda ids, rules: {"unit_limits": [(ids[0], rules.units, MAX_UNITS)]},
    "a huge minimum": _limited(5_000, MAX_UNITS),
    "a city closed by its limit": _limited(0, 0),
    "every city is fixed": lambda ids, rules: {"unit_limits": [(each, 7, 7) for each in ids], "units": 7 * len(ids)},
    "units do nothing": lambda ids, rules: {"output_share": 0.01},
    "nobody depends on SUS": lambda ids, rules: {"sus_share": 0.01},
}
"""Each gives the changes to a random case's scenario."""


@dataclass(frozen=True)
class Answer:
    objective: float
    travel: float
    """The least exams × distance among the best plans."""


def extreme_case(seed, formulation, extreme, rules=()):
    """Small, since many units have many placements."""
    instance, scenario = random_case(seed, formulation, rules, size=3, few_exams=True)
    return _allowed(instance, replace(scenario, **EXTREMES[extreme](list(instance.position), scenario)))


def _allowed(instance, scenario):
    """Moves are refused beside a neighbour, so a case with moves has none."""
    if scenario.max_moves:
        instance = replace(instance, cities=[replace(city, reserved=None) for city in instance.cities])
    return instance, scenario


def random_case(seed, formulation, rules=(), kind=None, size=None, few_exams=False, **settings):
    """An (instance, scenario) under the named `RULES`; `settings` go to the scenario as they are."""
    chance = random.Random(f"{seed} {formulation} {sorted(rules)}")
    kind = kind or KINDS[seed % len(KINDS)]
    # Split demand is enumerated exam by exam, so its numbers stay small.
    capacity = chance.randint(2, 4) if few_exams or "split_demand" in rules else chance.randint(20, 40)
    size = size or chance.randint(3, 4 if "split_demand" in rules else 5)
    instance = random_instance(chance, kind, size, capacity, "candidate" in rules)
    ids = [city.id for city in instance.cities]
    needed = math.ceil(sum(city.demand for city in instance.cities) / capacity)
    spare = chance.randint(-2, 1) if formulation == "max-coverage" else 0 if kind == "tight" else chance.randint(0, 2)
    values = {"formulation": formulation, "capacity": capacity, "radius": chance.choice([30, 45, 60, 80])}
    values["units"] = max(needed + spare + ("output_share" in rules), 1)
    if "keep_existing" in rules or "max_moves" in rules:
        values |= {"keep_existing": True, "units": max(values["units"], instance.installed_units)}
    choices = {
        "max_units_per_city": {"max_units_per_city": chance.randint(1, 2)},
        "max_moves": {"max_moves": chance.randint(1, 2)},
        "allowed_hosts": {"allowed_hosts": chance.sample(ids, max(len(ids) - chance.randint(1, 2), 1))},
        "min_host_population": {"min_host_population": 300},
        "pinned": {"pinned": chance.sample(ids, 1)},
        "barred": {"barred": chance.sample(ids, 1)},
        "output_share": {"output_share": 0.75},
        "sus_share": {"sus_share": 0.7},
        "minutes": {"measure": "minutes"},
    } | {rule: {rule: True} for rule in SWITCHES}
    for rule in rules:
        values |= choices.get(rule, {})
    if "unit_limits" in rules:
        leasts = {city_id: chance.choice([0, 1, 2, 3]) for city_id in chance.sample(ids, min(len(ids), 2))}
        values["unit_limits"] = [(city_id, least, least + chance.randint(0, 2)) for city_id, least in leasts.items()]
        values["units"] += max(sum(leasts.values()) - 1, 0)
    if "own_sus_share" in rules:
        cities = [replace(city, sus_share=chance.choice([None, 0.0, 0.5, 1.0])) for city in instance.cities]
        instance = replace(instance, cities=cities)
    return _allowed(instance, Scenario(**{"time_limit": 600} | values | settings))


def random_instance(chance, kind, size, capacity, some_cannot_host=False):
    spots = [(chance.uniform(0, 70), chance.uniform(0, 70)) for _ in range(size)]
    km = np.array([[math.dist(home, site) for site in spots] for home in spots])
    for cell in itertools.permutations(range(size), 2):
        if kind in ("asymmetric", "real-valued"):
            km[cell] *= chance.uniform(0.6, 1.6)
        if kind == "disconnected" and chance.random() < 0.35:
            km[cell] = math.inf
    if kind != "real-valued":
        km = np.floor(km)
    cities = tuple(
        City(
            id=f"c{number}",
            name=f"City {number}",
            demand=chance.choice(
                [0, *[chance.randint(1, capacity)] * 7, *[chance.randint(capacity, 2 * capacity)] * 2]
            ),
            region=chance.choice("NNS"),
            units=chance.choice([0, 0, 0, 1, 1, 2]),
            capacity=chance.choice([None, 0, capacity // 2, capacity + 1, 2 * capacity]) if kind == "unequal" else None,
            candidate=not some_cannot_host or (chance.random() < 0.7 and number > 0),
            population=chance.randint(0, 1000),
            reserved=3 if kind == "unequal" and number == 1 else None,
        )
        for number in range(size)
    )
    return Instance(cities, km, minutes=km.T * 1.25)


def brute_force(instance, scenario):
    """The best Answer, or None where there is no plan."""
    question = scenario.formulation.value
    trips = instance.minutes if scenario.measure == "minutes" else instance.km
    if question == "fewest-units":
        smallest = min((c for c in _capacities(instance, scenario) if c), default=1)
        most = sum(math.ceil(q / smallest) + 1 for q in _demands(instance, scenario)) + instance.installed_units
        most += (least := sum(_least_at(city, scenario) for city in instance.cities))
        if not _best(instance, scenario, trips, scenario.radius, _roomiest(instance, scenario, most)):
            return None
        for total in range(least, most + 1):
            if best := _best(instance, scenario, trips, scenario.radius, _placements(instance, scenario, total)):
                return Answer(total, best[1])
        return None
    total = instance.installed_units if scenario.units is None else scenario.units
    placements = list(_placements(instance, scenario, total))
    if question == "minimax":
        for radius in sorted(set(trips[np.isfinite(trips)].tolist())):
            if best := _best(instance, scenario, trips, radius, placements):
                return Answer(radius, best[1])
        return None
    best = _best(instance, scenario, trips, math.inf if question in ("2", "4") else scenario.radius, placements)
    return best and Answer(abs(best[0]), best[1])


def _demands(instance, scenario):
    shares = [scenario.sus_share if city.sus_share is None else city.sus_share for city in instance.cities]
    return [math.floor(round(c.demand * share, 6) + 0.5) for c, share in zip(instance.cities, shares, strict=True)]


def _capacities(instance, scenario):
    nominal = [scenario.capacity if city.capacity is None else city.capacity for city in instance.cities]
    kept = [math.ceil((city.reserved or 0) / city.units) if city.units else 0 for city in instance.cities]
    return [max(0, math.floor(round(a * scenario.output_share, 6)) - b) for a, b in zip(nominal, kept, strict=True)]


def _most_at(city, scenario, total):
    most = total if may_host(scenario, city) else city.units if scenario.keep_existing else 0
    most = min([most, *(limit for city_id, _, limit in scenario.unit_limits if city_id == city.id)])
    return 0 if city.id in scenario.barred else min(most, scenario.max_units_per_city or total)


def _least_at(city, scenario):
    return max([city.id in scenario.pinned, *(least for key, least, _ in scenario.unit_limits if key == city.id)])


def _roomiest(instance, scenario, most):
    """Every set of hosts, each as full as it may be: if none of these works, no number of units does."""
    choices = itertools.product(*({0, _most_at(city, scenario, most)} for city in instance.cities))
    return (units for units in choices if _is_allowed(instance, scenario, units))


def _placements(instance, scenario, total):
    least = [_least_at(city, scenario) for city in instance.cities]
    room = [_most_at(city, scenario, total) - _least_at(city, scenario) for city in instance.cities]
    choices = ([*map(sum, zip(least, more, strict=True))] for more in _shares(total - sum(least), room))
    return (units for units in choices if _is_allowed(instance, scenario, units))


def _is_allowed(instance, scenario, units):
    placed = list(zip(instance.cities, units, strict=True))
    moved = sum(max(city.units - count, 0) for city, count in placed)
    if scenario.keep_existing and (moved > scenario.max_moves or sum(units) < instance.installed_units):
        return False
    return all(count >= _least_at(city, scenario) for city, count in placed)


def _shares(total, limits):
    """Every way to write `total` as whole numbers within the limits."""
    if not limits:
        if total == 0:
            yield ()
        return
    for first in range(max(total - sum(limits[1:]), 0), min(total, limits[0]) + 1):
        for rest in _shares(total - first, limits[1:]):
            yield (first, *rest)


def _best(instance, scenario, trips, radius, placements):
    """The least (objective, travel) over all placements and all ways to send each city."""
    demands, capacities, results = _demands(instance, scenario), _capacities(instance, scenario), []
    trips = {cell: float(length) for cell, length in np.ndenumerate(trips)}
    price = _pricing(scenario, trips, demands)
    for units in placements:
        full = [count * each for count, each in zip(units, capacities, strict=True)]
        if sum(full) < sum(demands) and scenario.formulation != "max-coverage":
            continue
        states = {tuple(full): (0.0, 0.0)}
        for home, demand in enumerate(demands):
            reached, to_come = {}, sum(demands[home + 1 :])
            for way in _ways(instance, scenario, trips, radius, units, full, home, demand):
                cost = sum(price(home, site, exams) for site, exams in way.items())
                travel = sum(exams * trips[home, site] for site, exams in way.items())
                for room, so_far in states.items():
                    left = tuple(min(free - way.get(site, 0), to_come) for site, free in enumerate(room))
                    value = (round(so_far[0] + cost, 8), so_far[1] + travel)
                    if min(left) >= 0 and value < reached.get(left, (math.inf,)):
                        reached[left] = value
            states = reached
        results += states.values()
    return min(results, default=None)


def _ways(instance, scenario, trips, radius, units, full, home, demand):
    """Each {site: exams} open to one city."""
    cities, optional = instance.cities, scenario.formulation == "max-coverage"
    sites = [
        site
        for site, count in enumerate(units)
        if count and math.isfinite(trips[home, site]) and trips[home, site] <= radius
        if not scenario.within_region or cities[site].region == cities[home].region
    ]
    if scenario.split_demand and demand:
        limits = [min(full[site], demand) for site in sites] + [demand] * optional
        ways = [dict(zip(sites, parts, strict=False)) for parts in _shares(demand, limits)]
    else:
        ways = [{site: demand} for site in sites] + [{}] * optional
    if scenario.host_serves_itself and units[home]:
        owed = min(demand, full[home]) if scenario.split_demand else demand
        return [way for way in ways if way.get(home, 0) == owed]
    return ways


def _pricing(scenario, trips, demands):
    question, longest = scenario.formulation.value, max(filter(math.isfinite, trips.values()))

    def price(home, site, exams):
        length, share = trips[home, site], exams / demands[home] if demands[home] else 1
        excess = share * max(length - scenario.radius, 0)
        return {
            "1": share * length,
            "2": share * length + longest * excess,
            "3": exams * length,
            "4": exams * length + longest * max(demands) * excess,
            "max-coverage": -exams,
        }.get(question, 0)

    return price
