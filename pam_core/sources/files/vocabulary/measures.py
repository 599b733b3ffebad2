"""Whether a title names a distance or a time, and in which unit."""

import re
from typing import NamedTuple

from pam_core.sources.files.cells import Cell
from pam_core.sources.files.vocabulary.titles import spaced
from pam_core.text import Text, fold


class Unit(NamedTuple):
    kind: str
    """ "distance" or "time"."""
    times: float
    over: float
    """A number × `times` ÷ `over` is km or minutes. Dividing keeps 44,100 metres at exactly 44.1 km."""
    name: Text
    words: str


UNITS = {
    "km": Unit("distance", 1, 1, Text("kilometres", "quilômetros"), "kms?|quilo?metros?|kilomet(re|er|ro)s?"),
    "metres": Unit("distance", 1, 1000, Text("metres", "metros"), "m|mts?|met(re|er|ro)s?"),
    "miles": Unit("distance", 1.609344, 1, Text("miles", "milhas"), "mi|miles?|milhas?"),
    "minutes": Unit("time", 1, 1, Text("minutes", "minutos"), "mins?|minut[eo]s?"),
    "seconds": Unit("time", 1, 60, Text("seconds", "segundos"), "s|se[cg]s?|seconds?|segundos?"),
    "hours": Unit("time", 60, 1, Text("hours", "horas"), "h|hrs?|hs|hours?|horas?"),
}
_KINDS = {
    "distance": re.compile(r"dist|dista?n[ct]\w*|length|comprimento|extensa?o|quilometragem"),
    "time": re.compile(r"times?|tempos?|dur|durations?|dura(ca|co)?(o|es)|traveltime|tt"),
    "cost": re.compile(r"cost|custo|impedance|impeda?ncia|value|valor|freq|d"),
}
_PARTS = re.compile(r"entry|exit|access|egress|wait|ride|transfer|segment|departure|partida|chegada|arrival|text|shape")
_CROW = re.compile(r"reta|euclid\w*|straight|haversine|geod\w*|linear")
_WHOLE = re.compile(r"total|agg|p0?50")
_MOST_WORDS = 7


class Measure(NamedTuple):
    kind: str
    """ "distance", "time", or "cost" for one that may be either."""
    unit: str | None
    rank: int
    """Among columns of one kind, the highest is the trip itself."""


def unit_in(words: list[str]) -> str | None:
    named = {key for key, unit in UNITS.items() if any(re.fullmatch(unit.words, word) for word in words)}
    return named.pop() if len(named) == 1 else None


def measure_of(title: Cell) -> Measure | None:
    if not isinstance(title, str):
        return None
    words = fold(spaced(title[:200]).replace("R$", "reais ")).split()
    if len(words) > _MOST_WORDS or "reais" in words or any(map(_PARTS.fullmatch, words)):
        return None
    kind = next((kind for kind, pattern in _KINDS.items() if any(map(pattern.fullmatch, words))), None)
    unit = unit_in(words)
    if kind == "time" and unit == "metres":
        unit = "minutes"
    if unit and kind in (None, "cost"):
        # A lone letter is a unit only beside a word for what it measures.
        kind = UNITS[unit].kind if kind or unit_in([word for word in words if len(word) > 1]) else None
    if kind is None or (unit and UNITS[unit].kind != kind):
        return None
    rank = 2 * any(map(_WHOLE.fullmatch, words)) + bool(unit) - 4 * any(map(_CROW.fullmatch, words))
    return Measure(kind, unit, rank)


def measure_in_heading(line: str) -> Measure | None:
    """Of a line like "Tempo de viagem entre as sedes, em minutos"."""
    words = fold(line).split()
    unit = unit_in([word for word in words if len(word) > 2 or word == "km"])
    if unit:
        return Measure(UNITS[unit].kind, unit, 0)
    kinds = [kind for kind in ("distance", "time") if any(map(_KINDS[kind].fullmatch, words))]
    return (measure_of(line) or Measure(kinds[0], None, 0)) if len(kinds) == 1 else None
