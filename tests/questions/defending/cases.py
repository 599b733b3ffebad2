"""Tiny plans to defend, and every placement of their units, valued by brute force."""

import itertools
from dataclasses import replace

import numpy as np

from pam_core.model import City, Instance, Scenario
from pam_core.questions.defending.of_plan import SolvedPlan
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.solving.api import solve
from tests.solving.brute_force import brute_force, random_case

AMPLE_SECONDS = 3600


def time_budget():
    return TimeBudget(AMPLE_SECONDS)


def proposal(instance, scenario):
    return SolvedPlan(instance, solve(instance, scenario))


def along_a_road(*rows):
    """Rows of (id, demand, km along the road, installed units); ten people for each exam."""
    cities = tuple(
        City(key, key.title(), demand, units=units, population=10 * demand) for key, demand, _, units in rows
    )
    along = np.array([row[2] for row in rows], dtype=float)
    return Instance(cities, abs(along[:, None] - along))


def buying(instance, count, **rules):
    values = {"formulation": "max-coverage", "keep_existing": True, "split_demand": True, "capacity": 1000} | rules
    return proposal(instance, Scenario(units=instance.installed_units + count, **values))


def solved_cases(formulation, rules, count):
    """The first random cases that place a new unit."""
    for seed in itertools.count():
        instance, scenario = random_case(seed, formulation, rules)
        if scenario.keep_existing:
            scenario = replace(scenario, units=instance.installed_units + 1 + seed % 3)
        if brute_force(instance, scenario) and (answer := proposal(instance, scenario)).new_units:
            yield answer
            count -= 1
            if not count:
                return


def value_of(instance, scenario, units):
    """The brute-force Answer with just these units, or None."""
    cities = tuple(replace(city, units=units.get(city.id, 0)) for city in instance.cities)
    fixed = replace(scenario, keep_existing=True, units=None, max_moves=0, unit_limits=frozenset())
    return brute_force(replace(instance, cities=cities), fixed)


def placements(answer, total=None):
    """(units, their brute-force Answer) for each way to place the new units that has a plan."""
    instance, scenario = answer.instance, answer.scenario
    kept = {city.id: answer.kept_at(city) for city in instance.cities}
    for added in itertools.combinations_with_replacement(kept, answer.bought if total is None else total):
        units = {key: count + added.count(key) for key, count in kept.items()}
        if value := value_of(instance, scenario, units):
            yield set(added), units, value
