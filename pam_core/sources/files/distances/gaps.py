"""What is allowed in a table of distances, but is more often a mistake."""

from collections.abc import Sequence
from statistics import median

import numpy as np
from numpy.typing import NDArray

from pam_core.model.instance import City
from pam_core.sources.files.plausibility.coordinates import roughly_km
from pam_core.text import Text, text

_SAMPLED_CITIES = 40
_PLAUSIBLE_DETOURS = (0.8, 10.0)


def oddities(given: NDArray, km: NDArray, minutes: NDArray | None, cities: Sequence[City]) -> list[Text]:
    """`given` is `km` as the file had it, with NaN for the trips it left out."""
    diagonal = given.diagonal()
    counts = (
        (
            np.isinf(km).sum(),
            "Trips that the file does not give, and so cannot be made: {count}.",
            "Viagens que o arquivo não informa e que, por isso, não podem ser feitas: {count}.",
        ),
        (
            0 if minutes is None else (np.isinf(minutes) & np.isfinite(km)).sum(),
            "Trips with no time, which cannot be made under a limit in minutes: {count}.",
            "Viagens sem tempo, que não podem ser feitas com o limite em minutos: {count}.",
        ),
        (
            (np.isfinite(diagonal) & (diagonal != 0)).sum(),
            "Cities whose distance to themselves was changed to 0: {count}.",
            "Cidades cuja distância até si mesmas foi trocada por 0: {count}.",
        ),
        (
            (km == 0).sum() - len(km),
            "Trips of 0 km between different cities: {count}. If there is no road, leave the trip out.",
            "Viagens de 0 km entre cidades diferentes: {count}. Se não há estrada, não informe a viagem.",
        ),
    )
    return [text(en, pt, count=int(count)) for count, en, pt in counts if count] + _wrong_unit(km, cities)


def _wrong_unit(km: NDArray, cities: Sequence[City]) -> list[Text]:
    placed = [(row, city.lat, city.lon) for row, city in enumerate(cities) if city.lat and city.lon][:_SAMPLED_CITIES]
    detours = [
        km[home, site] / straight
        for home, lat, lon in placed
        for site, other_lat, other_lon in placed
        if np.isfinite(km[home, site]) and (straight := roughly_km(lat, lon, other_lat, other_lon)) > 1
    ]
    if not detours or _PLAUSIBLE_DETOURS[0] <= median(detours) <= _PLAUSIBLE_DETOURS[1]:
        return []
    return [
        text(
            "The distances are typically {ratio} times the straight line. Are they in km?",
            "As distâncias são, em geral, {ratio} vezes a linha reta. Elas estão em km?",
            ratio=float(median(detours)),
        )
    ]
