"""Small files for the readers' tests. The municipalities are real and every number is made up."""

import io

import pytest
import xlsxwriter

from pam_core.errors import InputError
from pam_core.sources.files import read_table

OURO_PRETO, MARIANA, ITABIRITO = "3146107", "3140001", "3131901"


def table_of(content, **options):
    return read_table(content if isinstance(content, bytes) else content.encode(), "file", **options)


def numbers(table):
    return {row.id: list(row.values.values()) for row in table.rows}


def lost(table):
    return {line.line: line.reason.en for line in table.lost}


def said(notes):
    return "\n".join(note.en for note in notes)


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    assert caught.value.message.pt != caught.value.message.en
    return str(caught.value)


def workbook(*sheets, merges=()):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "strings_to_formulas": False}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for cells in merges:
                sheet.merge_range(cells, "")
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    return output.getvalue()
