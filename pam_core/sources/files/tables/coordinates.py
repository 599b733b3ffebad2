"""Coordinates that cannot be right."""

from pam_core.sources.files.vocabulary.places import Place
from pam_core.sources.great_circle import roughly_km
from pam_core.text import Text, text

_FAR_FROM_SEAT_KM = 100


def in_brazil(lat: float, lon: float) -> bool:
    return -34 <= lat <= 6 and -74.5 <= lon <= -28


def impossible(lat: float, lon: float) -> Text | None:
    # Brazil's coordinates, swapped, fall in the open South Atlantic.
    if not in_brazil(lat, lon) and in_brazil(lon, lat):
        return text(
            "latitude and longitude look swapped. Write latitude {lon} and longitude {lat}.",
            "a latitude e a longitude parecem trocadas. Escreva latitude {lon} e longitude {lat}.",
            lat=_degrees(lat),
            lon=_degrees(lon),
        )
    if abs(lat) > 90 or abs(lon) > 180:
        return text(
            "latitude {lat} and longitude {lon} are not a place on Earth. Use decimal degrees, such as -20.39.",
            "latitude {lat} e longitude {lon} não são um lugar da Terra. Use graus decimais, como -20,39.",
            lat=_degrees(lat),
            lon=_degrees(lon),
        )
    return None


def doubtful(lat: float, lon: float, place: Place | None) -> Text | None:
    if place is None:
        if not in_brazil(lat, lon) and (in_brazil(-lat, -lon) or in_brazil(lat, -lon)):
            return Text(
                "The coordinates are outside Brazil. Is a minus sign missing?",
                "As coordenadas ficam fora do Brasil. Falta um sinal de menos?",
            )
        return None
    if roughly_km(lat, lon, place.lat, place.lon) <= _FAR_FROM_SEAT_KM:
        return None
    return text(
        "The coordinates are far from the seat of {name}, which is at {lat} and {lon}. Check them.",
        "As coordenadas ficam longe da sede de {name}, que está em {lat} e {lon}. Confira-as.",
        name=place.name,
        lat=_degrees(place.lat),
        lon=_degrees(place.lon),
    )


def _degrees(value: float) -> Text:
    return Text(f"{value:.10g}", f"{value:.10g}".replace(".", ","))
