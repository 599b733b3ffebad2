"""From bytes to numbered rows of cells, whatever the packing, encoding and separator."""

import codecs
import contextlib
import csv
import gzip
import html
import io
import lzma
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

from pam_core.errors import InputError
from pam_core.sources.files.cells import Cell, Record, quoted
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.aligned import aligned_rows
from pam_core.sources.files.decoding.web_page import lines_before, read_html
from pam_core.sources.files.decoding.workbook import read_workbook
from pam_core.sources.files.vocabulary.titles import role_of
from pam_core.text import Text, listing, text

Result = TypeVar("Result")

_MOST_SHEETS = 10
_SEPARATORS = ";\t,|"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_TWICE_ENCODED = re.compile("Ã[\xa1-\xbf]")
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_DECLARED_SEPARATOR = re.compile(r'"?sep=([;,|\t])"?[;,\t ]*[\r\n]', re.IGNORECASE)
_WRITTEN_BY_R = re.compile(r'("[^"\r\n]*" ){2,}"[^"\r\n]*"[\r\n]')
_UNPACKING_ERRORS = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

EMPTY = Text("The file is empty. Export or save it again.", "O arquivo está vazio. Exporte-o ou salve-o de novo.")
_DAMAGED = Text(
    "The file is damaged or was cut off. Download or save it again.",
    "O arquivo está danificado ou incompleto. Baixe-o ou salve-o de novo.",
)
_NOT_A_TABLE = Text(
    "This is not a table. Send a CSV or XLSX file; PDFs, images and documents cannot be read.",
    "Isto não é uma tabela. Envie um arquivo CSV ou XLSX; não é possível ler PDFs, imagens nem documentos.",
)


@dataclass(frozen=True)
class Sheet:
    records: Iterator[Record]
    """Cells as the file has them, not yet cleaned."""
    separator: str | None = None
    """None for a workbook."""
    sheets: tuple[str, ...] = ()
    notes: tuple[Text, ...] = ()
    headings: tuple[str, ...] = ()
    """What a web page says above its table."""
    is_last: bool = True
    """No other sheet will be tried, so a reader may ask about this one."""

    def runs_on(self, cells: list[Cell]) -> bool:
        """True if a quoted cell holds what looks like further rows, as when its quotation mark is not closed."""
        if self.separator is None:
            return False
        row_below = rf"[\r\n][^\r\n]*{re.escape(self.separator)} ?\"?-?[0-9]"
        return any(("\n" in cell or "\r" in cell) and re.search(row_below, cell) for cell in map(str, cells))


class NoTable(InputError):
    """The sheet holds nothing of the kind sought, though another sheet might."""


def read_sheet(data: bytes, sheet: str | None, read: Callable[[Sheet], Result]) -> Result:
    """Applies `read` to the sheet named or, passing over covers and instructions, to the first that it accepts."""
    opened = _open_sheet(data, sheet)
    if sheet is not None or len(opened.sheets) < 2:
        return read(opened)
    for other in (None, *opened.sheets[1:_MOST_SHEETS]):
        with contextlib.suppress(NoTable):
            return read(replace(_open_workbook(data, other, asked=False) if other else opened, is_last=False))
    return read(_open_sheet(data, None))


def _open_sheet(data: bytes, sheet: str | None) -> Sheet:
    """The content decides the format, since names are often wrong."""
    if data.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        return _open_workbook(data, sheet, asked=sheet is not None)
    content = _decode(data)
    headings: tuple[str, ...] = ()
    if re.match(r"\s*<(!doctype|html|table|meta|head|body|pre|div|\?xml)", content, re.IGNORECASE):
        start = re.search(r"<pre\b[^<>]*>", content, re.IGNORECASE)
        if not start:
            rows = read_html(content)
            if not rows:
                raise InputError(_NOT_A_TABLE)
            return Sheet(enumerate(rows, 1), headings=lines_before(content, content.lower().find("<tr")))
        headings = lines_before(content, start.start())
        inside = re.split("(?i)</pre>", content[start.end() :], maxsplit=1)[0]
        content = html.unescape(re.sub(r"</?[A-Za-z][^<>]*>", "", inside))
    limits.check(max(content.count("\n"), content.count("\r")), limits.MAX_LINES, limits.LINES)
    if declared := _DECLARED_SEPARATOR.match(content):
        separator = declared[1]
    elif _WRITTEN_BY_R.match(content):
        separator = " "
    elif lined_up := aligned_rows(content):
        return Sheet(enumerate(lined_up, 1), " ", headings=headings)
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fit(content[:200_000], mark))
    return Sheet(_records(content, separator), separator, headings=headings)


def _open_workbook(data: bytes, sheet: str | None, *, asked: bool) -> Sheet:
    names, name, rows, merges = read_workbook(data, sheet)
    if name is None:
        absent = text(
            "There is no sheet {sheet} with data. The sheets are {names}.",
            "Não há uma aba {sheet} com dados. As abas são {names}.",
            sheet=quoted(sheet or ""),
            names=listing(map(quoted, names)),
        )
        raise NoTable(absent if asked else EMPTY)
    for (top, column), (bottom, last) in merges:
        # A text merged down a column, such as a region's name, holds for each of its lines.
        if column == last and not {"id", "name"} & set(map(role_of, rows[top])) and isinstance(rows[top][column], str):
            for row in rows[top + 1 : bottom + 1]:
                row[column] = rows[top][column] if any(cell != "" for cell in row) else ""
    others = [quoted(other) for other in names if other != name]
    note = text(
        "Sheet {name} was read, and not {others}.",
        "Foi lida a aba {name}, e não {others}.",
        name=quoted(name),
        others=listing(others),
    )
    return Sheet(enumerate(rows, 1), None, tuple(names), (note,) if others and not asked else ())


def unpacked(data: bytes) -> bytes:
    limits.check_size(len(data))
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_UNPACKED_BYTES + 1)
            limits.check_unpacked_size(len(data))
        return _unzip(data) if data.startswith(b"PK\x03\x04") else data
    except InputError:
        raise
    except _UNPACKING_ERRORS as error:
        raise InputError(_DAMAGED) from error


def _unzip(data: bytes, *, nested: bool = False) -> bytes:
    """A workbook stays packed; an archive gives its only file. An archive in an archive is taken for a workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
        if "word/document.xml" in names and not nested:
            raise InputError(_NOT_A_TABLE)
        if nested or _WORKBOOK_PARTS.intersection(names):
            return data
        if len(names) != 1:
            raise InputError.saying(
                "The archive must hold exactly one file. Unpack it and send the table.",
                "O arquivo compactado deve conter um único arquivo. Descompacte-o e envie a tabela.",
            )
        with archive.open(names[0]) as member:
            content = member.read(limits.MAX_UNPACKED_BYTES)
    return _unzip(content, nested=True) if content.startswith(b"PK\x03\x04") else content


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    for offset, name in enumerate(("utf-16-be", "utf-16-le")):
        if encoding is None and data[offset:200:2].count(0) > len(data[:200]) / 3:
            encoding = name
    content = data.decode(encoding, "replace") if encoding else _decode_bytewise(data.removeprefix(codecs.BOM_UTF8))
    if not content or content.isspace():
        raise InputError(EMPTY)
    opening = content[:4000]
    if opening.startswith(("%PDF", "{\\rtf")) or len(_BINARY.findall(opening)) > 2 + len(opening) / 25:
        raise InputError(_NOT_A_TABLE)
    return content


def _decode_bytewise(data: bytes) -> str:
    """UTF-8 wherever it is valid and Windows-1252 elsewhere, as files edited on two systems need."""
    try:
        content = data.decode()
    except UnicodeDecodeError:
        mixed = data.decode(errors="surrogateescape")
        stray = len(mixed) - len(data.decode(errors="ignore"))
        mostly_stray = stray > 10 * (len(data) - len(mixed))
        return data.decode("cp1252", "replace") if mostly_stray else mixed.translate(_STRAY_BYTES)
    if _TWICE_ENCODED.search(content):
        with contextlib.suppress(UnicodeError):
            return content.encode("cp1252").decode()
    return content


def _fit(opening: str, separator: str) -> tuple[int, int]:
    """How many titles the separator reveals in one row, then how many rows it cuts to the same width."""
    try:
        rows = [cells for _, cells in islice(_records(opening, separator), 60) if len(cells) > 1]
    except InputError:
        return 0, 0
    titles = max((sum(role_of(cell) is not None for cell in cells[:12]) for cells in rows), default=0)
    return titles, max(Counter(map(len, rows)).values(), default=0)


def _records(content: str, separator: str) -> Iterator[Record]:
    # StringIO would hold four bytes a character.
    lines = io.TextIOWrapper(io.BytesIO(content.encode(errors="replace")), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells  # type: ignore[misc]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError.saying(
            "Line {line} has a cell that never ends. Look for a quotation mark that is not closed.",
            "A linha {line} tem uma célula que não termina. Procure aspas que não foram fechadas.",
            line=str(line),
        ) from error
