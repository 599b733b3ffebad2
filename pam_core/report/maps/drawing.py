"""What a map shows, whatever the question: shaded cities, symbols for units, lines, pins and a legend."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from pam_core.model import City
from pam_core.text import Language, Text, listing, text

# More circles than this stop being countable at a glance, so the host shows a number.
MOST_CIRCLES = 4
BLACK, RED = "#222222", "#b3261e"


@dataclass(frozen=True)
class Shade:
    """The colour of a city's outline. The legend lists those in use, by rank."""

    rank: int
    colour: str
    label: Text


@dataclass(frozen=True)
class Place:
    """How one city is drawn."""

    tip: Sequence[Text] = ()
    """The lines of its tooltip, under its name."""
    shade: Shade | None = None
    units: int = 0
    idle: int = 0
    change: int = 0
    """Units gained, or given up if negative."""
    mark: Literal["short", "unreached"] | None = None


@dataclass(frozen=True)
class Stroke:
    colour: str = BLACK
    weight: float = 1.2
    dash: Literal["solid", "dashed", "dotted"] = "solid"
    alert: bool = False
    """An exclamation mark halfway along."""
    detail: bool = False
    """Hidden, like the small marks, until the reader zooms in on a crowded map."""


TRIP = Stroke(detail=True)
ESTIMATED_TRIP = Stroke(weight=2.5, dash="dotted", detail=True)
LONG_TRIP = Stroke(RED, 2.5, "dashed", alert=True)


@dataclass(frozen=True)
class Line:
    through: Sequence[str]
    """Ids of cities."""
    tip: Sequence[Text] = ()
    stroke: Stroke = TRIP


@dataclass(frozen=True)
class Badge:
    """A few white characters on a colour."""

    words: str
    colour: str
    square: bool = False


@dataclass(frozen=True)
class Pin:
    """A badge beside a city's own marks, shown at every zoom."""

    city: str
    badge: Badge
    tip: Sequence[Text] = ()


Symbol = Literal["unit", "many", "idle", "added", "removed", "city", "short", "unreached"]
LegendRow = tuple[Symbol | Stroke | Badge, Text]


@dataclass(frozen=True, eq=False)
class Drawing:
    cities: Sequence[City]
    places: Mapping[str, Place] = field(default_factory=dict)
    """By id; a city left out is a plain circle."""
    lines: Sequence[Line] = ()
    pins: Sequence[Pin] = ()
    legend: Sequence[LegendRow] = ()
    """Further rows of the legend. Those for shades and units are added automatically."""
    dots: bool = True
    """Whether each place's seat is marked. A state or a region has none."""

    def content(self, language: Language) -> dict[str, Any]:
        """The drawing as plain data for map.js."""
        position = {city.id: index for index, city in enumerate(self.cities)}

        def said(lines: Sequence[Text]) -> list[str]:
            return [line(language) for line in lines]

        places = [self.places.get(city.id, Place()) for city in self.cities]
        shades = sorted({place.shade for place in places if place.shade}, key=lambda shade: shade.rank)
        strokes = list(dict.fromkeys(line.stroke for line in self.lines))
        return {
            "cities": [
                vars(place)
                | {
                    "name": city.name,
                    "at": [city.lat, city.lon],
                    "demand": city.demand,
                    "shade": place.shade and place.shade.colour,
                    "tip": [city.name, *said(place.tip)],
                }
                for city, place in zip(self.cities, places, strict=True)
            ],
            "strokes": [asdict(stroke) for stroke in strokes],
            "lines": [
                {
                    "through": [position[city_id] for city_id in line.through],
                    "stroke": strokes.index(line.stroke),
                    "tip": said(line.tip),
                }
                for line in self.lines
            ],
            "pins": [asdict(pin.badge) | {"city": position[pin.city], "tip": said(pin.tip)} for pin in self.pins],
            "dots": self.dots,
            "mostCircles": MOST_CIRCLES,
            "legendTitle": Text("Legend", "Legenda")(language),
            "zoomHint": Text("Zoom in for cities and trips", "Aproxime para ver cidades e viagens")(language),
            "shades": [[shade.colour, shade.label(language)] for shade in shades],
            "keys": [
                [symbol if isinstance(symbol, str) else asdict(symbol), label(language)]
                for symbol, label in (*_unit_legend(places), *self.legend)
            ],
        }


def _unit_legend(places: Sequence[Place]) -> list[LegendRow]:
    entries: list[tuple[Symbol, Text, bool]] = [
        ("unit", Text("One unit", "Um mamógrafo"), any(place.units for place in places)),
        ("many", Text("Several units", "Vários mamógrafos"), any(place.units > MOST_CIRCLES for place in places)),
        ("idle", Text("Idle unit", "Mamógrafo sem uso"), any(place.idle for place in places)),
        ("added", Text("Units gained", "Mamógrafos a mais"), any(place.change > 0 for place in places)),
        ("removed", Text("Units given up", "Mamógrafos a menos"), any(place.change < 0 for place in places)),
    ]
    return [(symbol, label) for symbol, label, shown in entries if shown]


def missing_coordinates(cities: Sequence[City]) -> Text | None:
    """Why these cities cannot be put on a map, or None if they can."""
    if unplaced := [city.name for city in cities if city.lat is None]:
        return text(
            "A map needs latitude and longitude (columns lat and lon), which are missing for {names}.",
            "O mapa precisa de latitude e longitude (colunas lat e lon), que faltam para {names}.",
            names=listing(unplaced),
        )
    return None
