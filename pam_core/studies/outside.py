"""Finds the units just outside a selection that its unserved cities could reach."""

from collections import Counter
from functools import lru_cache
from itertools import groupby
from typing import Any

from pam_core.model import City, Instance, Measure, Plan, Scenario, tally
from pam_core.sources.public.downloads import cache_stamp
from pam_core.sources.selection import Selection, units_by_city
from pam_core.sources.selection.crossings import Crossing, crossings_from
from pam_core.studies.inputs import Inputs


def find_crossings(instance: Instance, plan: Plan, inputs: Inputs) -> list[Crossing]:
    """Each city's shortest, most unserved exams first. The user's own cities and distances stop at the border."""
    scenario, selection = plan.scenario, inputs.selection
    known = not (inputs.own_cities or inputs.own_distances) and selection.unit_count == "national"
    if not (known and plan.found and scenario.keep_existing) or scenario.within_region or selection.neighbours:
        return []
    # A city that was itself added from outside would only move the edge further out.
    need = {city.id: scenario.demand_of(city) for city in instance.cities if city.id not in selection.added}
    served = tally((trip.city, trip.exams) for trip in plan.assignments)
    seeking = tuple(city_id for city_id, _ in (Counter(need) - served).most_common())
    if not seeking:
        return []
    given = tuple((city_id, edit["units"]) for city_id, edit in inputs.edits.items() if "units" in edit)
    return _crossings(selection, given, instance.cities, seeking, scenario.radius, scenario.measure, cache_stamp())


@lru_cache(maxsize=32)
def _crossings(
    selection: Selection,
    given: tuple[tuple[str, Any], ...],
    inside: tuple[City, ...],
    seeking: tuple[str, ...],
    radius: float,
    measure: Measure,
    downloaded: str,
) -> list[Crossing]:
    """`given` are the user's own counts of units. `downloaded` is only part of the cache's key."""
    own = dict(given)
    units = {city_id: own.get(city_id, count) for city_id, count in units_by_city(selection).items()}
    every = crossings_from(selection, inside, seeking, units, Scenario(radius=radius, measure=measure))
    return [next(of_city) for _, of_city in groupby(every, lambda crossing: crossing.city.id)]
