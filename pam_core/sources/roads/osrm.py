"""Replace estimated trips by routes from the OSRM server that the operator configured."""

import contextlib
import hashlib
import os
import uuid
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import InputError
from pam_core.model.instance import City, Instance, Source
from pam_core.sources.public import cache
from pam_core.sources.public.converters import Arrays
from pam_core.sources.roads.estimate import fill_minutes, is_about_estimates, require_coordinates
from pam_core.sources.roads.osrm_client import NoSegmentError, Points, Server, TooBigError, failure, without_routes
from pam_core.text import Text, joined, listing, text

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]

FARTHEST_FROM_ROAD_KM = 5.0
"""OSRM moves every point to the nearest road, however far; past this the route is some other place's."""
MOST_CACHE_BYTES = 200_000_000

_MEASURING = Text("Asking the routing server…", "Consultando o servidor de rotas…")
_DESCRIPTION = Text(
    "Road distances and times: this installation's OSRM server, on data © OpenStreetMap contributors. Licence: ODbL.",
    "Distâncias e tempos por estrada: servidor OSRM desta instalação, "
    "com dados © colaboradores do OpenStreetMap. Licença: ODbL.",
)


def osrm_configured() -> bool:
    return bool(os.environ.get("PAM_OSRM_URL", "").strip())


def measure_roads(
    instance: Instance, on_progress: Callable[[float, Text], None] | None = None, *, every_trip: bool = False
) -> Instance:
    """The instance with routes in place of its estimated trips, or of `every_trip`, which gives times to km alone.

    Each block is cached as it arrives, so a call that failed or was cancelled goes on from where it stopped.
    """
    server = Server.configured()
    if server is None:
        raise InputError(
            Text(
                "No routing server is set up. Whoever runs this program can set PAM_OSRM_URL to an OSRM server.",
                "Não há servidor de rotas configurado. Quem administra o programa pode indicar um em PAM_OSRM_URL.",
            )
        )
    wanted = _wanted(instance, every_trip)
    if not wanted.any():
        return instance
    routes = _Routes(server, instance.cities, wanted)
    report = on_progress or (lambda share, message: None)
    routes.measure(lambda: report(float(1 - routes.missing.sum() / wanted.sum()), _MEASURING))
    report(1.0, Text("The routes are ready.", "As rotas estão prontas."))
    return _with_routes(instance, routes)


def cached_roads(instance: Instance) -> Instance:
    """What `measure_roads` gives if the cache holds all of it, and otherwise the instance as it is. No network."""
    server, wanted = Server.configured(), _wanted(instance, every_trip=False)
    if server is None or not wanted.any() or any(city.lat is None for city in instance.cities):
        return instance
    routes = _Routes(server, instance.cities, wanted)
    return instance if routes.missing.any() else _with_routes(instance, routes)


def _wanted(instance: Instance, every_trip: bool) -> Mask:
    if every_trip:
        return ~np.eye(len(instance.cities), dtype=bool)
    return np.zeros(instance.km.shape, bool) if instance.estimated is None else instance.estimated


class _Routes:
    """The server's answers for some cities, gathered from the cache and then block by block."""

    def __init__(self, server: Server, cities: tuple[City, ...], wanted: Mask) -> None:
        require_coordinates(cities)
        self.server, self.wanted = server, wanted
        self.points: Points = np.array([f"{city.lon:.5f},{city.lat:.5f}" for city in cities])
        self.km, self.minutes = np.full((2, len(cities), len(cities)), np.nan)
        self.off_road = np.zeros(len(cities), bool)
        self.missing = wanted.copy()
        self.root = cache.data_dir() / cache.FORMAT / "osrm"
        self.folder = self.root / hashlib.sha256(server.table_url.encode()).hexdigest()[:16]
        with contextlib.suppress(OSError):
            for path in sorted(self.folder.glob("*.npz")):
                if self.missing.any() and (block := cache.read_arrays(path)):
                    self._take(block)

    def measure(self, report: Callable[[], None]) -> None:
        side = self.server.most_points // 2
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
                self._find_off_road(np.union1d(homes, sites), report)
        _prune(self.root)

    def _next_block(self, side: int) -> tuple[Rows, Rows]:
        homes = np.flatnonzero(self.missing.any(axis=1))[:side]
        sites = np.flatnonzero(self.missing[homes].any(axis=0))[:side]
        return homes, sites

    def _find_off_road(self, rows: Rows, report: Callable[[], None]) -> None:
        for row in rows:
            point = self.points[[row]]
            try:
                self.server.table(point, point, report)
            except (NoSegmentError, TooBigError):
                self._keep(without_routes(point, point, np.inf))
        if not self.off_road[rows].any():
            raise failure(Text("it answered NoSegment", "ele respondeu NoSegment"))

    def _keep(self, block: Arrays) -> None:
        self._take(block)
        with contextlib.suppress(OSError):  # A read-only cache costs a later call its time, and no more.
            cache.write_arrays({self.folder / f"{uuid.uuid4().hex}.npz": block})

    def _take(self, block: Arrays) -> None:
        homes, from_homes = self._rows_in(block["homes"])
        sites, from_sites = self._rows_in(block["sites"])
        here, there = np.ix_(homes, sites), np.ix_(from_homes, from_sites)
        self.km[here], self.minutes[here], self.missing[here] = block["km"][there], block["minutes"][there], False
        for rows, snaps in ((homes, block["home_snap"][from_homes]), (sites, block["site_snap"][from_sites])):
            far = rows[snaps > FARTHEST_FROM_ROAD_KM]
            self.off_road[far] = True
            self.missing[far, :] = self.missing[:, far] = False

    def _rows_in(self, points: Points) -> tuple[Rows, Rows]:
        """The cities that stand at any of the points, and which point that is."""
        order = np.argsort(points)
        nearest = order[np.minimum(np.searchsorted(points, self.points, sorter=order), len(points) - 1)]
        rows = np.flatnonzero(points[nearest] == self.points)
        return rows, nearest[rows]


def _prune(root: Path) -> None:
    """Drop the oldest blocks once the cache is over its size."""
    with contextlib.suppress(OSError):
        room = MOST_CACHE_BYTES
        for path in sorted(root.glob("*/*.npz"), key=lambda path: -path.stat().st_mtime):
            room -= path.stat().st_size
            if room < 0:
                path.unlink()


def _with_routes(instance: Instance, routes: _Routes) -> Instance:
    trusted = routes.wanted & ~routes.off_road[:, None] & ~routes.off_road
    no_route = trusted & (np.isinf(routes.km) | np.isinf(routes.minutes))
    km = np.where(no_route, np.inf, np.where(trusted, routes.km, instance.km))
    before = np.nan if instance.minutes is None else instance.minutes
    times = fill_minutes(km, np.where(np.isinf(km), np.inf, np.where(trusted, routes.minutes, before)))
    estimated = _wanted(instance, every_trip=False) & ~trusted
    all_new = trusted.sum() == trusted.size - len(trusted)
    sources = [
        source
        for source in instance.sources
        if not (all_new and source.topic == "distances") and (estimated.any() or not is_about_estimates(source))
    ]
    sources.append(Source("distances", _DESCRIPTION, _caveat(instance, routes.off_road, no_route)))
    if times is not None:
        estimated |= times.guessed
        sources += times.sources
    minutes = None if times is None else times.minutes
    return replace(instance, km=km, minutes=minutes, estimated=estimated, sources=tuple(dict.fromkeys(sources)))


def _caveat(instance: Instance, off_road: Mask, no_route: Mask) -> Text | None:
    parts = []
    if off_road.any():
        parts.append(
            text(
                "The routing server knows no road within {km} km of {names}: those trips are left as they were.",
                "O servidor de rotas não conhece estrada a até {km} km de {names}: essas viagens ficaram como estavam.",
                km=FARTHEST_FROM_ROAD_KM,
                names=listing(instance.cities[row].name for row in np.flatnonzero(off_road)),
            )
        )
    if no_route.any():
        counts = no_route.sum(axis=0) + no_route.sum(axis=1)
        parts.append(
            text(
                "Trips with no route cannot be made in a plan: {count}, above all those of {names}.",
                "Viagens sem rota não entram no plano: {count}, sobretudo as de {names}.",
                count=int(no_route.sum()),
                names=listing(instance.cities[row].name for row in np.flatnonzero(counts == counts.max())),
            )
        )
    return joined(parts) if parts else None
