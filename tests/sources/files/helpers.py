"""Small files for the readers' tests. The municipalities are real and every number is made up."""

import io
from pathlib import Path

import pytest
import xlsxwriter

from pam_core.errors import InputError
from pam_core.sources.files import Unanswered, read_table

OURO_PRETO, MARIANA, ITABIRITO = "3146107", "3140001", "3131901"


FAULTS = Path(__file__).with_name("faults")


def fault(name):
    """A file of a kind that is easy to misread."""
    return (FAULTS / name).read_bytes()


def question(function, *arguments, **options):
    with pytest.raises(Unanswered) as caught:
        function(*arguments, **options)
    doubt = caught.value.doubt
    assert f"--answer {doubt.key}=" in str(caught.value)
    assert doubt.cause.pt != doubt.cause.en
    assert doubt.likely or doubt.remedy or len(doubt.readings) > 1
    return doubt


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
