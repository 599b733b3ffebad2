"""Straight-line distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6_371.0088


def straight_km(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """Great-circle distances between all the points."""
    north, east = np.radians(np.array([lat, lon], dtype=float))
    squared_chord = np.zeros((len(north), len(north)))
    for axis in (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)):
        squared_chord += np.subtract.outer(axis, axis) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(np.sqrt(squared_chord) / 2, 1))
