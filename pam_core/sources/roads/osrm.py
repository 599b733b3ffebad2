"""Replace estimated trips by routes from the OSRM server that the operator configured."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import InputError
from pam_core.model import City, Instance, Source
from pam_core.sources.great_circle import straight_km
from pam_core.sources.public.converters import Arrays
from pam_core.sources.roads.estimate import is_about_estimates, require_coordinates
from pam_core.sources.roads.osrm_cache import Blocks
from pam_core.sources.roads.osrm_client import NoSegmentError, Points, Server, TooBigError, failure, without_routes
from pam_core.sources.roads.trips import Mask, fill_minutes
from pam_core.text import Text, joined, listing, text

Rows = NDArray[np.intp]

FARTHEST_FROM_ROAD_KM = 5.0
"""OSRM snaps every point to the nearest road, however far. Past this, the route starts at some other place."""
_SUSPECT_MOVE_KM = 1.0
"""In a table, OSRM also moves a point from a small separate network, such as an island's, to the main one."""

_MEASURING = Text("Asking the routing server…", "Consultando o servidor de rotas…")
_CREDIT = Text(
    "this installation's OSRM server, on data © OpenStreetMap contributors. Licence: ODbL.",
    "servidor OSRM desta instalação, com dados © colaboradores do OpenStreetMap. Licença: ODbL.",
)
_DESCRIPTION = joined([Text("Road distances and times:", "Distâncias e tempos por estrada:"), _CREDIT])
_TIMES_ONLY = joined([Text("Travel times:", "Tempos de viagem:"), _CREDIT])


def osrm_configured() -> bool:
    return bool(os.environ.get("PAM_OSRM_URL", "").strip())


def unsaved_routes_note() -> Text | None:
    server = Server.configured()
    if server is None or not Blocks(server.table_url).unsaved():
        return None
    return Text(
        "The routes are in use, but were not kept: the data folder (PAM_DATA_DIR) cannot be written to. "
        "They will have to be fetched again once the program is closed.",
        "As rotas estão em uso, mas não foram salvas: a pasta de dados (PAM_DATA_DIR) não aceita gravação. "
        "Será preciso calculá-las de novo depois de fechar o programa.",
    )


def measure_roads(
    instance: Instance, on_progress: Callable[[float, Text], None] | None = None, *, times: bool = False
) -> Instance:
    """The instance with routes in place of its estimated trips; with `times`, a trip that has km alone gains its time.

    Each block is cached as it arrives, so a call that failed or was cancelled goes on from where it stopped.
    """
    server = Server.configured()
    if server is None:
        raise InputError.saying(
            "No routing server is set up. Whoever runs this program can set PAM_OSRM_URL to an OSRM server.",
            "Não há servidor de rotas configurado. Quem administra o programa pode indicar um em PAM_OSRM_URL.",
        )
    wanted = _wanted(instance, times)
    if not wanted.any():
        return instance
    routes = _Routes(server, instance.cities, wanted)
    report = on_progress or (lambda share, message: None)
    routes.measure(lambda: report(float(1 - routes.missing.sum() / wanted.sum()), _MEASURING))
    report(1.0, unsaved_routes_note() or Text("The routes are ready.", "As rotas estão prontas."))
    return _with_routes(instance, routes)


def cached_roads(instance: Instance) -> Instance:
    """What `measure_roads` gives if the cache holds all of it, and otherwise the instance as it is. No network."""
    server, wanted = Server.configured(), _wanted(instance, times=True)
    if server is None or not wanted.any() or any(city.lat is None for city in instance.cities):
        return instance
    routes = _Routes(server, instance.cities, wanted)
    if routes.missing.any():
        routes.wanted = _wanted(instance, times=False)
    whole = routes.wanted.any() and not (routes.missing & routes.wanted).any()
    return _with_routes(instance, routes) if whole else instance


def _wanted(instance: Instance, times: bool) -> Mask:
    estimated = np.zeros(instance.km.shape, bool) if instance.estimated is None else instance.estimated
    if times and instance.minutes is None:
        return estimated | (np.isfinite(instance.km) & ~np.eye(len(instance.cities), dtype=bool))
    return estimated


class _Routes:
    """The server's answers for some cities, gathered from the cache and then block by block."""

    def __init__(self, server: Server, cities: tuple[City, ...], wanted: Mask) -> None:
        require_coordinates(cities)
        self.server, self.wanted = server, wanted
        self.points: Points = np.array([f"{city.lon:.5f},{city.lat:.5f}" for city in cities])
        self.km, self.minutes = np.full((2, len(cities), len(cities)), np.nan)
        self.least_move, self.most_move = np.full(len(cities), np.inf), np.zeros(len(cities))
        """Km from each seat to where the server put it, over all its answers."""
        self.asked_alone = np.zeros(len(cities), bool)
        self.missing = wanted.copy()
        self.blocks = Blocks(server.table_url)
        for block in self.blocks:
            self._take(block)

    @property
    def off_road(self) -> Mask:
        return self.most_move > FARTHEST_FROM_ROAD_KM

    @property
    def cut_off(self) -> Mask:
        """Seats with a road nearby that the server passed over for a farther one."""
        return self.most_move > self.least_move + _SUSPECT_MOVE_KM / 2

    def measure(self, report: Callable[[], None]) -> None:
        side = self.server.side
        while self.missing.any():
            report()
            homes, sites = self._next_block(side)
            try:
                self._keep(self.server.table(self.points[homes], self.points[sites], report))
            except TooBigError:
                side = max(len(homes), len(sites)) // 2
                if not side:
                    raise failure(Text("it refuses even two points", "ele recusa até mesmo dois pontos")) from None
            except NoSegmentError:
                rows = np.union1d(homes, sites)
                self._ask_alone(rows, report)
                if not self.off_road[rows].any():
                    raise failure(Text("it answered NoSegment", "ele respondeu NoSegment")) from None
        suspect = (self.most_move > _SUSPECT_MOVE_KM) & ~self.off_road & ~self.asked_alone
        self._ask_alone(np.flatnonzero(suspect), report)
        self.blocks.prune()

    def _next_block(self, side: int) -> tuple[Rows, Rows]:
        homes = np.flatnonzero(self.missing.any(axis=1))[:side]
        sites = np.flatnonzero(self.missing[homes].any(axis=0))[:side]
        return homes, sites

    def _ask_alone(self, rows: Rows, report: Callable[[], None]) -> None:
        for row in rows:
            point = self.points[[row]]
            try:
                self._keep(self.server.table(point, point, report))
            except (NoSegmentError, TooBigError):
                self._keep(without_routes(point, point, np.inf))

    def _keep(self, block: Arrays) -> None:
        self._take(block)
        self.blocks.add(block)

    def _take(self, block: Arrays) -> None:
        homes, from_homes = self._rows_in(block["homes"])
        sites, from_sites = self._rows_in(block["sites"])
        here, there = np.ix_(homes, sites), np.ix_(from_homes, from_sites)
        self.km[here], self.minutes[here], self.missing[here] = block["km"][there], block["minutes"][there], False
        self.asked_alone[np.intersect1d(homes, sites)] |= block["km"].size == 1
        for rows, snaps in ((homes, block["home_snap"][from_homes]), (sites, block["site_snap"][from_sites])):
            far = rows[snaps > FARTHEST_FROM_ROAD_KM]
            self.least_move[rows] = np.minimum(self.least_move[rows], snaps)
            self.most_move[rows] = np.maximum(self.most_move[rows], snaps)
            self.missing[far, :] = self.missing[:, far] = False

    def _rows_in(self, points: Points) -> tuple[Rows, Rows]:
        """The cities that stand at any of the points, and which point that is."""
        order = np.argsort(points)
        nearest = order[np.minimum(np.searchsorted(points, self.points, sorter=order), len(points) - 1)]
        rows = np.flatnonzero(points[nearest] == self.points)
        return rows, nearest[rows]


def _with_routes(instance: Instance, routes: _Routes) -> Instance:
    estimated, misplaced = _wanted(instance, times=False), routes.off_road | routes.cut_off
    answered = routes.wanted & ~misplaced[:, None] & ~misplaced
    lat, lon = np.array([(city.lat, city.lon) for city in instance.cities], dtype=float).T
    # The margin allows for seats that stand a little off their roads.
    too_short = answered & (routes.km < 0.9 * straight_km(lat, lon) - 0.5)
    unrouted = np.isinf(routes.km) | np.isinf(routes.minutes)
    # A trip known to have a road keeps its km, even where the server's map lacks that road.
    trusted = answered & ~too_short & (estimated | ~unrouted)
    no_route = trusted & unrouted
    km = np.where(no_route, np.inf, np.where(trusted & estimated, routes.km, instance.km))
    before = np.nan if instance.minutes is None else instance.minutes
    minutes = np.where(np.isinf(km), np.inf, np.where(trusted, routes.minutes, before))
    all_new = (trusted & estimated).sum() == trusted.size - len(trusted)
    description = _DESCRIPTION if (trusted & estimated).any() or not trusted.any() else _TIMES_ONLY
    estimated = estimated & ~trusted
    sources = [
        source
        for source in instance.sources
        if not (all_new and source.topic == "distances") and (estimated.any() or not is_about_estimates(source))
    ]
    doubts = list(_doubts(instance, routes, too_short, no_route))
    sources.append(Source("distances", description, joined(doubts) if doubts else None))
    trips = fill_minutes(km, minutes, estimated, tuple(sources))
    distinct = tuple(dict.fromkeys(trips.sources))
    return replace(instance, km=km, minutes=trips.minutes, estimated=trips.estimated, sources=distinct)


def _doubts(instance: Instance, routes: _Routes, too_short: Mask, no_route: Mask) -> Iterator[Text]:
    def names(chosen: Mask) -> Text:
        return listing(instance.cities[row].name for row in np.flatnonzero(chosen))

    def chiefly(trips: Mask) -> Text:
        counts = trips.sum(axis=0) + trips.sum(axis=1)
        return names(counts == counts.max())

    if routes.off_road.any():
        yield text(
            "The routing server knows no road within {km} km of {names}: those trips are left as they were.",
            "O servidor de rotas não conhece estrada a até {km} km de {names}: essas viagens ficaram como estavam.",
            km=FARTHEST_FROM_ROAD_KM,
            names=names(routes.off_road),
        )
    if (cut_off := routes.cut_off & ~routes.off_road).any():
        yield text(
            "On the routing server's map no road joins {names} to the rest, as on an island: those trips are left as "
            "they were, and ignore any crossing by boat.",
            "No mapa do servidor de rotas, nenhuma estrada liga {names} ao resto, como numa ilha: essas viagens "
            "ficaram como estavam e ignoram a travessia de barco.",
            names=names(cut_off),
        )
    if too_short.any():
        yield text(
            "Routes shorter than the straight line are not measurements, and were left out: {count}, above all those "
            "of {names}.",
            "Rotas mais curtas que a linha reta não são medidas reais e foram descartadas: {count}, sobretudo as de "
            "{names}.",
            count=int(too_short.sum()),
            names=chiefly(too_short),
        )
    if no_route.any():
        yield text(
            "Trips with no route cannot be made in a plan: {count}, above all those of {names}.",
            "Viagens sem rota não entram no plano: {count}, sobretudo as de {names}.",
            count=int(no_route.sum()),
            names=chiefly(no_route),
        )
