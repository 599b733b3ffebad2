"""Script: a workbook on standard input, one sheet's cells on standard output.

A damaged workbook, or one cell far from the others, can make the native reader abort. It must not take the app along.
"""

import contextlib
import io
import marshal
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 2_000_000_000


def limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))


def plain(value: object) -> str | float:
    return float(value) if isinstance(value, int) else str(value)


def read(data: bytes, wanted: str | None, most_cells: int) -> tuple[list[str], str | None, list | None, list]:
    """The visible sheets, the one chosen (None if there is none), its rows (None if there are too many) and merges."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    for name in names:
        if wanted is not None and name.casefold() != wanted.casefold():
            continue
        sheet = book.get_sheet_by_name(name)
        if sheet.end is None:
            continue
        if (sheet.end[0] + 1) * (sheet.end[1] + 1) > most_cells:
            return names, name, None, []
        rows = sheet.to_python(skip_empty_area=False)
        rows = [[cell if type(cell) in (str, float) else plain(cell) for cell in row] for row in rows]
        merges = [
            each for each in sheet.merged_cell_ranges or () if each[0][0] < len(rows) and each[0][1] < len(rows[0])
        ]
        return names, name, rows, merges
    return names, None, [], []


if __name__ == "__main__":
    limit_memory()
    sys.stdout.buffer.write(marshal.dumps(read(*marshal.loads(sys.stdin.buffer.read()))))
