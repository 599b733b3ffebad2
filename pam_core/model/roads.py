"""Where a truck can drive. A road file gives every trip a length, even where the way is a river or there is none."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pam_core.model.instance import Instance
from pam_core.text import Text

Mask = NDArray[np.bool_]

DOUBTFUL_ROUTES = Text(
    "Estimated distances: doubtful figures in the road file.",
    "Distâncias estimadas: valores duvidosos no arquivo de estradas.",
)
"""Describes the source of a road file's filled-in and river routes, which are marked as estimates."""
BOAT_KMH, _SHORTEST_CROSSING = 20, 5
_NEIGHBOURS, _HIGHWAY_KMH = 10, 50
_known: WeakKeyDictionary[Instance, Mask] = WeakKeyDictionary()


def by_boat(km: NDArray[np.float64], minutes: NDArray[np.float64]) -> Mask:
    """A route this slow is mostly by ferry, at a speed that the router assumed."""
    return (km >= _SHORTEST_CROSSING) & (km * 60 < BOAT_KMH * minutes) & np.isfinite(minutes)


def off_road(instance: Instance) -> frozenset[str]:
    """Returns the ids of the towns that a road file reaches only by a filled-in or a river route."""
    return frozenset(instance.cities[row].id for row in np.flatnonzero(~drivable(instance).diagonal()))


def drivable(instance: Instance) -> Mask:
    """[from, to]: the trips that a truck can make. Where there is no road file, it can make every estimated one."""
    if instance not in _known:
        sound, on_road = np.isfinite(instance.km), np.ones(len(instance.cities), bool)
        for rows, measured in _road_files(instance):
            sound[np.ix_(rows, rows)] = measured
            on_road[rows] = _on_road(instance, rows, measured)
        # A region alone can mistake a river between its towns for a road, or miss the road that leaves it.
        for row, city in enumerate(instance.cities):
            if city.on_road is not None and instance.estimated is not None:
                on_road[row] = city.on_road
        _known[instance] = sound & on_road & on_road[:, None]
        _known[instance].setflags(write=False)
    return _known[instance]


def _road_files(instance: Instance) -> Iterator[tuple[NDArray[np.intp], Mask]]:
    """For each state that has one: its cities' rows, and the trips between them that are real routes by road."""
    if instance.estimated is None:
        return
    states = np.array([city.id[:2] if len(city.id) == 7 else "" for city in instance.cities])
    # A region with no road at all looks like one with no road file, but for its source.
    all_doubtful = len(set(states)) == 1 and any(each.description == DOUBTFUL_ROUTES for each in instance.sources)
    for state in sorted(set(states) - {""}):
        block = np.ix_(rows := np.flatnonzero(states == state), rows)
        measured = ~instance.estimated[block] & np.isfinite(instance.km[block])
        if (all_doubtful or measured.sum() > len(rows)) and instance.estimated[block].any():
            yield rows, measured


def _on_road(instance: Instance, rows: NDArray[np.intp], measured: Mask) -> Mask:
    """A long drive hides the river at its start, so a town is judged by the real routes to its nearest neighbours."""
    km, others = instance.km[np.ix_(rows, rows)], ~np.eye(len(rows), dtype=bool)
    minutes = np.zeros(km.shape) if instance.minutes is None else instance.minutes[np.ix_(rows, rows)]
    road, river = measured & others, by_boat(km, minutes)
    nearest = np.argsort(np.where(road | river, km, np.inf), axis=1, kind="stable")[:, :_NEIGHBOURS]
    kinds = road, river, road & (km * 60 >= _HIGHWAY_KMH * minutes)
    roads, rivers, highways = (np.take_along_axis(kind, nearest, axis=1).sum(axis=1) for kind in kinds)
    on_road = (roads > rivers) | (highways > 0)
    # Two towns that are joined only to each other are off the network too.
    joined = (measured | measured.T) & on_road & on_road[:, None]
    network = joined[joined.sum(axis=1).argmax()]
    while (wider := joined[network].any(axis=0)).sum() > network.sum():
        network = wider
    return np.asarray(network)
