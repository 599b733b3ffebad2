"""The trips that a distances file lists, as pairs or as a matrix, before they are matched to cities."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, count, islice

import numpy as np
from numpy.typing import NDArray

from pam_core.model.instance import MAX_CITIES
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.cells import Cell, Record, cell_at, clean, filled, on_line, written
from pam_core.sources.files.decoding.numerals import Numerals, numeral, numerals
from pam_core.sources.files.decoding.sheet import NoTable
from pam_core.sources.files.vocabulary.titles import role_of
from pam_core.text import Text

_CELLS_AT_ONCE = 30_000
_SEARCHED_LINES = 50
_NO_LAYOUT = Text(
    "No distances were found. Use the columns origin, destination, km (and minutes, if known), or a square table with "
    "the cities across the top and down the side.",
    "Não foram encontradas distâncias. Use as colunas origem, destino, km (e minutos, se houver) ou uma tabela "
    "quadrada com as cidades na primeira linha e na primeira coluna.",
)
_TIMES_ONLY = Text(
    "The matrix holds minutes, not km. For times, use the columns origin, destination, km and minutes.",
    "A matriz tem minutos, e não km. Para tempos, use as colunas origem, destino, km e minutos.",
)
_LABELS = ("id", "name", "state")
_TOO_MANY_CELLS = Text(
    "It has more cells than the header. With commas between cells, write decimals with a point.",
    "Tem mais células que o cabeçalho. Com vírgulas entre as células, escreva os decimais com ponto.",
)


@dataclass
class Batch:
    """Some trips. `homes` and `sites` are positions in `Trips.labels`."""

    lines: NDArray[np.int32]
    homes: NDArray[np.int32]
    sites: NDArray[np.int32]
    measures: dict[str, tuple[NDArray[np.int32], Numerals]]
    """The columns and the numbers of "km" and, if given, of "minutes"."""


@dataclass
class Trips:
    is_matrix: bool = False
    positions: dict[Cell, int] = field(default_factory=lambda: defaultdict(count().__next__))
    batches: list[Batch] = field(default_factory=list)
    problems: list[Text] = field(default_factory=list)

    @property
    def labels(self) -> list[str]:
        return [written(clean(cell)) for cell in self.positions]

    def number(self, labels: list[Cell]) -> NDArray[np.int32]:
        numbered = np.fromiter(map(self.positions.__getitem__, labels), np.int32, len(labels))
        if len(self.positions) > limits.MAX_LABELS:
            raise limits.too_large(MAX_CITIES, limits.CITIES)
        return numbered


def opening_of(records: Iterator[Record]) -> list[Record]:
    """Takes the first lines that are not empty."""
    return list(islice((record for record in records if any(clean(cell) != "" for cell in record[1])), _SEARCHED_LINES))


def plainly_trips(opening: list[Record]) -> bool:
    """True under a header of pairs, or where many labels down the side are those across the top."""
    heads = [list(map(clean, cells[: limits.MAX_COLUMNS])) for _, cells in opening[:10]]
    side = {written(clean(cells[0])) for _, cells in opening[10:]}
    square = len(side) > 10 and any(side <= set(map(written, cells)) for cells in heads)
    return square or any(map(_pair_columns, heads))


def list_trips(records: Iterator[Record]) -> Trips:
    opening = opening_of(records)
    cleaned = [list(map(clean, cells)) for _, cells in opening]
    if any(len(cells) > limits.MAX_COLUMNS for cells in cleaned):
        raise limits.too_large(limits.MAX_COLUMNS, limits.COLUMNS)
    for at, cells in enumerate(cleaned):
        if columns := _pair_columns(cells):
            return _list_pairs(chain(opening[at + 1 :], records), columns, len(cells))
    for at, cells in enumerate(cleaned[:-1]):
        # R writes no cell in the corner.
        corner_cell: list[Cell] = (
            [""] if len(cleaned[at + 1]) == len(cells) + 1 and cleaned[at + 1][0] == cells[0] else []
        )
        if corner := _matrix_corner(corner_cell + cells, cleaned[at + 1 :]):
            if role_of(cells[0]) == "minutes":
                raise NoTable(_TIMES_ONLY)
            return _list_matrix(chain(opening[at + 1 :], records), corner_cell + opening[at][1], corner)
    raise NoTable(_NO_LAYOUT, _doubts_about_header(cleaned))


def _pair_columns(titles: list[Cell]) -> dict[str, int] | None:
    """Where origins come as both code and name, the code."""
    columns: dict[str, int] = {}
    for index, title in enumerate(titles[:60]):
        role = role_of(title)
        if role and (role not in columns or (role in ("origin", "destination") and _names_a_code(title))):
            columns[role] = index
    return columns if {"origin", "destination", "km"} <= columns.keys() else None


def _names_a_code(title: Cell) -> bool:
    return any(role_of(word) == "id" for word in written(title).replace("_", " ").split())


def _doubts_about_header(lines: list[list[Cell]]) -> list[Text]:
    for cells in lines:
        if {"origin", "destination"} <= set(map(role_of, cells[:60])):
            return [Text("The column “km” is missing.", "Falta a coluna “km”.")]
    return []


def _matrix_corner(titles: list[Cell], below: list[list[Cell]]) -> tuple[int, int] | None:
    """If `titles` head a matrix, its column of labels and its first column of distances."""
    rows = [cells for cells in below if len(filled(cells)) > 1]
    for side in range(min(3, len(titles) - 1)):
        labels = {written(cell_at(cells, side)) for cells in rows} - {""}
        names = [written(cell) for cell in titles]
        sites = (at for at in range(side + 1, len(names)) if names[at] in labels or role_of(names[at]) not in _LABELS)
        start = next(sites, len(names))
        across = [name for name in names[start:] if name]
        values = filled([cell for cells in rows[:3] for cell in cells[start : start + 50]])
        # The two sides may name the cities differently, by code and by name.
        unlike_sides = len(across) > 1 and len(across) >= len(labels) and not any(map(role_of, across[:60]))
        is_header = names[side] not in labels and (labels.intersection(across) or unlike_sides)
        if is_header and 3 * sum(numeral(cell) is not None for cell in values) > 2 * len(values) and _no_pair(titles):
            return side, start
    return None


def _no_pair(titles: list[Cell]) -> bool:
    """False for a first line of pairs, with or without a header."""
    is_trip = len(titles) < 5 and titles[0] not in ("", "0", 0.0) and re.fullmatch("[0-9]+", written(titles[0]))
    return not is_trip and not {"origin", "destination"} <= set(map(role_of, titles[:60]))


def _in_batches(records: Iterator[Record], width: int, trips: Trips) -> Iterator[tuple[NDArray[np.int32], list[Cell]]]:
    """Line numbers, and the cells of those lines end to end, `width` to a line."""
    cell_count = 0
    while True:
        lines: list[int] = []
        flat: list[Cell] = []
        for line, cells in islice(records, max(1, _CELLS_AT_ONCE // width)):
            if len(cells) != width:
                if any(clean(cell) != "" for cell in cells[width:]):
                    trips.problems.append(on_line(line, _TOO_MANY_CELLS))
                    cells = []
                cells = [*cells[:width], *[""] * (width - len(cells))]
            lines.append(line)
            flat += cells
        if not lines:
            return
        cell_count += len(flat)
        if cell_count > limits.MAX_DISTANCE_CELLS:
            raise limits.too_large(limits.MAX_DISTANCE_CELLS, limits.CELLS)
        yield np.array(lines, np.int32), flat
        if len(trips.problems) > limits.MAX_LISTED:
            return


def _list_pairs(records: Iterator[Record], columns: dict[str, int], width: int) -> Trips:
    trips = Trips()
    for lines, flat in _in_batches(records, width, trips):
        measures: dict[str, tuple[NDArray[np.int32], Numerals]] = {
            role: (np.broadcast_to(np.int32(columns[role]), len(lines)), numerals(flat[columns[role] :: width]))
            for role in ("km", "minutes")
            if role in columns
        }
        homes, sites = (trips.number(flat[columns[role] :: width]) for role in ("origin", "destination"))
        trips.batches.append(Batch(lines, homes, sites, measures))
    return trips


def _list_matrix(records: Iterator[Record], header: list[Cell], corner: tuple[int, int]) -> Trips:
    trips, width, (side, start) = Trips(is_matrix=True), len(header), corner
    sites, columns = trips.number(header[start:]), np.arange(start, width, dtype=np.int32)
    for lines, flat in _in_batches(records, width, trips):
        cells = list(chain.from_iterable(flat[at + start : at + width] for at in range(0, len(flat), width)))
        homes = trips.number(flat[side::width])
        km = (np.tile(columns, len(lines)), numerals(cells))
        trips.batches.append(
            Batch(lines.repeat(len(sites)), homes.repeat(len(sites)), np.tile(sites, len(lines)), {"km": km})
        )
    return trips
