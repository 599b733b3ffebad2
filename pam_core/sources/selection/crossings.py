"""Finds the hosts just outside some cities, in the next region or state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pam_core.model import City, Measure, Scenario
from pam_core.sources.great_circle import straight_km
from pam_core.sources.public.bundled import municipalities
from pam_core.sources.roads.trips import trips_between
from pam_core.sources.selection.choice import Selection

# Only to pick the hosts worth measuring: nobody covers more straight km than this in a minute, or in a km of road.
_MOST_STRAIGHT_KM = {Measure.MINUTES: 2.0, Measure.KM: 1.2}


@dataclass(frozen=True)
class Crossing:
    """A trip within the radius, from a city to a host outside the selection."""

    city: City
    host: City
    length: float
    estimated: bool


def crossings_from(
    selection: Selection, inside: Sequence[City], seeking: Sequence[str], units: Mapping[str, int], rules: Scenario
) -> list[Crossing]:
    """Those of each city in `seeking`, its shortest first. `units` has the count of every municipality."""
    row_of = {city.id: row for row, city in enumerate(inside)}
    seekers, excluded = [inside[row_of[city_id]] for city_id in seeking], {*row_of, *selection.dropped}
    outside = {city_id: count for city_id, count in units.items() if count and city_id not in excluded}
    hosts = _hosts_near(outside, seekers, rules.radius * _MOST_STRAIGHT_KM[rules.measure])
    if not hosts:
        return []
    # Measured as they will be once the hosts are in the selection.
    trips = trips_between([*inside, *hosts], selection.detour, selection.roads)
    lengths = trips.km if rules.measure == Measure.KM else trips.minutes
    if lengths is None:
        return []
    found = []
    for city in seekers:
        row = row_of[city.id]
        away, estimated = lengths[row, len(inside) :], trips.estimated[row, len(inside) :]
        near = sorted(np.flatnonzero(away <= rules.radius), key=away.__getitem__)
        found += [Crossing(city, hosts[at], float(away[at]), bool(estimated[at])) for at in near]
    return found


def _hosts_near(units: dict[str, int], seekers: list[City], km: float) -> list[City]:
    hosts = municipalities().loc[list(units)]
    lat, lon = np.array([(city.lat, city.lon) for city in seekers], dtype=float).T
    margin = km / 90  # In degrees, which are never shorter than 90 km in Brazil.
    hosts = hosts[hosts["lat"].between(lat.min() - margin, lat.max() + margin)]
    straight = straight_km([*lat, *hosts["lat"]], [*lon, *hosts["lon"]])[: len(seekers), len(seekers) :]
    return [
        City(city_id, name, 0, lat, lon, units=units[city_id])
        for city_id, name, _, lat, lon in hosts[(straight <= km).any(axis=0)].itertuples()
    ]
