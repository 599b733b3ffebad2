"""Finds the units just outside a selection, in the next region or state, that its unserved cities could reach."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from pam_core.model import City, Instance, Measure, Plan, tally
from pam_core.sources.great_circle import straight_km
from pam_core.sources.public.bundled import municipalities
from pam_core.sources.public.downloads import cache_stamp
from pam_core.sources.roads.trips import trips_between
from pam_core.sources.selection import Selection, installed_in
from pam_core.studies.inputs import Inputs

# Only to pick the hosts worth measuring: nobody covers more straight km than this in a minute, or in a km of road.
_MOST_STRAIGHT_KM = {Measure.MINUTES: 2.0, Measure.KM: 1.2}


@dataclass(frozen=True)
class Crossing:
    """The trip from a city with unserved exams to the nearest host outside the selection."""

    city: City
    host: City
    length: float
    estimated: bool


def find_crossings(instance: Instance, plan: Plan, inputs: Inputs) -> list[Crossing]:
    """Most unserved exams first. Empty with the user's own cities or distances, which stop at the border."""
    scenario, selection = plan.scenario, inputs.selection
    known = not (inputs.own_cities or inputs.own_distances) and selection.unit_count == "national"
    if not (known and plan.found and scenario.keep_existing) or scenario.within_region:
        return []
    # A city that was itself added from outside would only move the edge further out.
    need = {city.id: scenario.demand_of(city) for city in instance.cities if city.id not in selection.added}
    served = tally((trip.city, trip.exams) for trip in plan.assignments)
    seeking = tuple(city_id for city_id, _ in (Counter(need) - served).most_common())
    if not seeking:
        return []
    given = tuple((city_id, edit["units"]) for city_id, edit in inputs.edits.items() if "units" in edit)
    return _nearest_hosts(selection, given, instance.cities, seeking, scenario.radius, scenario.measure, cache_stamp())


@lru_cache(maxsize=32)
def _nearest_hosts(
    selection: Selection,
    given: tuple[tuple[str, Any], ...],
    inside: tuple[City, ...],
    seeking: tuple[str, ...],
    radius: float,
    measure: Measure,
    downloaded: str,
) -> list[Crossing]:
    """`given` are the user's own counts of units. `downloaded` is only part of the cache's key."""
    row_of = {city.id: row for row, city in enumerate(inside)}
    seekers = [inside[row_of[city_id]] for city_id in seeking]
    counted, own, excluded = installed_in(selection), dict(given), {*row_of, *selection.dropped}
    units = {key: own.get(key, counted(key)) for key in municipalities().index if key not in excluded}
    hosts = _hosts_near(units, seekers, radius * _MOST_STRAIGHT_KM[measure])
    if not hosts:
        return []
    # Measured as they will be once the hosts are in the selection.
    trips = trips_between([*inside, *hosts], selection.detour, selection.roads)
    lengths = trips.km if measure == Measure.KM else trips.minutes
    if lengths is None:
        return []
    found = []
    for city in seekers:
        row = row_of[city.id]
        host = int(np.argmin(lengths[row, len(inside) :]))
        trip = row, len(inside) + host
        if lengths[trip] <= radius:
            found.append(Crossing(city, hosts[host], float(lengths[trip]), bool(trips.estimated[trip])))
    return found


def _hosts_near(units: dict[str, int], seekers: list[City], km: float) -> list[City]:
    hosts = municipalities().loc[[city_id for city_id, count in units.items() if count]]
    lat, lon = np.array([(city.lat, city.lon) for city in seekers], dtype=float).T
    straight = straight_km([*lat, *hosts["lat"]], [*lon, *hosts["lon"]])[: len(seekers), len(seekers) :]
    return [
        City(city_id, name, 0, lat, lon, units=units[city_id])
        for city_id, name, _, lat, lon in hosts[(straight <= km).any(axis=0)].itertuples()
    ]
