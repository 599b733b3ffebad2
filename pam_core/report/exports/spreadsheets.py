"""Tables as CSV and XLSX files that Excel in Brazilian Portuguese opens with no import step."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

import xlsxwriter

from pam_core.report.document import Document
from pam_core.report.tables import Cell, Table, make_table, written
from pam_core.text import Language, Text

_FORMULA_STARTS = ("=", "+", "-", "@")
_WIDEST_COLUMN = 60
# Excel refuses these in the name of a sheet, and an apostrophe at its end.
_SHEET_SYMBOLS, _LONGEST_SHEET_NAME = re.compile(r"[\[\]:*?/\\]"), 31


def csv_file(table: Table) -> bytes:
    """Semicolons, decimal commas and a byte-order mark, whatever the language of the words."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=";")
    writer.writerow(table.columns)
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    return buffer.getvalue().encode("utf-8-sig")


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        # The apostrophe keeps Excel from running a name as a formula.
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
    if isinstance(cell, date):
        return written(cell, "pt")
    return "" if cell is None else str(cell).replace(".", ",")


def workbook_file(tables: Iterable[Table], language: Language) -> bytes:
    """A sheet for each table."""
    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as workbook:
        for table in tables:
            _add_sheet(workbook, table, language)
    return buffer.getvalue()


def _add_sheet(workbook: xlsxwriter.Workbook, table: Table, language: Language) -> None:
    sheet = workbook.add_worksheet(_SHEET_SYMBOLS.sub(" ", table.title)[:_LONGEST_SHEET_NAME].rstrip("'"))
    formats = {
        int: workbook.add_format({"num_format": "#,##0", "valign": "top"}),
        float: workbook.add_format({"num_format": "#,##0.0", "valign": "top"}),
        Decimal: workbook.add_format({"num_format": "#,##0.00", "valign": "top"}),
        date: workbook.add_format({"num_format": "dd/mm/yyyy" if language == "pt" else "yyyy-mm-dd", "valign": "top"}),
        str: workbook.add_format({"num_format": "@", "text_wrap": True, "valign": "top"}),
    }
    sheet.write_row(0, 0, table.columns, workbook.add_format({"bold": True, "bottom": 1}))
    for line, row in enumerate(table.rows, start=1):
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                sheet.write_string(line, column, cell, formats[str])
            elif isinstance(cell, date):
                sheet.write_datetime(line, column, cell, formats[date])
            elif isinstance(cell, Decimal):
                sheet.write_number(line, column, float(cell), formats[Decimal])
            elif cell is not None:
                sheet.write_number(line, column, cell, formats[float if isinstance(cell, float) else int])
    for column, title in enumerate(table.columns):
        widest = max([len(title) + 3, *(len(written(row[column], language)) for row in table.rows)])
        sheet.set_column(column, column, min(widest + 2, _WIDEST_COLUMN))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)


def about_table(document: Document, language: Language) -> Table:
    """A sheet with the answer, its assumptions and its sources, so that a workbook can be read alone."""
    lines = [
        (Text("Question", "Pergunta"), document.question),
        *((Text("Answer", "Resposta"), sentence) for sentence in (document.headline, *document.answer)),
        (Text("Proof", "Prova"), document.proof),
        (Text("Estimates", "Estimativas"), document.estimates),
        *((Text("Action", "Ação"), action) for action in document.actions),
        *((Text("Worth noting", "Ponto de atenção"), finding) for finding in document.findings),
        *((section.title, paragraph) for section in document.sections for paragraph in section.paragraphs),
        *((figure.label, figure.value) for figure in document.assumptions),
        *((Text("Source", "Fonte"), source) for source in document.sources),
    ]
    columns = [Text("Item", "Item"), Text("Description", "Descrição")]
    rows = [[label, value] for label, value in lines if value]
    return make_table(language, Text("About this plan", "Sobre este plano"), columns, rows)
