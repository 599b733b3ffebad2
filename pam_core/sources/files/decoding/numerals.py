"""Numbers as people and programs write them. Only a cell like 1.234 or 1,234 can be read in two ways."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pam_core.errors import InputError
from pam_core.sources.files.cells import Cell, clean, in_cell, on_line, quoted
from pam_core.text import Text, text

Decimal = Literal[",", "."]

MISSING = {"", "..", "...", "x", "na", "n/a", "n/d", "nd", "nan", "null", "none", "#n/a", "#n/d"}
DASHES = {"-", "–", "—"}
_MINUS_SIGNS = str.maketrans("−–—", "---")
_TWO_WAYS = r"[1-9][0-9]{0,2}[.,][0-9]{3}"
_PLAIN = r"(?:[0-9]{1,30}(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
FOOTNOTE_MARK = re.compile(
    r"(?<=[0-9]) ?(\(([0-9]{1,2}|\*{1,3})\)|\*{1,3}|⁽?[⁰¹²³⁴⁵⁶⁷⁸⁹]+⁾?)$|^\([0-9*]{1,2}\) ?(?=[0-9])"
)
_SPACED = re.compile(r"[0-9]{1,3}( [0-9]{3}){1,9}([.,][0-9]*)?")
_GROUPED = {
    ",": re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3}){1,9}(,[0-9]*)?"),
    ".": re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3}){1,9}(\.[0-9]*)?"),
}
_IS_TWO_WAYS, _IS_PLAIN = re.compile(_TWO_WAYS), re.compile(_PLAIN)
_MOST_EXAMPLES = 5


class AmbiguousNumbers(InputError):
    """Nothing in the file tells whether 1.234 is a thousand or about one. Ask, and read again with `decimal`."""


@dataclass(frozen=True, slots=True)
class Numeral:
    value: float
    """NaN for a missing number. For a cell with two readings, the one with `mark` as the decimal mark."""
    mark: str = ""
    """The decimal mark that the cell shows or implies."""
    two_ways: bool = False

    def read(self, decimal: str | None) -> float:
        return float(round(self.value * 1000)) if self.two_ways and decimal != self.mark else self.value


def numeral(cell: Cell) -> Numeral | None:
    """A cleaned cell's number, or None if it has none. A dash is zero, as in TabNet and SIDRA."""
    if not isinstance(cell, str):
        return Numeral(cell) if math.isfinite(cell) else None
    digits = cell if cell.isdecimal() else FOOTNOTE_MARK.sub("", cell)
    digits = digits if digits.isascii() else unicodedata.normalize("NFKC", digits).translate(_MINUS_SIGNS)
    if digits.lower() in MISSING:
        return Numeral(math.nan)
    if digits == "-":
        return Numeral(0.0)
    sign = -1 if digits[0] == "-" else 1
    digits = digits[1:].lstrip() if digits[0] in "+-" else digits
    if _SPACED.fullmatch(digits):
        digits = "0" + digits.replace(" ", "")
    if _IS_PLAIN.fullmatch(digits):
        mark = "," if "," in digits else "." if "." in digits else ""
        return Numeral(sign * float(digits.replace(",", ".")), mark, bool(_IS_TWO_WAYS.fullmatch(digits)))
    for mark, pattern in _GROUPED.items():
        if pattern.fullmatch(digits):
            return Numeral(sign * float(digits.replace("." if mark == "," else ",", "").replace(",", ".")), mark)
    return None


def only(marks: set[str]) -> str | None:
    """The decimal mark, if the evidence shows exactly one."""
    shown = marks - {""}
    return shown.pop() if len(shown) == 1 else None


def ambiguous(places: Iterable[tuple[int, int, Cell]]) -> AmbiguousNumbers:
    """The error for cells given as (line, column, content)."""
    details = []
    for line, column, cell in islice(places, _MOST_EXAMPLES):
        digits = str(cell).strip()
        problem = text(
            "{cell} may be {whole}, or a number with three decimals.",
            "{cell} pode ser {whole} ou um número com três casas decimais.",
            cell=quoted(digits),
            whole=re.sub("[.,]", "", digits),
        )
        details.append(on_line(line, in_cell(line, column, problem)))
    message = Text(
        "Some numbers are ambiguous. Say whether the decimal mark is the comma or the point (--decimal comma or "
        "--decimal point), or write them with no thousands separator.",
        "Há números ambíguos. Informe se o separador decimal é a vírgula ou o ponto (--decimal comma ou "
        "--decimal point), ou escreva-os sem separador de milhar.",
    )
    return AmbiguousNumbers(message, details)


def not_a_number(cell: Cell) -> Text:
    return text(
        "{cell} is not a number. Write it in digits alone.",
        "{cell} não é um número. Escreva-o apenas com algarismos.",
        cell=quoted(cell),
    )


def negative(cell: Cell) -> Text:
    return text(
        "{cell} is negative. Write zero or more.", "{cell} é negativo. Escreva zero ou mais.", cell=quoted(cell)
    )


@dataclass(frozen=True)
class Numerals:
    """Many cells at once. Here a dash is a missing number, not zero, and "inf" is infinity."""

    values: NDArray[np.float64]
    two_ways: NDArray[np.uint8]
    """The code of the mark in a cell with two readings, and 0 elsewhere."""
    marks: set[str]
    """The decimal marks that the other cells show."""
    wrong: dict[int, Cell]
    """Cells that are not numbers, by position."""


def numerals(cells: Sequence[Cell]) -> Numerals:
    """As `numeral`, with the plain cells converted in bulk."""
    try:
        texts, stored = pa.array(cells, pa.string()), np.full(len(cells), np.nan)
    except pa.ArrowTypeError:
        texts = pa.array([cell if isinstance(cell, str) else "" for cell in cells], pa.string())
        stored = np.array([np.nan if isinstance(cell, str) else cell for cell in cells])
    texts = pc.ascii_trim_whitespace(texts)
    plain = pc.match_substring_regex(texts, f"^{_PLAIN}$")
    parsed = pc.cast(pc.replace_substring(pc.if_else(plain, texts, "nan"), ",", "."), pa.float64())
    is_plain, is_two_ways = _mask(plain), _mask(pc.match_substring_regex(texts, f"^{_TWO_WAYS}$"))
    found = Numerals(np.where(is_plain, parsed.to_numpy(), stored), np.zeros(len(cells), np.uint8), set(), {})
    for mark in ",.":
        has_mark = is_plain & _mask(pc.match_substring(texts, mark))
        found.two_ways[has_mark & is_two_ways] = ord(mark)
        if (has_mark & ~is_two_ways).any():
            found.marks.add(mark)
    for position in np.flatnonzero(~is_plain & _mask(pc.not_equal(texts, ""))).tolist():
        _read_unusual(found, position, clean(cells[position]))
    return found


def _mask(flags: pa.Array) -> NDArray[np.bool_]:
    return flags.to_numpy(zero_copy_only=False)


def _read_unusual(found: Numerals, position: int, cell: Cell) -> None:
    if cell in DASHES:
        return
    read = Numeral(math.inf) if str(cell).lower() in ("inf", "infinity", "infinito", "∞") else numeral(cell)
    if read is None:
        found.wrong[position] = cell
        return
    found.values[position] = read.value
    if read.two_ways:
        found.two_ways[position] = ord(read.mark)
    else:
        found.marks.add(read.mark)
