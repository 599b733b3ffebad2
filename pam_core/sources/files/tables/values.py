"""The numbers of a block's lines: which columns hold them, which decimal mark they use, and what is wrong."""

import math
import re
from dataclasses import dataclass
from functools import cache

from pam_core.sources.files.cells import Cell, Record, cell_at, in_cell, quoted
from pam_core.sources.files.decoding.numerals import (
    FOOTNOTE_MARK,
    Numeral,
    negative,
    not_a_number,
    numeral,
    only,
)
from pam_core.sources.files.tables.header import Block, Column
from pam_core.sources.files.vocabulary.titles import ages_in, counts_people, is_ratio, may_be_negative
from pam_core.text import Text, text

_COUNTS = ("demand", "units", "capacity", "population", "done", "resident_exams", "private_plans")
_COORDINATES = ("lat", "lon")
_TRIPS = ("km", "minutes")
_FRACTIONS = (*_COORDINATES, "sus_share", "weight")
_NUMERIC = (*_COUNTS, *_FRACTIONS, *_TRIPS, "candidate")
YES_OR_NO = {
    **dict.fromkeys(("sim", "s", "yes", "y", "true", "verdadeiro"), 1.0),
    **dict.fromkeys(("não", "nao", "n\ufffdo", "no", "n", "false", "falso"), 0.0),
}


@dataclass(frozen=True)
class Style:
    """What is known about the decimal mark before any cell is seen."""

    decimal: str | None
    """Stated by the user, or fixed by the program that wrote the file."""
    separator: str | None
    presumed: str | None = None
    """The publisher's usual mark, which a spreadsheet may have changed since."""

    def for_trips(self, mark: str) -> str | None:
        """Trips rarely pass a thousand, so 12.345 between commas and 12,345 between semicolons are decimals."""
        return mark if (self.separator, mark) in ((",", "."), (";", ",")) else None


class ValueReader:
    def __init__(self, block: Block, lines: list[Record], total: list[Cell], style: Style) -> None:
        """`lines` are those that count toward `total`, which is empty if the block has none."""
        self.style = style
        self.numeral = cache(_numeral_or_answer)
        distinct = {
            column: {cell_at(cells, column.index) for _, cells in lines}
            for column in block.columns
            if column.role is None or column.role in _NUMERIC
        }
        self.columns = [column for column, cells in distinct.items() if self._is_numeric(column, cells)]
        self.notes = [
            text(
                "Column {title} is mostly text, so its numbers were not read.",
                "A coluna {title} é quase toda de texto, e seus números não foram lidos.",
                title=quoted(column.title),
            )
            for column, cells in distinct.items()
            if column not in self.columns and any(any(map(str.isdigit, str(cell))) and numeral(cell) for cell in cells)
        ]
        self.marks = {
            column: {read.mark for read in map(self.numeral, distinct[column]) if read and not read.two_ways}
            for column in self.columns
        }
        for column in self.columns if total else ():
            cells = [cell_at(cells, column.index) for _, cells in lines]
            self.marks[column] |= self._shown_by_total(cells, cell_at(total, column.index))
        for column in self.columns:
            if _is_count(column) and not only(self.marks[column]):
                self.marks[column] |= _shown_by_whole_numbers(distinct[column])
        self.answers = {
            column for column in self.columns if not any(numeral(cell) for cell in distinct[column] - {"", "..."})
        }
        self.decimal = {column: self._decimal_of(column) for column in self.columns}
        # A cities table may carry columns of its own, which must not cost it a row.
        self.optional = {
            column
            for column in self.columns
            if column.role is None and "demand" in block.position and not ages_in(column.title)
        }
        # Coordinates under unknown titles are negative nearly everywhere.
        self.signed = {
            column
            for column in self.columns
            if column.role in _COORDINATES
            or may_be_negative(column.title)
            or (column.role is None and _are_degrees(distinct[column]))
        }
        self.undecided: list[tuple[int, int, Cell]] = []

    def _is_numeric(self, column: Column, cells: set[Cell]) -> bool:
        given = [cell for cell in cells if cell != ""]
        numbers = sum(self.numeral(cell) is not None for cell in given)
        return column.role is not None or (numbers > 0 and 2 * numbers >= len(given))

    def _shown_by_total(self, cells: list[Cell], total: Cell) -> set[str]:
        """The decimal mark, if the column adds up under only one."""
        stated = self.numeral(total)
        if stated is None or math.isnan(stated.value):
            return set()
        parts = [read for read in map(self.numeral, cells) if read and not math.isnan(read.value)]
        fitting = {mark for mark in ",." if math.isclose(sum(read.read(mark) for read in parts), stated.read(mark))}
        return fitting if len(fitting) == 1 else set()

    def _decimal_of(self, column: Column) -> str | None:
        if decimal := self.style.decimal or self.style.presumed or only(self.marks[column]):
            return decimal
        # Coordinates are often pasted in with points, so their points say nothing of the other columns.
        others = [marks - {"."} if other.role in _FRACTIONS else marks for other, marks in self.marks.items()]
        return only(set().union(*others))

    def read(self, line: int, cells: list[Cell]) -> tuple[dict[str, float | None], list[Text]]:
        """The line's numbers, and each reason for not using them."""
        values: dict[str, float | None] = {}
        problems = []
        for column in self.columns:
            cell = cell_at(cells, column.index)
            read = _percentage(cell) if column.role == "sus_share" and str(cell).endswith("%") else self.numeral(cell)
            if _is_answer(cell) and column.role != "candidate" and (column.role or column not in self.answers):
                read = None
            value = None if read is None else self._value(line, column, cell, read)
            values[column.title] = value
            if column not in self.optional and (problem := _problem(column, cell, read, value, column in self.signed)):
                problems.append(in_cell(line, column.index, problem))
        return values, problems

    def _value(self, line: int, column: Column, cell: Cell, read: Numeral) -> float | None:
        value = read.value
        if math.isnan(value) or (cell == "-" and column.role in _COORDINATES):
            return None
        if read.two_ways and column.role not in _FRACTIONS:
            decimal = self._decimal_for(column, read.mark)
            if decimal is None and column not in self.optional:
                self.undecided.append((line, column.index, cell))
            if decimal is None:
                return None
            value = read.read(decimal)
        return int(value) if value.is_integer() and abs(value) < 2**53 else value

    def _decimal_for(self, column: Column, mark: str) -> str | None:
        decimal = self.decimal[column]
        if decimal is None and column.role in _TRIPS:
            return self.style.for_trips(mark)
        # Only the user or the column itself is ground enough to read 1.078 exams as one exam.
        may_count = _is_count(column) or (self.style.presumed and not is_ratio(column.title))
        if may_count and decimal == mark and not self.style.decimal:
            return only(self.marks[column])
        return decimal


def _are_degrees(cells: set[Cell]) -> bool:
    return 2 * sum(bool(re.fullmatch(r"-\d\d?[.,]\d+", str(cell))) for cell in cells if str(cell) < ".") > max(
        len(cells), 2
    )


def _is_count(column: Column) -> bool:
    return column.role in _COUNTS or (counts_people(column.title) and not is_ratio(column.title))


def _shown_by_whole_numbers(cells: set[Cell]) -> set[str]:
    """A count like 548.952 is whole where it is text for its footnote, or amid a workbook's whole numbers."""
    read = {cell: found for cell in cells if (found := numeral(cell))}
    stored = [cell for cell in read if not isinstance(cell, str)]
    if any(cell % 1 for cell in stored):
        return set()
    marks = {
        found.mark for cell, found in read.items() if found.two_ways and (stored or FOOTNOTE_MARK.search(str(cell)))
    }
    return {",", "."} - marks if marks else set()


def _percentage(cell: Cell) -> Numeral | None:
    read = numeral(str(cell).removesuffix("%").strip())
    return read and Numeral(round(read.value / 100, 10), read.mark)


def _is_answer(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in YES_OR_NO


def _numeral_or_answer(cell: Cell) -> Numeral | None:
    return Numeral(YES_OR_NO[str(cell).lower()]) if _is_answer(cell) else numeral(cell)


def _problem(column: Column, cell: Cell, read: Numeral | None, value: float | None, is_signed: bool) -> Text | None:
    if column.role == "candidate":
        # "x" is a tick to some and a hidden value to others.
        if read is None or value not in (None, 0, 1) or cell in ("x", "X"):
            return text("{cell} should be yes or no.", "{cell} deveria ser sim ou não.", cell=quoted(cell))
    elif read is None:
        return not_a_number(cell)
    elif value is not None and value < 0 and not is_signed:
        return negative(cell)
    return None
