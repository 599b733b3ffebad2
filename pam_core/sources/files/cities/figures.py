"""From the columns chosen for each field to the figures of each city."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from pam_core.errors import InputError
from pam_core.model.instance import MAX_COUNT
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import ADDITIVE, BANDS, FIELDS, FRACTIONS, YEARLY, titles_by_field
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.tables.identity import is_total
from pam_core.sources.files.tables.table import Row, Table
from pam_core.text import Text, listing, text

_WHOLE_THINGS = ("units", "candidate")


class FieldReader:
    """Reads rows through a choice of columns, gathering what is wrong and what was rounded."""

    def __init__(self, table: Table, fields: Mapping[str, str]) -> None:
        for title, field in fields.items():
            if title not in (*table.columns, *(table.text_columns if field == "region" else ())) or field not in FIELDS:
                raise InputError.saying(
                    "Column {title} cannot be used as {field}. The columns with numbers are {titles}.",
                    "A coluna {title} não pode ser usada como {field}. As colunas com números são {titles}.",
                    title=quoted(title),
                    field=FIELDS.get(field, field),
                    titles=listing(map(quoted, table.columns)),
                )
        self.titles = titles_by_field(fields)
        for field, titles in self.titles.items():
            _refuse_overlap(table, field, titles)
        self.problems: list[Text] = []
        self._rounded: dict[int, None] = {}

    def read(self, row: Row) -> dict[str, Any]:
        """The fields that the row has. Women are missing if any of their ages is; other sums take what there is."""
        found: dict[str, Any] = {}
        for field, titles in self.titles.items():
            if field == "region":
                found |= {field: name} if (name := row.text(titles[0])) else {}
            elif (total := row.total(titles, complete=field in BANDS)) is not None:
                found[field] = self._figure(row, field, total)
        return found

    def _figure(self, row: Row, field: str, value: float) -> float:
        most = FRACTIONS.get(field, 1 if field == "candidate" else MAX_COUNT)
        if not 0 <= value <= most or (field in _WHOLE_THINGS and value % 1):
            wrong = text(
                "{value} must be a {whole}number from 0 to {most}.",
                "{value} deve ser um número {whole}de 0 a {most}.",
                value=quoted(value),
                whole="" if field in FRACTIONS else Text("whole ", "inteiro "),
                most=most,
            )
            self.complain(row, self.titles[field][0], wrong)
            return 0
        if field in FRACTIONS:
            return float(value)
        if value % 1:
            self._rounded[row.line] = None
        return math.floor(value + 0.5)

    def complain(self, row: Row, title: str, problem: Text) -> None:
        self.problems.append(
            text(
                "Line {line} ({name}), column {title}: {problem}",
                "Linha {line} ({name}), coluna {title}: {problem}",
                line=str(row.line),
                name=row.name,
                title=quoted(title),
                problem=problem,
            )
        )

    @property
    def notes(self) -> list[Text]:
        rounded = text(
            "Fractions were rounded to the nearest whole number. Lines: {lines}.",
            "As frações foram arredondadas para o inteiro mais próximo. Linhas: {lines}.",
            lines=listing(map(str, self._rounded)),
        )
        return [rounded] if self._rounded else []


def _refuse_overlap(table: Table, field: str, titles: list[str]) -> None:
    """Columns add up only if none is another's total, another count of the same thing, or another year's."""
    if len(titles) < 2:
        return
    meanings = [table.meanings[title] for title in titles if title in table.columns]
    cells = Counter((each.periods, each.sex, each.rest, age) for each in meanings for age in each.ages)
    is_whole = (is_total(title) or (title in table.roles and len(table.parts_of(title)) == 1) for title in titles)
    spans = {each.periods for each in meanings}
    if (
        field not in (*ADDITIVE, *YEARLY)
        or any(is_whole)
        or max(cells.values(), default=0) > 1
        or (field not in YEARLY and len(spans) > 1)
    ):
        raise InputError.saying(
            "Columns {titles} overlap as “{field}”. Choose one, or parts that do not overlap.",
            "As colunas {titles} se sobrepõem como “{field}”. Escolha uma, ou partes sem sobreposição.",
            titles=listing(map(quoted, titles)),
            field=FIELDS[field],
        )


def to_correct(problems: list[Text]) -> InputError:
    return InputError(
        Text("Correct these lines and send the file again.", "Corrija estas linhas e envie o arquivo de novo."),
        briefly(problems),
    )
