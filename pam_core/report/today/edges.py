"""Units just outside a selection, in the next region or state, that its unserved cities could reach."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from pam_core.model.instance import City, Measure
from pam_core.report import words
from pam_core.report.plans.outcome import Outcome
from pam_core.sources.public.bundled import STATE_BY_CODE, municipalities
from pam_core.sources.public.downloads import cache_stamp
from pam_core.sources.roads.estimate import straight_km
from pam_core.sources.roads.trips import trips_between
from pam_core.sources.selection import Selection, installed_in
from pam_core.studies.inputs import Inputs
from pam_core.text import Text, listing, text

# Only to pick the hosts worth measuring: nobody covers more straight km than this in a minute, or in a km of road.
_MOST_STRAIGHT_KM = {Measure.MINUTES: 2.0, Measure.KM: 1.2}


@dataclass(frozen=True)
class Crossing:
    """From an unserved city to the nearest host outside."""

    city: City
    host: City
    length: float
    estimated: bool


def crossings(outcome: Outcome, inputs: Inputs) -> list[Crossing]:
    """Most unserved exams first. None for the manager's own cities or distances, which say nothing of the outside."""
    scenario, selection = outcome.plan.scenario, inputs.selection
    known = not (inputs.own_cities or inputs.own_distances) and selection.unit_count == "national"
    if not (known and outcome.plan.found and scenario.keep_existing) or scenario.within_region:
        return []
    # A city that was itself added from outside would only move the edge further out.
    unserved = [city for city in outcome.cities.values() if city.unserved and city.city.id not in selection.added]
    seeking = tuple(city.city.id for city in sorted(unserved, key=lambda city: -city.unserved))
    if not seeking:
        return []
    given = tuple((city_id, edit["units"]) for city_id, edit in inputs.edits.items() if "units" in edit)
    inside, limit = outcome.instance.cities, (scenario.radius, scenario.measure)
    return _nearest_hosts(selection, given, inside, seeking, *limit, cache_stamp())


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
    """`given` are the manager's own counts of units. `downloaded` only keeps old answers from being reused."""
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


def hosts_of(found: list[Crossing]) -> list[str]:
    return sorted({crossing.host.id for crossing in found})


def crossing_words(found: list[Crossing], outcome: Outcome, most: int = 8) -> Text:
    scenario = outcome.plan.scenario
    trips = [
        text(
            "{city} → {host} ({state}, {length}{mark})",
            "{city} → {host} ({state}, {length}{mark})",
            city=crossing.city.name,
            host=crossing.host.name,
            state=STATE_BY_CODE[crossing.host.id[:2]],
            length=words.length(crossing.length, scenario.measure),
            mark=Text(" est.", " estim.") if crossing.estimated else "",
        )
        for crossing in found
    ]
    return text(
        "{count} with exams undone, but with a unit within {radius} just outside the selection: {trips}.",
        "{count} com exames por fazer, mas com mamógrafo a até {radius} logo fora da seleção: {trips}.",
        count=words.cities(len(found)),
        radius=words.radius(scenario),
        trips=listing(trips, most),
    )
