"""The legs that a truck may drive, and the ways through bridge stops where one leg will not do."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pam_core.model import Fleet, Instance
from pam_core.model.roads import drivable

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_shortest: WeakKeyDictionary[Instance, Floats] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class ShortestPaths:
    """To every city, the way of fewest legs and then fewest km; both are infinite where there is none."""

    legs: Floats
    km: Floats
    previous: Ints
    """The bridge stop before each city; -1 where one leg reaches it."""

    def bridges(self, city: int) -> list[int]:
        found: list[int] = []
        while (city := int(self.previous[city])) >= 0:
            found.insert(0, city)
        return found


@dataclass(frozen=True, eq=False)
class Roads:
    km: Floats
    """[from, to]"""
    allowed: Mask

    def reversed(self) -> "Roads":
        return Roads(self.km.T, self.allowed.T)

    def _legs_from(self, origins: Ints) -> Floats:
        return np.where(self.allowed[origins], self.km[origins], np.inf)

    def ways(self, origins: list[int], through: Mask) -> ShortestPaths:
        """Breadth-first search from `origins`. A path stops on the way only where `through` allows."""
        km = self._legs_from(np.array(origins, dtype=np.int64)).min(axis=0, initial=np.inf)
        legs, previous = np.where(np.isfinite(km), 1.0, np.inf), np.full(len(km), -1)
        count = 1
        while len(frontier := np.flatnonzero((legs == count) & through)) and np.isinf(legs).any():
            count += 1
            onward = km[frontier, None] + self._legs_from(frontier)
            new = np.isinf(legs) & np.isfinite(onward).any(axis=0)
            best = onward[:, new].argmin(axis=0)
            legs[new], km[new], previous[new] = count, onward[:, new].min(axis=0), frontier[best]
        return ShortestPaths(legs, km, previous)

    def least_km(self, origins: list[int], through: Mask) -> Floats:
        """Dijkstra's algorithm from `origins`, since a table of trips need not obey the triangle inequality."""
        km: Floats = self._legs_from(np.array(origins, dtype=np.int64)).min(axis=0, initial=np.inf)
        waiting = through.copy()
        while (open_km := np.where(waiting, km, np.inf)).min() < np.inf:
            city = int(open_km.argmin())
            waiting[city] = False
            km = np.minimum(km, km[city] + np.where(self.allowed[city], self.km[city], np.inf))
        return km


def leg_km(instance: Instance, fleet: Fleet) -> Floats:
    """[from, to]. A recommended calendar keeps to roads, and takes the shortest way through any towns."""
    if not fleet.recommended:
        return instance.km
    if instance not in _shortest:
        km = np.where(drivable(instance), instance.km, np.inf)
        through = np.empty_like(km)
        for town in range(len(km)):  # Floyd–Warshall
            np.minimum(km, np.add(km[:, town, None], km[town], out=through), out=km)
        _shortest[instance] = km.round(6)
    return _shortest[instance]


def move_days(fleet: Fleet, km: Floats | float) -> Ints:
    """The days of a move of each length. One that cannot be driven gets the fewest."""
    driving = np.ceil(np.where(np.isfinite(km), km, 0) / (fleet.daily_km or np.inf) - 1e-9)
    return np.maximum(driving, fleet.move_days).astype(np.int64)
