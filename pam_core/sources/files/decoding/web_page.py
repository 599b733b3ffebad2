"""Saved web pages, and pages saved under a workbook's name."""

import html
import re
from html.parser import HTMLParser

from pam_core.errors import InputError
from pam_core.sources.files.cells import Cell
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.workbook import UNREADABLE

_LINE_BREAKS = re.compile(r"(?i)</?(br|p|div|h\d|title|tr|td|li|center|caption|body)\b[^<>]*>")
_LONGEST_OPENING = 20_000


class _TableParser(HTMLParser):
    """Collects table rows. TabNet leaves its tags unclosed, so only an opening tag starts a cell."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[list[str]]] = []
        self.cell: list[str] | None = None
        self.cell_count = 0
        self.taken_until: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self.cell = None
        elif tag in ("td", "th") and self.rows:
            self._open_cell(*(_span(dict(attrs).get(name)) for name in ("colspan", "rowspan")))
        elif tag == "br":
            self.handle_data(" ")

    def _open_cell(self, columns: int, rows: int) -> None:
        row = self.rows[-1]
        before = len(row)
        while self.taken_until.get(len(row), 0) > len(self.rows):
            row.append([])
        self.taken_until.update(dict.fromkeys(range(len(row), len(row) + columns), len(self.rows) + rows))
        self.cell = []
        row += [self.cell, *([] for _ in range(columns - 1))]
        self.cell_count += len(row) - before
        limits.check(self.cell_count, limits.MAX_TABLE_CELLS, limits.CELLS)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.cell = None

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.cell.append(data)


def _span(value: str | None) -> int:
    return max(1, int(value)) if value and value.isdecimal() and len(value) < 4 else 1


def read_html(page: str) -> list[list[Cell]]:
    parser = _TableParser()
    try:
        parser.feed(page)
        parser.close()
    except InputError:
        raise
    except (AssertionError, ValueError) as error:  # How the standard parser refuses broken markup.
        raise InputError(UNREADABLE) from error
    return [[" ".join("".join(cell).split()) for cell in row] for row in parser.rows]


def lines_before(page: str, end: int) -> tuple[str, ...]:
    """The text above a table, where TabNet states its filters and period."""
    opening = re.sub(r"(?is)<(script|style)\b.*?(</\1>|$)", "", page[: min(end, _LONGEST_OPENING)])
    plain = html.unescape(re.sub(r"<[^<>]*>", "", _LINE_BREAKS.sub("\n", opening)))
    return tuple(" ".join(line.split()) for line in plain.splitlines() if line.strip())
