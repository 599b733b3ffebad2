"""All of Brazil as one selection, whose parts are states: roads within each, and estimates across their lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pam_core.model import City, Source
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATE_BY_CODE, STATES, known_state
from pam_core.sources.public.manifest import road_download
from pam_core.sources.roads.estimate import estimate_km, estimate_source, is_about_estimates
from pam_core.sources.roads.trips import Trips, states_of, trips_between
from pam_core.text import Text, fold, listing, text

BRAZIL = "BR"
NAME = "Brasil"


def is_brazil(state: object) -> bool:
    return str(state).strip().upper() == BRAZIL


def match_states(names: Iterable[str]) -> tuple[str, ...]:
    """By letters or by name. No names means all."""
    by_name = {fold(name): state for state, name in STATES.items()}
    typed = [names] if isinstance(names, str) else names
    return tuple(sorted({by_name.get(fold(name)) or known_state(name) for name in typed} or STATES))


def trips_across_states(cities: Sequence[City], detour: float, use_roads: bool) -> Trips:
    """In km only. It holds one full matrix at a time, which for 5,570 cities is 248 MB."""
    km = estimate_km(cities, detour)
    estimated = np.ones(km.shape, bool)
    sources: list[Source] = []
    for rows in _by_road_file(cities) if use_roads else ():
        trips, block = trips_between([cities[row] for row in rows], detour, use_roads), np.ix_(rows, rows)
        km[block], estimated[block] = trips.km, trips.estimated
        sources += [source for source in trips.sources if not is_about_estimates(source)]
    guess = estimate_source(detour, _why_estimated(cities) if use_roads else ())
    for matrix in (km, estimated):
        np.fill_diagonal(matrix, 0)
        matrix.setflags(write=False)
    return Trips(km, None, estimated, (*dict.fromkeys(sources), guess))


def _by_road_file(cities: Sequence[City]) -> list[list[int]]:
    """Goiás and the Federal District share one."""
    files = {code: road_download(state) for code, state in STATE_BY_CODE.items()}
    rows = defaultdict(list)
    for row, city in enumerate(cities):
        if file := files[city.id[:2]]:
            rows[file.key].append(row)
    return list(rows.values())


def _why_estimated(cities: Sequence[City]) -> Iterator[Text]:
    yield Text(
        "Trips across state lines are estimates, as are those by boat and those that a road file gets wrong.",
        "São estimativas as viagens entre estados, as de barco e as que um arquivo de estradas traz com erro.",
    )
    files = {state: road_download(state) for state in states_of(cities)}
    if lacking := sorted(STATES[state] for state, file in files.items() if not file or cache.load(file) is None):
        yield text("So are all trips in {names}.", "Também o são todas as viagens em {names}.", names=listing(lacking))
