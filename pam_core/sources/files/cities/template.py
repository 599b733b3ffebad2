"""A cities file filled with the current selection, for the user to change and send back."""

import csv
import io
from collections.abc import Sequence
from typing import Literal

import xlsxwriter

from pam_core.model import City
from pam_core.sources.files.cells import guard
from pam_core.sources.files.cities.fields import BANDS, COORDINATES, FIELDS
from pam_core.text import Language, Text

Value = str | float | None
_TITLES = (
    Text("id", "id"),
    Text("Name", "Nome"),
    *(FIELDS[field] for field in ("region", "demand", *BANDS, "units", "capacity", "candidate", "population")),
    *COORDINATES.values(),
    *(FIELDS[field] for field in ("done", "sus_share", "weight", "resident_exams")),
)


def template(cities: Sequence[City], language: Language, kind: Literal["xlsx", "csv"]) -> bytes:
    rows: list[list[Value]] = [[title(language) for title in _TITLES], *(_row(city, language) for city in cities)]
    return _workbook(rows, language) if kind == "xlsx" else _csv(rows, language)


def _row(city: City, language: Language) -> list[Value]:
    women = city.women or (None, None, None)
    may_host = Text("yes", "sim") if city.candidate else Text("no", "não")
    figures = (city.demand, *women, city.units, city.capacity, may_host(language), city.population)
    seldom_needed = (city.done, city.sus_share, None if city.weight == 1 else city.weight, city.resident_exams)
    return [city.id, city.name, city.region, *figures, city.lat, city.lon, *seldom_needed]


def _csv(rows: list[list[Value]], language: Language) -> bytes:
    """In the style that Excel expects in each language."""
    separator, decimal = (";", ",") if language == "pt" else (",", ".")

    def written(value: Value) -> str:
        if isinstance(value, str):
            return guard(value, formulas=True)
        return "" if value is None else str(value).replace(".", decimal)

    output = io.StringIO()
    csv.writer(output, delimiter=separator).writerows(map(written, row) for row in rows)
    return output.getvalue().encode("utf-8-sig", "replace")


def _workbook(rows: list[list[Value]], language: Language) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet(Text("Cities", "Cidades")(language))
        as_text = book.add_format({"num_format": "@"})
        sheet.set_column(0, 0, 10, as_text)
        sheet.set_column(1, 2, 30, as_text)
        sheet.set_column(3, len(_TITLES) - 1, 15)
        sheet.set_row(0, 32, book.add_format({"bold": True, "text_wrap": True, "valign": "top"}))
        sheet.freeze_panes(1, 2)
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                if isinstance(value, str):
                    sheet.write_string(line, column, guard(value, formulas=False))
                elif value is not None:
                    sheet.write_number(line, column, value)
    return output.getvalue()
