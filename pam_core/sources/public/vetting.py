"""Checks of a road file that is known only by its Git id: it must hold the state's cities, and fit the map."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import BadFileError
from pam_core.sources.great_circle import straight_km
from pam_core.sources.public.bundled import municipalities
from pam_core.sources.public.converters import Arrays, read_road_pairs
from pam_core.text import percent

LEAST_SHARE = 0.98
"""The file must hold this share of the state's cities, and of the pairs among them."""
DETOURS = (1.1, 1.9)
"""Bounds on the median of road ÷ straight line, which is 1.3 to 1.5 in the other states' files."""
SPEEDS = (30, 110)
"""Bounds on the median km/h."""
MOST_OUTLIERS = 0.02
"""Share of trips well under the straight line or several times as long; a few seats are misplaced."""


def vetted_roads(content: bytes, state: str) -> Arrays:
    try:
        roads = read_road_pairs(content)
    except (ValueError, IndexError, TypeError, MemoryError) as error:
        raise BadFileError.saying(
            "the file's layout is not the expected one", "o arquivo não tem o formato esperado"
        ) from error
    places = municipalities().query("uf == @state")
    own = np.isin(roads["ids"], places.index.tolist())
    if own.sum() < LEAST_SHARE * len(places):
        raise BadFileError.saying(
            "the file has only {found} of the state's {count} cities",
            "o arquivo só tem {found} das {count} cidades do estado",
            found=int(own.sum()),
            count=len(places),
        )
    ids, km, seconds = roads["ids"][own], roads["km"][np.ix_(own, own)], roads["seconds"][np.ix_(own, own)]
    # Routers write 0 or a negative number for a route that they did not find.
    straight = straight_km(places.loc[ids, "lat"], places.loc[ids, "lon"])
    unusable = ~(np.isfinite(km) & np.isfinite(seconds)) | (km < 0) | (seconds < 0)
    unusable |= (straight > 10) & ((km == 0) | (seconds == 0))
    km[unusable] = seconds[unusable] = np.nan
    np.fill_diagonal(km, 0)
    np.fill_diagonal(seconds, 0)
    _check_trips(km, seconds, straight)
    return {"ids": ids, "km": km, "seconds": seconds}


def _check_trips(km: NDArray[Any], seconds: NDArray[Any], straight: NDArray[Any]) -> None:
    given = np.isfinite(km)
    if given.mean() < LEAST_SHARE:
        raise BadFileError.saying(
            "the file has only {share} of the trips",
            "o arquivo só tem {share} das viagens",
            share=percent(float(given.mean())),
        )
    far = given & (straight > 10)
    detours = km[far] / straight[far]
    outliers = (km[far] < 0.8 * straight[far] - 5) | (km[far] > 3 * straight[far] + 50)
    if not DETOURS[0] <= np.median(detours) <= DETOURS[1] or outliers.mean() > MOST_OUTLIERS:
        raise BadFileError.saying(
            "the file's distances do not fit the straight lines between the cities",
            "as distâncias do arquivo não condizem com as linhas retas entre as cidades",
        )
    speed = float(np.median(km[far] / seconds[far])) * 3_600
    if not SPEEDS[0] <= speed <= SPEEDS[1]:
        raise BadFileError.saying(
            "the file's times mean a usual speed of {speed} km/h",
            "os tempos do arquivo dão uma velocidade típica de {speed} km/h",
            speed=round(speed),
        )
