"""Excel and OpenDocument workbooks."""

import marshal
import subprocess
import sys
from pathlib import Path

from pam_core.errors import InputError
from pam_core.sources.files.cells import Cell
from pam_core.sources.files.decoding import limits
from pam_core.text import Text

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of its first cell, and of its last."""
_SCRIPT = Path(__file__).with_name("workbook_process.py")
_MOST_SECONDS = 60
UNREADABLE = Text(
    "The workbook could not be opened. It may be damaged, protected by a password, or have a stray cell far from the "
    "table. Copy the table into a new workbook and save it as XLSX or CSV.",
    "Não foi possível abrir a planilha. Ela pode estar danificada, protegida por senha ou ter uma célula solta longe "
    "da tabela. Copie a tabela para uma planilha nova e salve como XLSX ou CSV.",
)


def read_workbook(data: bytes, wanted: str | None) -> tuple[list[str], str | None, list[list[Cell]], list[Merge]]:
    """The names of the sheets, the one read (`wanted`, or the first that is not empty), its rows and merges."""
    request = marshal.dumps((data, wanted, limits.MAX_WORKBOOK_CELLS))
    try:
        command = [sys.executable, "-P", str(_SCRIPT)]
        answer = subprocess.run(command, input=request, capture_output=True, timeout=_MOST_SECONDS, check=True)
    except (subprocess.SubprocessError, OSError) as error:
        raise InputError(UNREADABLE) from error
    names, name, rows, merges = marshal.loads(answer.stdout)
    if rows is None:
        raise limits.too_large(limits.MAX_WORKBOOK_CELLS, limits.CELLS)
    return names, name, rows, merges
