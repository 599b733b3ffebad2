"""Trips between municipalities: cached road figures where there are some, and marked estimates elsewhere."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pam_core.model import City, Source
from pam_core.model.roads import BOAT_KMH, DOUBTFUL_ROUTES, by_boat
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATES, state_of
from pam_core.sources.public.converters import Arrays
from pam_core.sources.public.manifest import Download, road_download, times_download
from pam_core.sources.roads.estimate import estimate_km, estimate_source, is_about_estimates
from pam_core.text import Text, joined, listing, text

Matrix = NDArray[np.float64]
Mask = NDArray[np.bool_]

ISLANDS = frozenset({"2605459", "3520400"})
"""Fernando de Noronha and Ilhabela: no bridge."""

_AMAZONAS = Text(
    "In Amazonas many cities have no road and people travel by river or air: no distance or time there is reliable.",
    "No Amazonas, muitas cidades não têm estrada e a viagem é por rio ou avião: "
    "nenhuma distância ou tempo é confiável.",
)
_UNLABELLED = Text(
    "The Minas Gerais matrix has no travel times, no stated method and no city labels: its order was inferred "
    "and checked against straight lines. Three pairs of twin towns are 0 km apart in it.",
    "A matriz de Minas Gerais não traz tempos de viagem, método nem os nomes das cidades: a ordem foi deduzida "
    "e conferida com as linhas retas. Nela, três pares de cidades vizinhas ficam a 0 km.",
)
_UNLABELLED_RS = Text(
    "The Rio Grande do Sul matrix has no travel times, no stated method and no city labels: its order was inferred "
    "and checked against straight lines. A few trips in it, such as Aceguá–Bagé, are shorter than the straight line.",
    "A matriz do Rio Grande do Sul não traz tempos de viagem, método nem os nomes das cidades: a ordem foi deduzida "
    "e conferida com as linhas retas. Nela, algumas viagens, como Aceguá–Bagé, são mais curtas que a linha reta.",
)
_CAVEATS = {"roads-AM": _AMAZONAS, "roads-MG": _UNLABELLED, "roads-RS": _UNLABELLED_RS}
_OTHER_ROUTES = Text(
    "Times and km come from different sources, so a trip's time may be that of another route.",
    "Os tempos e os km vêm de fontes diferentes: o tempo de uma viagem pode ser o de outra rota.",
)


@dataclass(frozen=True)
class Trips:
    km: Matrix
    minutes: Matrix | None
    estimated: Mask
    sources: tuple[Source, ...]


@dataclass(frozen=True)
class RoadTable:
    """One road file with its flaws marked. NaN is a figure that the file lacks."""

    km: Matrix
    minutes: Matrix
    no_route: Mask
    by_boat: Mask
    one_way: Mask


def trips_between(cities: Sequence[City], detour: float, use_roads: bool) -> Trips:
    """The cities' ids must be IBGE codes."""
    km, minutes = np.full((2, len(cities), len(cities)), np.nan)
    estimated = np.zeros(km.shape, bool)
    sources: list[Source] = []
    for download in _road_files(_states_of(cities)) if use_roads else ():
        if found := _table_of(download, cities):
            here, table = found
            block = np.ix_(here, here)
            km[block], minutes[block] = table.km, table.minutes
            estimated[block] = table.no_route | table.by_boat | table.one_way
            sources += _road_sources(download, table, [cities[place].name for place in here])
            sources += _add_times(download, cities, minutes)
    unknown = np.isnan(km) & ~np.eye(len(cities), dtype=bool)
    if unknown.any():
        km[unknown] = estimate_km(cities, detour)[unknown]
        sources.append(estimate_source(detour, _why_estimated(cities, use_roads)))
    np.fill_diagonal(km, 0)
    return fill_minutes(km, minutes, estimated | unknown, tuple(sources))


def trips_across_states(cities: Sequence[City], detour: float, use_roads: bool) -> Trips:
    """For the whole country, in km only. It holds one full matrix at a time, which for 5,570 cities is 248 MB."""
    km = estimate_km(cities, detour)
    estimated = np.ones(km.shape, bool)
    sources: list[Source] = []
    states = [state_of(city.id) for city in cities]
    for download in _road_files(states) if use_roads else ():
        rows = [row for row, state in enumerate(states) if state in download.states]
        trips, block = trips_between([cities[row] for row in rows], detour, use_roads), np.ix_(rows, rows)
        km[block], estimated[block] = trips.km, trips.estimated
        sources += [source for source in trips.sources if not is_about_estimates(source)]
    guess = estimate_source(detour, _why_estimated_across_states(cities) if use_roads else ())
    for matrix in (km, estimated):
        np.fill_diagonal(matrix, 0)
        matrix.setflags(write=False)
    return Trips(km, None, estimated, (*dict.fromkeys(sources), guess))


def fill_minutes(km: Matrix, minutes: Matrix, estimated: Mask, sources: tuple[Source, ...]) -> Trips:
    """Estimates each NaN time at the median speed of the other trips. If most times are NaN, the result has none."""
    trips = ~np.eye(len(km), dtype=bool)
    gaps = np.isnan(minutes) & trips
    if not gaps.any():
        return Trips(km, None if np.isnan(minutes).all() else np.where(trips, minutes, 0), estimated, sources)
    timed = trips & np.isfinite(minutes) & np.isfinite(km) & (minutes > 0) & (km > 0)
    if gaps.sum() > timed.sum():
        return Trips(km, None, estimated, sources)
    speed = max(round(float(np.median(km[timed] / minutes[timed])) * 60), 1)
    description = text(
        "Estimated times: where no route is known, distance at {speed} km/h, the median of the other trips.",
        "Tempos estimados: onde não há rota conhecida, a distância a {speed} km/h, a mediana das demais viagens.",
        speed=speed,
    )
    filled = np.where(gaps, np.round(km * 60 / speed, 2), np.where(trips, minutes, 0))
    return Trips(km, filled, estimated | gaps, (*sources, Source("distances", description)))


def _add_times(roads: Download, cities: Sequence[City], minutes: Matrix) -> list[Source]:
    """Fill in `minutes` from the state's second file, if it has one. Its km are not used."""
    download = times_download(roads.states[0])
    if download is None or (found := _table_of(download, cities)) is None:
        return []
    here, table = found
    minutes[np.ix_(here, here)] = np.where(table.no_route | table.one_way, np.nan, table.minutes)
    return [Source("distances", download.credit.sentence, _OTHER_ROUTES)]


def _table_of(download: Download, cities: Sequence[City]) -> tuple[list[int], RoadTable] | None:
    """The positions in `cities` of those that a cached road file holds, if any, and the trips between them."""
    if (arrays := cache.load(download)) is None:
        return None
    row_of = {city_id: row for row, city_id in enumerate(arrays["ids"].tolist())}
    here = [place for place, city in enumerate(cities) if city.id in row_of]
    return (here, _with_flaws_marked(arrays, [row_of[cities[place].id] for place in here])) if here else None


def _with_flaws_marked(arrays: Arrays, rows: Sequence[int]) -> RoadTable:
    """Some rows and columns of a road file. Their flaws are found by comparing them with the whole of it."""
    block = np.ix_(rows, rows)
    km = arrays["km"][block].astype(np.float64)
    if "seconds" not in arrays:
        sound = np.zeros(km.shape, bool)
        return RoadTable(km, np.full(km.shape, np.nan), sound, sound, sound)
    minutes = np.round(arrays["seconds"][block].astype(np.float64) / 60, 2)
    no_route = _unrouted(arrays["km"], arrays["seconds"])[block]
    # Probably a street wrongly mapped as one-way. The figure is the source's, so it stays, with a warning.
    one_way = (km > 2 * km.T + 20) & ~no_route.T
    return RoadTable(km, minutes, no_route, by_boat(km, minutes), one_way)


def _unrouted(km: Matrix, seconds: Matrix) -> Mask:
    """Where the router found nothing, the files hold a multiple of the straight line at one speed for the state.

    Nothing marks those pairs, but a city whose trips nearly all run at the same speed gives them away.
    """
    speed = km / np.maximum(seconds, 1)
    slow, usual, fast = (np.nanquantile if np.isnan(speed).any() else np.quantile)(speed, [0.2, 0.5, 0.8], axis=1)
    cut_off = (fast - slow) * 3_600 < 0.5
    if not cut_off.any():
        return np.zeros(km.shape, bool)
    # Distances are whole km, so the match is to within their rounding.
    at_that_speed = np.abs(seconds * np.median(usual[cut_off]) - km) <= 0.6 + 0.002 * km
    return at_that_speed & (cut_off[:, None] | cut_off) & (km > 0)


def _states_of(cities: Sequence[City]) -> list[str]:
    return sorted({state_of(city.id) for city in cities})


def _road_files(states: Sequence[str]) -> list[Download]:
    return list(dict.fromkeys(map(road_download, states)))


def _road_sources(download: Download, table: RoadTable, names: list[str]) -> Iterator[Source]:
    yield Source("distances", download.credit.sentence, _CAVEATS.get(download.key))
    if flaws := list(_flaws(table, names)):
        yield Source("distances", DOUBTFUL_ROUTES, joined(flaws))


def _flaws(table: RoadTable, names: list[str]) -> Iterator[Text]:
    if table.no_route.any():
        counts = table.no_route.sum(axis=1)
        yield text(
            "The road file has no real route for some trips of {names}: its figures there are a multiple "
            "of the straight line, and the real journey may be far longer.",
            "O arquivo de estradas não tem rota real para algumas viagens de {names}: os valores são um múltiplo "
            "da linha reta, e a viagem real pode ser muito mais longa.",
            names=listing(names[row] for row in np.flatnonzero(counts >= 0.8 * counts.max())),
        )
    if table.by_boat.any():
        yield text(
            "Trips that average under {speed} km/h are probably by boat or ferry, and count as estimates.",
            "Viagens com média abaixo de {speed} km/h provavelmente são de barco ou balsa e contam como estimativas.",
            speed=BOAT_KMH,
        )
    if table.one_way.any():
        yield text(
            "The road file makes these trips over twice as long as the way back, perhaps by mistake: {trips}.",
            "No arquivo de estradas, estas viagens têm mais que o dobro da volta, talvez por engano: {trips}.",
            trips=listing((f"{names[home]} → {names[site]}" for home, site in np.argwhere(table.one_way)), most=4),
        )


def _why_estimated(cities: Sequence[City], use_roads: bool) -> Iterator[Text]:
    states = _states_of(cities)
    for state in states if use_roads else ():
        download = road_download(state)
        if setback := cache.setback(download):
            problem = text(
                "the road distances could not be used: {cause}",
                "não foi possível usar as distâncias por estrada: {cause}",
                cause=setback,
            )
        elif cache.is_damaged(download):
            problem = Text(
                "the saved road distances are damaged; download them again",
                "as distâncias por estrada salvas estão danificadas; baixe-as de novo",
            )
        elif cache.load(download) is None:
            problem = Text(
                "the road distances have not been downloaded yet", "as distâncias por estrada ainda não foram baixadas"
            )
        else:
            continue
        yield text("{state}: {problem}.", "{state}: {problem}.", state=STATES[state], problem=problem)
    if use_roads and len(_road_files(states)) > 1:
        yield Text(
            "There are no road data across state lines.", "Não há distâncias por estrada entre estados diferentes."
        )
    if islands := [city.name for city in cities if city.id in ISLANDS]:
        yield text(
            "No road reaches {names}: the estimate ignores the crossing by sea or air.",
            "Não se chega a {names} por estrada: a estimativa ignora a travessia por mar ou avião.",
            names=listing(islands),
        )
    if "AM" in states:
        yield _AMAZONAS


def _why_estimated_across_states(cities: Sequence[City]) -> Iterator[Text]:
    yield Text(
        "Trips across state lines are estimates, as are those by boat and those that a road file gets wrong.",
        "São estimativas as viagens entre estados, as de barco e as que um arquivo de estradas traz com erro.",
    )
    if lacking := sorted(STATES[state] for state in _states_of(cities) if cache.load(road_download(state)) is None):
        yield text("So are all trips in {names}.", "Também o são todas as viagens em {names}.", names=listing(lacking))
