"""What the brute-force tests of budgets and of trucks share: drawing rules, and seeing that none is left out.

A table of rules maps each setting, and each column of a city as "city.NAME", to the values that it is tried with. A
value may be a function of the random generator. A column's value is a list, from which each city draws its own.
"""

import math
from collections import defaultdict
from dataclasses import fields, replace
from types import SimpleNamespace

import pytest

from pam_core.model import City, Plan, Scenario, StopReason
from pam_core.model.kinds import Cities, CityRanges, Switch
from pam_core.running.runner import Context
from tests.questions.patience import HANG_SECONDS

NO_RULES = {
    # How long and along which path the answer is looked for.
    "time_limit",
    "seed",
    # These only name a city or draw it, and `women` is already in its demand.
    *("city.id", "city.name", "city.lat", "city.lon", "city.women", "city.on_road"),
}


def switches_of(question):
    """The scenario's switches that the question supports, as part of a table of rules."""
    supported = (each for each in Scenario.declared().values() if question in each.supported_by)
    return {each.name: [not each.default] for each in supported if isinstance(each.kind, Switch)}


def refused_by(question):
    """A value other than the default for each setting of a scenario that the question does not support."""
    values = {Cities: ["a"], CityRanges: ["a:1:2"]}
    refused = (each for each in Scenario.declared().values() if question not in each.supported_by)
    return {each.name: values.get(type(each.kind), 1) for each in refused}


def each_value(table):
    """Every (rule, number of its value)."""
    return [(rule, number) for rule, values in table.items() for number in range(len(values))]


def some_values(dice, table, count):
    return [(rule, dice.randrange(len(table[rule]))) for rule in dice.sample(sorted(table), count)]


def with_values(dice, table, chosen, instance, *settings):
    """The instance and the sets of settings, with the chosen values of the table."""
    for rule, number in chosen:
        value = table[rule][number]
        value = value(dice) if callable(value) else value
        if rule.startswith("city."):
            cities = [replace(city, **{rule.removeprefix("city."): dice.choice(value)}) for city in instance.cities]
            instance = replace(instance, cities=cities)
        else:
            settings = [replace(each, **{rule: value}) if rule in each.declared() else each for each in settings]
    return instance, *settings


def never_varied(questions):
    """The declared settings and the columns of a city that have one value in all of the questions."""
    seen = defaultdict(set)
    for instance, *settings in questions:
        for each in settings:
            for name in each.declared():
                seen[name].add(getattr(each, name))
        for column in fields(City):
            seen[f"city.{column.name}"] |= {getattr(city, column.name) for city in instance.cities}
    return {name for name, values in seen.items() if len(values) == 1} - NO_RULES


def run_in_process(monkeypatch, how_many=None):
    """In this process, hundreds of budgets and calendars take seconds. Their workers' clock stands still."""
    in_workers = Context.run_workers

    def run_here(context, works, on_post, **options):
        if isinstance(context.incumbent, Plan):
            return in_workers(context, works, on_post, **options)
        for work in reversed(works[:how_many]):
            work(SimpleNamespace(post=on_post, seconds_left=lambda: HANG_SECONDS))
        return StopReason.FINISHED

    monkeypatch.setattr(Context, "run_workers", run_here)


def need_of(scenario, city):
    return math.floor(city.demand * (scenario.sus_share if city.sus_share is None else city.sus_share) + 0.5 + 1e-9)


def capacity_of(scenario, city, most=math.inf):
    whole = math.floor((scenario.capacity if city.capacity is None else city.capacity) * scenario.output_share + 1e-9)
    return max(0, min(whole, most) - (math.ceil((city.reserved or 0) / city.units) if city.units else 0))


def may_host(scenario, city):
    return (
        city.candidate
        and city.id not in scenario.barred
        and (scenario.allowed_hosts is None or city.id in scenario.allowed_hosts)
        and (city.population or 0) >= scenario.min_host_population
    )


def quick_then_slow(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]
