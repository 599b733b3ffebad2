"""Straight-line distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6_371.0088
_KM_PER_DEGREE = 111.2
# Few enough rows for their arithmetic to stay in the processor's cache.
_ROWS_AT_A_TIME = 16


def straight_km(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """Great-circle distances between all the points, with no temporary as large as the result."""
    north, east = np.radians(np.array([lat, lon], dtype=float))
    axes = (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north))
    km = np.empty((len(north), len(north)))
    for start in range(0, len(north), _ROWS_AT_A_TIME):
        rows = slice(start, start + _ROWS_AT_A_TIME)
        squared_chord = sum((axis[rows, None] - axis) ** 2 for axis in axes)
        km[rows] = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(np.sqrt(squared_chord) / 2, 1))
    return km


def roughly_km(lat: ArrayLike, lon: ArrayLike, other_lat: ArrayLike, other_lon: ArrayLike) -> NDArray[np.float64]:
    """The equirectangular approximation, from each point to its counterpart among the others."""
    north, east = np.subtract(lat, other_lat), np.subtract(lon, other_lon)
    return _KM_PER_DEGREE * np.hypot(north, east * np.cos(np.radians(other_lat)))
