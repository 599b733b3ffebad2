"""All of Brazil as one selection, whose parts are states: roads within each, and estimates across their lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from pam_core.model.instance import City, Source
from pam_core.sources.great_circle import EARTH_RADIUS_KM
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATE_BY_CODE, STATES, known_state
from pam_core.sources.public.manifest import road_download
from pam_core.sources.public.regions import fold
from pam_core.sources.roads.estimate import estimate_source, is_about_estimates
from pam_core.sources.roads.trips import Trips, trips_between
from pam_core.text import Text, joined, listing, text

BRAZIL = "BR"
NAME = "Brasil"
# Few enough rows for their arithmetic to stay in the processor's cache.
_ROWS_AT_A_TIME = 16


def is_brazil(state: object) -> bool:
    return str(state).strip().upper() == BRAZIL


def match_states(names: Iterable[str]) -> tuple[str, ...]:
    """By letters or by name. No names means all."""
    by_name = {fold(name): state for state, name in STATES.items()}
    typed = [names] if isinstance(names, str) else names
    return tuple(sorted({by_name.get(fold(name)) or known_state(name) for name in typed} or STATES))


def trips_across_states(cities: Sequence[City], detour: float, use_roads: bool) -> Trips:
    """In km only. It holds one full matrix at a time, which for 5,570 cities is 248 MB."""
    km = _estimates(cities, detour)
    estimated = np.ones(km.shape, bool)
    sources: list[Source] = []
    for rows in _by_road_file(cities) if use_roads else ():
        trips, block = trips_between([cities[row] for row in rows], detour, use_roads), np.ix_(rows, rows)
        km[block], estimated[block] = trips.km, trips.estimated
        sources += [source for source in trips.sources if not is_about_estimates(source)]
    guess = estimate_source(detour)
    why = joined(filter(None, [*_why_estimated(cities, use_roads), guess.caveat]))
    for matrix in (km, estimated):
        np.fill_diagonal(matrix, 0)
        matrix.setflags(write=False)
    return Trips(km, None, estimated, (*dict.fromkeys(sources), Source("distances", guess.description, why)))


def _estimates(cities: Sequence[City], detour: float) -> NDArray[np.float64]:
    """Those of `estimate_km`, with none of its full-size temporaries."""
    north, east = np.radians(np.array([(city.lat, city.lon) for city in cities], dtype=float)).T
    axes = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    km = np.empty((len(cities), len(cities)))
    for start in range(0, len(cities), _ROWS_AT_A_TIME):
        rows = slice(start, start + _ROWS_AT_A_TIME)
        squared_chord = sum((axis[rows, None] - axis) ** 2 for axis in axes)
        np.round(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(squared_chord) / 2) * detour, 1, out=km[rows])
    return km


def _by_road_file(cities: Sequence[City]) -> list[list[int]]:
    """Goiás and the Federal District share one."""
    files = {code: road_download(state) for code, state in STATE_BY_CODE.items()}
    rows = defaultdict(list)
    for row, city in enumerate(cities):
        if file := files[city.id[:2]]:
            rows[file.key].append(row)
    return list(rows.values())


def _why_estimated(cities: Sequence[City], use_roads: bool) -> Iterator[Text]:
    if not use_roads:
        return
    yield Text(
        "Trips across state lines are estimates, as are those by boat and those that a road file gets wrong.",
        "São estimativas as viagens entre estados, as de barco e as que um arquivo de estradas traz com erro.",
    )
    files = {state: road_download(state) for state in {STATE_BY_CODE[city.id[:2]] for city in cities}}
    if lacking := sorted(STATES[state] for state, file in files.items() if not file or cache.load(file) is None):
        yield text("So are all trips in {names}.", "Também o são todas as viagens em {names}.", names=listing(lacking))
