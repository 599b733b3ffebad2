"""Tables as CSV and XLSX files that Excel in Brazilian Portuguese opens with no import step."""

import csv
import io

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from pam_core.questions.asking import question_of
from pam_core.report import assumptions, words
from pam_core.report.plans import changes, narrative
from pam_core.report.plans.outcome import Outcome
from pam_core.report.tables import Cell, Table, all_tables, written
from pam_core.text import Language, Text

_FORMULA_STARTS = ("=", "+", "-", "@")
_WIDEST_COLUMN = 60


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
    return "" if cell is None else str(cell).replace(".", ",")


def xlsx_file(outcome: Outcome, language: Language, today: Outcome | None = None) -> bytes:
    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as workbook:
        for table in [*all_tables(outcome, language, today), _summary(outcome, language, today)]:
            _fill(workbook, workbook.add_worksheet(table.title), table, language)
    return buffer.getvalue()


def _fill(workbook: xlsxwriter.Workbook, sheet: Worksheet, table: Table, language: Language) -> None:
    formats = {
        int: workbook.add_format({"num_format": "#,##0", "valign": "top"}),
        float: workbook.add_format({"num_format": "#,##0.0", "valign": "top"}),
        str: workbook.add_format({"num_format": "@", "text_wrap": True, "valign": "top"}),
    }
    sheet.write_row(0, 0, table.columns, workbook.add_format({"bold": True, "bottom": 1}))
    for line, row in enumerate(table.rows, start=1):
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                sheet.write_string(line, column, cell, formats[str])
            elif cell is not None:
                sheet.write_number(line, column, cell, formats[float if isinstance(cell, float) else int])
    for column, title in enumerate(table.columns):
        widest = max([len(title) + 3, *(len(written(row[column], language)) for row in table.rows)])
        sheet.set_column(column, column, min(widest + 2, _WIDEST_COLUMN))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)


def _summary(outcome: Outcome, language: Language, today: Outcome | None) -> Table:
    instance, plan = outcome.instance, outcome.plan
    sources = assumptions.sources(instance, plan, against_today=today is not None)
    lines = [
        (Text("Question", "Pergunta"), words.QUESTIONS[question_of(plan.scenario)]),
        (Text("Answer", "Resposta"), narrative.headline(outcome)),
        (Text("Proof", "Prova"), narrative.proof(plan)),
        (Text("Estimates", "Estimativas"), narrative.estimate_notice(outcome)),
        *((Text("Action", "Ação"), action) for action in changes.action_words(outcome)),
        *((figure.label, figure.value) for figure in assumptions.parameters(instance, plan)),
        *((Text("Source", "Fonte"), source) for source in sources),
    ]
    return Table(
        Text("About this plan", "Sobre este plano")(language),
        ["Item", Text("Description", "Descrição")(language)],
        [[label(language), value(language)] for label, value in lines if value],
    )
