"""Single cells: cleaning them, comparing them and pointing at them."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from xlsxwriter.utility import xl_col_to_name

from pam_core.errors import InputError
from pam_core.text import Text, text

Cell = str | float
"""Text, or a number that a workbook stored as one."""

Record = tuple[int, list[Cell]]
"""A row's line number, from 1, and its cells."""

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b\u2060\ufeff]")
_GUARDED = re.compile(r"'+ ?[=+\-@]")
_LONGEST_QUOTE = 60


def clean(cell: Cell) -> Cell:
    """Without stray spaces, invisible marks or the apostrophe that guards against formulas."""
    if not isinstance(cell, str) or (cell.isascii() and cell.isalnum()):
        return cell
    tidy = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
    return tidy[1:].lstrip() if _GUARDED.match(tidy) else tidy


def guard(value: str, *, formulas: bool) -> str:
    """The inverse of `clean`. With `formulas`, also keeps a spreadsheet from running the text."""
    risky = formulas and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky or _GUARDED.match(value) else value


def written(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def cell_at(cells: list[Cell], column: int | None) -> Cell:
    return cells[column] if column is not None and column < len(cells) else ""


def filled(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def quoted(cell: Cell) -> str:
    value = written(cell)
    return f"“{value[:_LONGEST_QUOTE]}…”" if len(value) > _LONGEST_QUOTE else f"“{value}”"


def letter(column: int) -> str:
    return str(xl_col_to_name(column))


def in_cell(line: int, column: int, problem: Text) -> Text:
    cell = f"{letter(column)}{line}"
    return text("Cell {cell}: {problem}", "Célula {cell}: {problem}", cell=cell, problem=problem)


def on_line(line: int, problem: Text) -> Text:
    return text("Line {line}. {problem}", "Linha {line}. {problem}", line=str(line), problem=problem)


@contextmanager
def naming(file_name: str) -> Iterator[None]:
    """Put the file's name before the message of any InputError."""
    try:
        yield
    except InputError as error:
        if not file_name:
            raise
        error.message = text("{name}: {message}", "{name}: {message}", name=file_name, message=error.message)
        error.args = (error.message, *error.args[1:])
        raise
