"""A table in one language, for pages, spreadsheets and reports alike."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeVar

from pam_core.text import Language, Text, number

Cell = str | int | float | Decimal | date | None
Row = list[Cell | Text]
T = TypeVar("T")
Columns = dict[Text, Callable[[T], Cell | Text]]
"""Each column's title, and the function that gives an item's cell in it."""


@dataclass(frozen=True)
class Table:
    """Counts are ints; trips and percentages are floats with one decimal; reais are Decimals, with two."""

    title: str
    columns: list[str]
    rows: list[list[Cell]]

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float | Decimal) for row in self.rows)

    def without(self, *titles: str) -> "Table":
        kept = [index for index, column in enumerate(self.columns) if column not in titles]
        return Table(self.title, [self.columns[i] for i in kept], [[row[i] for i in kept] for row in self.rows])


def written(cell: Cell, language: Language) -> str:
    """The cell as text, in the number and date formats of the language."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, date):
        return cell.strftime("%d/%m/%Y" if language == "pt" else "%Y-%m-%d")
    if isinstance(cell, Decimal):
        return number(float(cell), language, 2)
    return number(cell, language, 1 if isinstance(cell, float) else 0)


def make_table(language: Language, title: Text, columns: list[Text], rows: Sequence[Sequence[Cell | Text]]) -> Table:
    def plain(cell: Cell | Text) -> Cell:
        if isinstance(cell, Text):
            return cell(language)
        return round(cell, 1) if isinstance(cell, float) else cell

    return Table(title(language), [column(language) for column in columns], [list(map(plain, row)) for row in rows])


def tabulate(language: Language, title: Text, items: Iterable[T], columns: Columns[T]) -> Table:
    """A table with a row for each item."""
    return make_table(language, title, list(columns), [[cell(item) for cell in columns.values()] for item in items])


def covered_percent(served: int, demand: int) -> float:
    """Rounded down, so that 100 means everyone."""
    return 1000 * served // demand / 10 if demand else 100.0
