"""Trips guessed from the straight line between seats, for where no route is known."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import InputError
from pam_core.model import City, Source
from pam_core.model.instance import is_within
from pam_core.sources.great_circle import straight_km
from pam_core.text import Text, joined, listing, text

DETOUR = 1.6
"""The median of road ÷ straight line in Minas Gerais, for seats 5 to 60 km apart."""
MAX_DETOUR = 10.0


def estimate_km(cities: Sequence[City], detour: float = DETOUR) -> NDArray[np.float64]:
    """Straight line × `detour`, to 0.1 km so that the trip that is shown is the trip that is compared."""
    check_detour(detour)
    require_coordinates(cities)
    seats = np.array([(city.lat, city.lon) for city in cities], dtype=float).reshape(-1, 2)
    km = straight_km(seats[:, 0], seats[:, 1])
    km *= detour  # In place, since the whole country's matrix takes 248 MB.
    return km.round(1, out=km)


def require_coordinates(cities: Sequence[City]) -> None:
    unplaced = [city.name for city in cities if city.lat is None or city.lon is None]
    if unplaced:
        raise InputError.saying(
            "Distances cannot be worked out without the latitude and longitude of {names}. "
            "Add the columns lat and lon, use IBGE codes as ids, or give a distances file.",
            "Não é possível calcular as distâncias sem a latitude e a longitude de {names}. "
            "Inclua as colunas lat e lon, use os códigos do IBGE ou envie um arquivo de distâncias.",
            names=listing(unplaced),
        )


def check_detour(detour: object) -> None:
    if not is_within(detour, 1, MAX_DETOUR):
        raise InputError.saying(
            "The detour factor (road ÷ straight line) must be a number from 1 to {most}, not {value}.",
            "O fator de desvio (estrada ÷ linha reta) deve ser um número de 1 a {most}, e não {value}.",
            most=MAX_DETOUR,
            value=str(detour)[:40],
        )


def estimate_source(detour: float = DETOUR, reasons: Iterable[Text] = ()) -> Source:
    """`reasons` say why some trips had to be estimated."""
    description = text(
        "Estimated distances: straight line between seats × {detour}.",
        "Distâncias estimadas: linha reta entre as cidades × {detour}.",
        detour=detour,
    )
    caveat = Text(
        "Estimated trips are not measured routes: one near the limit may really be on the other side of it.",
        "Viagens estimadas não são rotas medidas: perto do limite, a viagem real pode ficar do outro lado dele.",
    )
    return Source("distances", description, joined([*reasons, caveat]))


def is_about_estimates(source: Source) -> bool:
    """True for a source that no longer applies once every trip is measured."""
    return source.topic == "distances" and source.description.en.startswith("Estimated ")
