"""From the columns chosen for each field to the figures of each city."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from pam_core.errors import InputError
from pam_core.model.instance import MAX_COUNT
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import BANDS, FIELDS, FRACTIONS
from pam_core.sources.files.cities.guessing import counts_women, kinds_of_unit
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.tables.table import Row, Table
from pam_core.sources.files.vocabulary.titles import ages_in
from pam_core.text import Text, listing, text

_WHOLE_THINGS = ("units", "candidate")


class FieldReader:
    """Reads rows through a choice of columns, gathering what is wrong and what was rounded."""

    def __init__(self, table: Table, fields: Mapping[str, str]) -> None:
        self.titles: dict[str, list[str]] = defaultdict(list)
        for title, field in fields.items():
            if title not in (table.text_columns if field == "region" else table.columns) or field not in FIELDS:
                raise InputError.saying(
                    "Column {title} cannot be used as {field}. The columns with numbers are {titles}.",
                    "A coluna {title} não pode ser usada como {field}. As colunas com números são {titles}.",
                    title=quoted(title),
                    field=FIELDS.get(field, field),
                    titles=listing(map(quoted, table.columns)),
                )
            self.titles[field].append(title)
        self.problems: list[Text] = []
        self._rounded: dict[int, None] = {}
        self._doubts = [doubt for field in self.titles for doubt in _check_choice(table, field, self.titles[field])]

    def read(self, row: Row) -> dict[str, Any]:
        """The fields that the row has. A sum with a missing part is missing."""
        found: dict[str, Any] = {}
        for field, titles in self.titles.items():
            if field == "region":
                found |= {field: name} if (name := row.texts.get(titles[0])) else {}
            elif (total := row.total(titles)) is not None:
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
        return [*self._doubts, rounded] if self._rounded else self._doubts


def _check_choice(table: Table, field: str, titles: list[str]) -> list[Text]:
    """Refuses a choice that would count something twice, and returns doubts about any other."""
    names = {"titles": listing(map(quoted, titles)), "field": FIELDS[field]}
    ages = Counter(age for title in titles for span in ages_in(title) for age in span)
    adds_up = field in BANDS or (field == "units" and kinds_of_unit(titles) == titles)
    if len(titles) > 1 and (not adds_up or max(ages.values(), default=0) > 1):
        raise InputError.saying(
            "Columns {titles} overlap as “{field}”. Choose one, or age bands that do not overlap.",
            "As colunas {titles} se sobrepõem como “{field}”. Escolha uma, ou faixas etárias sem sobreposição.",
            **names,
        )
    doubts = []
    if field in BANDS and ages and set(ages) != set(BANDS[field]):
        doubts.append(
            text(
                "The ages in {titles} are not exactly those of “{field}”.",
                "As idades de {titles} não são exatamente as de “{field}”.",
                **names,
            )
        )
    if field in BANDS and table.headings and not all(counts_women(table, title) for title in titles):
        doubts.append(
            text(
                "The file does not say that {titles} count only women. If men are included, demand doubles.",
                "O arquivo não diz que {titles} contam só mulheres. Se incluírem homens, a demanda dobra.",
                **names,
            )
        )
    if field == "resident_exams" and (table.about.age_filters or table.about.says("siscan")):
        doubts.append(
            Text(
                "Coverage will look too low if the table leaves out some ages, or providers that do not use SISCAN.",
                "A cobertura parecerá baixa demais se faltarem na tabela idades ou prestadores que não usam o SISCAN.",
            )
        )
    if field == "units" and len(titles) == 1 and len(kinds := kinds_of_unit(table.about.equipment)) == 1:
        doubts.append(
            text(
                "The table counts one kind of unit only, {kind}. CNES has others.",
                "A tabela conta só um tipo de mamógrafo, {kind}. O CNES tem outros.",
                kind=quoted(kinds[0]),
            )
        )
    return doubts


def to_correct(problems: list[Text]) -> InputError:
    return InputError(
        Text("Correct these lines and send the file again.", "Corrija estas linhas e envie o arquivo de novo."),
        briefly(problems),
    )
