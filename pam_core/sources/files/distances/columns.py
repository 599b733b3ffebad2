"""Which columns of a list of pairs hold the origin, the destination, the distance and the time."""

from collections.abc import Sequence
from dataclasses import dataclass

from pam_core.errors import InputError
from pam_core.sources.files.cells import Cell, written
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.vocabulary.measures import Measure, measure_in_heading, measure_of
from pam_core.sources.files.vocabulary.titles import role_of
from pam_core.text import Text, fold, text

_QGIS_TITLES = ["inputid", "targetid"]
_ASKED = {
    "origin": Text("the city where each trip starts", "a cidade de origem de cada viagem"),
    "destination": Text("the city where each trip ends", "a cidade de destino de cada viagem"),
    "distance": Text("the distance or the time", "a distância ou o tempo"),
}


@dataclass(frozen=True)
class Stated:
    """What a file says about one set of its numbers."""

    title: str
    """Empty for a matrix."""
    unit: str | None = None
    customary: str | None = None
    """The unit in which the program that wrote the file works."""


@dataclass(frozen=True)
class PairColumns:
    origin: int
    destination: int
    measures: dict[str, int]
    """By kind: "distance" and "time", or else "cost", which may be either."""


def pair_columns(titles: list[Cell]) -> PairColumns | None:
    """Where origins come as both code and name, the code."""
    ends: dict[str, int] = {}
    measures: dict[str, tuple[int, int]] = {}
    for index, title in enumerate(titles[:60]):
        role = role_of(title)
        if role in ("origin", "destination"):
            if role not in ends or _names_a_code(title):
                ends[role] = index
        elif (found := measure_of(title)) and found.rank > measures.get(found.kind, (-9, 0))[0]:
            measures[found.kind] = found.rank, index
    if len(measures) > 1:
        measures.pop("cost", None)
    if len(ends) < 2 or not measures:
        return None
    return PairColumns(ends["origin"], ends["destination"], {kind: index for kind, (_, index) in measures.items()})


def picked_columns(titles: list[Cell], answers: Answers, remedy: Text) -> PairColumns:
    """Asks for the columns of a file whose titles are unknown."""
    left = {written(title): index for index, title in enumerate(titles[:60])}
    picked: list[int] = []
    for key, what in _ASKED.items():
        cause = text("Which column holds {what}?", "Qual coluna traz {what}?", what=what)
        fitting = [title for title in left if role_of(title) == key] or list(left)
        if not fitting:
            raise InputError(remedy)
        picked.append(left.pop(fitting[0] if len(fitting) == 1 else answers.pick(key, cause, fitting, remedy)))
    measure = measure_of(titles[picked[2]])
    return PairColumns(picked[0], picked[1], {measure.kind if measure else "cost": picked[2]})


def _names_a_code(title: Cell) -> bool:
    return any(role_of(word) == "id" for word in written(title).replace("_", " ").split())


def stated_in_pairs(titles: list[Cell], columns: PairColumns, headings: Sequence[str]) -> dict[str, tuple[int, Stated]]:
    from_qgis = [fold(written(titles[index])) for index in (columns.origin, columns.destination)] == _QGIS_TITLES
    stated = {}
    for kind, index in columns.measures.items():
        found = _measure(titles[index], kind, headings)
        customary = "metres" if from_qgis and kind == "distance" else None
        stated[found.kind] = index, Stated(written(titles[index]), found.unit, customary)
    return stated


def stated_in_matrix(corner: Cell, headings: Sequence[str]) -> tuple[str, Stated]:
    own = measure_of(corner)
    found = _measure(corner, own.kind if own else "cost", headings)
    return found.kind, Stated("", found.unit)


def _measure(title: Cell, kind: str, headings: Sequence[str]) -> Measure:
    """The title's own where it names a unit, and otherwise that of the headings."""
    if (own := measure_of(title)) and own.unit:
        return own
    found = [measure for measure in map(measure_in_heading, headings) if measure and kind in ("cost", measure.kind)]
    return max(found, key=lambda measure: bool(measure.unit), default=Measure(kind, None, 0))
