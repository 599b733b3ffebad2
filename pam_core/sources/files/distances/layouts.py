"""The trips that a distances file lists, as pairs or as a matrix, before they are matched to cities."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice

import numpy as np
from numpy.typing import NDArray

from pam_core.model.instance import MAX_CITIES
from pam_core.sources.files.cells import Cell, Record, cell_at, clean, filled, letter, on_line, written
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.numerals import Numerals, numeral, numerals
from pam_core.sources.files.decoding.sheet import NoTable, Sheet
from pam_core.sources.files.distances.columns import (
    PairColumns,
    Stated,
    pair_columns,
    picked_columns,
    stated_in_matrix,
    stated_in_pairs,
)
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.vocabulary.headings import Headings
from pam_core.sources.files.vocabulary.measures import measure_in_heading
from pam_core.sources.files.vocabulary.titles import role_of
from pam_core.text import Text

_CELLS_AT_ONCE = 30_000
_SEARCHED_LINES = 50
_NO_LAYOUT = Text(
    "No distances were found. Use the columns origin, destination and km, minutes or both, or a square table with the "
    "cities across the top and down the side.",
    "Não foram encontradas distâncias. Use as colunas origem, destino e km, minutos ou ambos, ou uma tabela quadrada "
    "com as cidades na primeira linha e na primeira coluna.",
)
_NO_MEASURE = Text("The column “km” or “minutes” is missing.", "Falta a coluna “km” ou “minutos”.")
_CLOCK = re.compile(r"(\d{1,3})(?::|h ?)([0-5]\d)(?::([0-5]\d)| ?min)?")
_NO_ROUTE = re.compile(r"(?i)sem (rota|estrada|acesso)|no ?route( found)?|unreachable|zero_results|<na>|\\n")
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
    """The columns and the numbers of each kind of measure."""


@dataclass
class Trips:
    stated: dict[str, Stated]
    is_matrix: bool = False
    says_flows: bool = False
    positions: dict[Cell, int] = field(default_factory=lambda: defaultdict(count().__next__))
    batches: list[Batch] = field(default_factory=list)
    problems: list[Text] = field(default_factory=list)

    @property
    def main(self) -> str:
        """The kind of measure that says whether a trip can be made."""
        return "distance" if "distance" in self.stated else next(iter(self.stated))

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
    for cells in heads:
        if columns := pair_columns(cells):
            return "cost" not in columns.measures or "cost" in written(cells[columns.measures["cost"]]).lower()
    side = {written(clean(cells[0])) for _, cells in opening[10:]}
    square = len(side) > 10 and any(side <= set(map(written, cells)) for cells in heads)
    return square and not _counts_something(_headings([cells for cells in heads if len(filled(cells)) == 1]))


def list_trips(opened: Sheet, answers: Answers) -> Trips:
    opening = opening_of(opened.records)
    cleaned = [list(map(clean, cells)) for _, cells in opening]
    limits.check(max(map(len, cleaned), default=0), limits.MAX_COLUMNS, limits.COLUMNS)
    for at, cells in enumerate(cleaned):
        titles = ["", *cells] if _has_row_numbers(cells, cleaned[at + 1 :]) else cells
        if columns := pair_columns(titles):
            stated = stated_in_pairs(titles, columns, [*opened.headings, *_headings(cleaned[:at])])
            return _list_pairs(chain(opening[at + 1 :], opened.records), columns, stated, len(titles))
    for at, cells in enumerate(cleaned[:-1]):
        # R writes no cell in the corner.
        below = cleaned[at + 1]
        lacks_corner = len(below) == len(cells) + 1 and _unmangled(cells[0], {below[0]}) == below[0]
        side = {cell for line in cleaned[at + 1 :] for cell in line[:1]}
        corner_cell: list[Cell] = [""] if lacks_corner else []
        titles = corner_cell + _as_down_the_side(cells, side)
        if corner := _matrix_corner(titles, cleaned[at + 1 :]):
            headings = [*opened.headings, *_headings(cleaned[:at])]
            kind, stated_here = stated_in_matrix(titles[0], headings)
            trips = Trips({kind: stated_here}, is_matrix=True, says_flows=_counts_something(headings))
            return _list_matrix(chain(opening[at + 1 :], opened.records), titles, corner, trips)
    at = next((at for at, cells in enumerate(cleaned) if len(filled(cells)) > 2), -1)
    if at < 0 or not opened.is_last:
        raise NoTable(_NO_LAYOUT, [_NO_MEASURE] if any(map(_names_both_ends, cleaned)) else [])
    has_header = numeral(filled(cleaned[at])[-1]) is None
    titles = [(has_header and cell) or f"({letter(index)})" for index, cell in enumerate(cleaned[at])]
    columns = picked_columns(titles, answers, _NO_LAYOUT)
    stated = stated_in_pairs(titles, columns, [*opened.headings, *_headings(cleaned[:at])])
    return _list_pairs(chain(opening[at + has_header :], opened.records), columns, stated, len(titles))


def _headings(lines: list[list[Cell]]) -> list[str]:
    return [" ".join(map(written, filled(cells))) for cells in lines]


def _counts_something(headings: list[str]) -> bool:
    about = Headings(headings)
    return (about.subject == "done" or bool(about.period)) and not any(map(measure_in_heading, headings))


def _has_row_numbers(titles: list[Cell], below: list[list[Cell]]) -> bool:
    """R's write.table numbers the rows, and gives that column no title."""
    numbers = [written(cells[0]) for cells in below if len(cells) == len(titles) + 1]
    return len(set(numbers)) == len(below) > 0 and all(map(str.isdecimal, numbers)) and numbers[0] == "1"


def _unmangled(title: Cell, side: set[Cell]) -> Cell:
    """R puts an X before a title that starts with a digit."""
    bare = title.removeprefix("X") if isinstance(title, str) else title
    return bare if bare in side and title not in side else title


def _as_down_the_side(titles: list[Cell], side: set[Cell]) -> list[Cell]:
    if all(_unmangled(title, side) == title for title in titles):
        return titles
    return [re.sub(r"^X(?=\d)", "", written(title)) for title in titles]


def _names_both_ends(titles: list[Cell]) -> bool:
    return {"origin", "destination"} <= set(map(role_of, titles[:60]))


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
    return not is_trip and not _names_both_ends(titles)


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
        limits.check(cell_count, limits.MAX_DISTANCE_CELLS, limits.CELLS)
        yield np.array(lines, np.int32), flat
        if len(trips.problems) > limits.MAX_LISTED:
            return


def _numbers(cells: list[Cell], kind: str, trips: Trips) -> Numerals:
    """With times on the clock, such as 1:30:00, and the words that routers write for no route."""
    found = numerals(cells)
    for position, cell in list(found.wrong.items()):
        if kind == "time" and (clock := _CLOCK.fullmatch(written(cell))):
            found.values[position] = 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60
            trips.stated[kind] = replace(trips.stated[kind], unit="minutes")
        elif not _NO_ROUTE.fullmatch(written(cell)):
            continue
        del found.wrong[position]
    # R5 and others write their largest integer.
    found.values[found.values == np.iinfo(np.int32).max] = np.inf
    return found


def _list_pairs(
    records: Iterator[Record], columns: PairColumns, stated: dict[str, tuple[int, Stated]], width: int
) -> Trips:
    trips = Trips({kind: what for kind, (_, what) in stated.items()})
    for lines, flat in _in_batches(records, width, trips):
        measures: dict[str, tuple[NDArray[np.int32], Numerals]] = {
            kind: (np.broadcast_to(np.int32(index), len(lines)), _numbers(flat[index::width], kind, trips))
            for kind, (index, _) in stated.items()
        }
        homes, sites = (trips.number(flat[index::width]) for index in (columns.origin, columns.destination))
        trips.batches.append(Batch(lines, homes, sites, measures))
    return trips


def _list_matrix(records: Iterator[Record], header: list[Cell], corner: tuple[int, int], trips: Trips) -> Trips:
    width, (side, start), kind = len(header), corner, trips.main
    sites, columns = trips.number(header[start:]), np.arange(start, width, dtype=np.int32)
    for lines, flat in _in_batches(records, width, trips):
        cells = list(chain.from_iterable(flat[at + start : at + width] for at in range(0, len(flat), width)))
        homes = trips.number(flat[side::width])
        measures = {kind: (np.tile(columns, len(lines)), _numbers(cells, kind, trips))}
        trips.batches.append(
            Batch(lines.repeat(len(sites)), homes.repeat(len(sites)), np.tile(sites, len(lines)), measures)
        )
    return trips
