"""The trucks' model by enumeration, and random tiny questions to try it on. It uses nothing of the search."""

import math
import random
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from pam_core.model.fleet import Fleet
from pam_core.model.instance import City, Instance
from pam_core.model.scenario import Scenario


def random_question(seed, *, fewest=False):
    dice = random.Random(seed)
    count = dice.randint(3, 4 if fewest else 5)
    cities = [
        City(
            f"c{row}",
            f"Town {row}",
            dice.choice([0, *range(1, 14)]),
            region=dice.choice("AAB"),
            candidate=dice.random() < 0.9,
        )
        for row in range(count)
    ]
    km = np.array([[dice.randint(1, 90) for _ in cities] for _ in cities], dtype=float)
    if dice.random() < 0.5:
        km = np.minimum(km, km.T)
    if dice.random() < 0.4:
        km[np.array([[dice.random() < 0.3 for _ in cities] for _ in cities])] = np.inf
    ids = [city.id for city in cities]
    pinned = {city.id for city in cities if city.candidate and dice.random() < 0.06}
    scenario = Scenario(
        radius=dice.choice([0, 20, 45]),
        split_demand=dice.random() < 0.4,
        within_region=dice.random() < 0.2,
        host_serves_itself=dice.random() < 0.25,
        pinned=pinned,
        barred={city_id for city_id in ids if city_id not in pinned and dice.random() < 0.08},
        seed=seed,
    )
    fleet = Fleet(
        fewest_trucks=fewest,
        bases=[(dice.choice(ids), 1) for _ in range(dice.randint(1, 2))],
        exams_per_day=dice.randint(1, 4),
        days=dice.randint(4, 14),
        min_stay=dice.randint(0, 3),
        move_days=dice.randint(0, 2),
        max_leg=dice.choice([None, 35, 60]),
        max_km=dice.choice([None, None, 70, 140]),
        no_return=dice.random() < 0.5,
        max_stay=dice.choice([None, None, 3, 5]),
    )
    return Instance(cities, km), scenario, fleet


def best_calendar(instance, scenario, fleet):
    """(exams, trucks, km) of the best calendar, or None. Trucks count only where they are the question."""
    cities, km = instance.cities, instance.km
    rows = range(len(cities))
    hosts = [row for row in rows if cities[row].candidate and cities[row].id not in scenario.barred]
    pinned = {instance.position[city_id] for city_id in scenario.pinned}

    def may_go(town, site):
        return km[town, site] <= scenario.radius and (
            not scenario.within_region or cities[town].region == cities[site].region
        )

    @cache
    def shortest(bases, stops):
        lengths = [math.inf]
        for base, order in product(bases, permutations(stops)):
            legs = [km[leg] for leg in pairwise([base, *order, *([] if fleet.no_return else [base])])]
            if fleet.max_leg is None or max(legs) <= fleet.max_leg:
                lengths.append(sum(legs))
        return min(lengths)

    def most_exams(days):
        room = {site: count * fleet.exams_per_day for site, count in days.items()}
        need = {row: cities[row].demand for row in rows}
        own = 0
        for site in room if scenario.host_serves_itself else ():
            if need[site] > room[site] and not scenario.split_demand:
                return -1
            done = min(need[site], room[site])
            room[site], need[site], own = room[site] - done, need[site] - done, own + done
        if scenario.split_demand:  # The greatest flow is the least cut.
            cuts = (cut for size in range(len(room) + 1) for cut in combinations(room, size))
            return own + min(
                sum(room[site] for site in cut)
                + sum(need[town] for town in rows if any(may_go(town, site) for site in room if site not in cut))
                for cut in cuts
            )
        return own + max(
            sum(need[town] for town in rows if sites[town] is not None)
            for sites in product(
                *([None, *(site for site in room if need[town] and may_go(town, site))] for town in rows)
            )
            if all(sum(need[town] for town in rows if sites[town] == site) <= room[site] for site in room)
        )

    def ways_to_spend(stops):
        days = fleet.days - fleet.move_days * (len(stops) + (not fleet.no_return))
        longest = fleet.max_stay or days
        spreads = product(range(fleet.min_stay, longest + 1), repeat=len(stops) - 1)
        return [(*first, min(days - sum(first), longest)) for first in spreads if days - sum(first) >= fleet.min_stay]

    if fleet.fewest_trucks:
        trucks = [tuple(rows)] * len(hosts)
    else:
        trucks = [(instance.position[base],) for base, count in fleet.bases for _ in range(count)]
    shares = {
        frozenset(
            (trucks[truck], tuple(host for host, owner in zip(hosts, owners, strict=True) if owner == truck))
            for truck in set(owners) - {None}
        )
        for owners in product([None, *range(len(trucks))], repeat=len(hosts))
    }
    found = []
    for share in map(list, shares):
        sites, length = [site for _, stops in share for site in stops], sum(shortest(*each) for each in share)
        if not pinned <= set(sites) or length == math.inf or (fleet.max_km is not None and length > fleet.max_km):
            continue
        spreads = product(*(ways_to_spend(stops) for _, stops in share))
        exams = max((most_exams(dict(zip(sites, sum(days, ()), strict=True))) for days in spreads), default=-1)
        if exams >= 0:
            found.append((exams, len(share) if fleet.fewest_trucks else 0, length))
    return min(found, key=lambda each: (-each[0], *each[1:]), default=None)
