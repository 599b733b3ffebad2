"""From the columns chosen for each field to the figures of each city."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from typing import Any

from pam_core.errors import InputError
from pam_core.model import City
from pam_core.model.instance import MAX_COUNT
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import (
    ADDITIVE,
    BANDS,
    COORDINATES,
    FIELDS,
    FRACTIONS,
    YEARLY,
    titles_by_field,
)
from pam_core.sources.files.cities.guessing import passed_over
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.tables.blocks import NO_LOSS
from pam_core.sources.files.tables.identity import is_total
from pam_core.sources.files.tables.table import Row, Table, messages_of
from pam_core.sources.selection import demand_from
from pam_core.text import Text, listing, text

Rates = tuple[float, float, float]
_MOST = FRACTIONS | {"candidate": 1}
_OUTSIDE = Text("Cities outside the selection.", "Cidades fora da seleção.")
_INCOMPLETE = Text("Cities that lack some of the ages.", "Cidades sem algumas das idades.")


class FieldReader:
    """Reads rows through a choice of columns, gathering what is wrong and what was rounded."""

    def __init__(self, table: Table, fields: Mapping[str, str]) -> None:
        self.table, self.titles = table, titles_by_field(fields)
        for field, titles in self.titles.items():
            _check_choice(table, field, titles)
        self.problems: list[Text] = []
        self._rounded: dict[int, None] = {}

    def read(self, row: Row) -> dict[str, Any]:
        """The fields that the row has. Women are missing if any of their ages is; other sums take what there is."""
        found: dict[str, Any] = {}
        for field, titles in self.titles.items():
            if field == "region":
                found |= {field: name} if (name := row.text(titles[0])) else {}
            elif (
                total := row.total(titles[:1] if field in COORDINATES else titles, complete=field in BANDS)
            ) is not None:
                found[field] = float(total) if field in COORDINATES else self._figure(row, field, total)
        return found

    def _figure(self, row: Row, field: str, value: float) -> float:
        if not 0 <= value <= _MOST.get(field, MAX_COUNT) or (field in ("units", "candidate") and value % 1):
            wrong = text(
                "{value} must be {it}.", "{value} deve ser {it}.", value=quoted(value), it=number_wanted(field)
            )
            self.complain(row, self.titles[field][0], wrong)
            return 0
        if field in FRACTIONS:
            return float(value)
        if value % 1:
            self._rounded[row.line] = None
        return math.floor(value + 0.5)

    def complain(self, row: Row, title: str, problem: Text) -> None:
        told = "Line {line} ({name}), column {title}: {problem}", "Linha {line} ({name}), coluna {title}: {problem}"
        self.problems.append(text(*told, line=str(row.line), name=row.name, title=quoted(title), problem=problem))

    def notes(self, used: Container[str]) -> Iterator[Text]:
        """All that the table has and the figures lack. `used` are the ids of the rows that were read."""
        table = self.table
        yield from (*table.notes, *messages_of(table.lost), *passed_over(table, self.titles))
        if self._rounded:
            told = "Fractions were rounded. Lines: {lines}.", "As frações foram arredondadas. Linhas: {lines}."
            yield text(*told, lines=listing(map(str, self._rounded)))
        taken = {title for titles in self.titles.values() for title in titles}
        titles = [*filter(table.has_numbers, table.columns), *table.titled("region"), *table.titled("wider_area")]
        if unused := [quoted(title) for title in titles if title not in taken]:
            yield text("Columns not used: {titles}.", "Colunas não usadas: {titles}.", titles=listing(unused, 5))
        for field in filter(ADDITIVE.__contains__, self.titles):
            sums = defaultdict(float, table.not_counted(self.titles[field]))
            for row in table.rows:
                if row.id not in used or row.total(self.titles[field], complete=field in BANDS) is None:
                    sums[_INCOMPLETE if row.id in used else _OUTSIDE] += row.total(self.titles[field]) or 0
            yield from left_out(FIELDS[field], sums)


def number_wanted(field: str) -> Text:
    whole, most = "" if field in FRACTIONS else Text("whole ", "inteiro "), _MOST.get(field, MAX_COUNT)
    return text("a {whole}number from 0 to {most}", "um número {whole}de 0 a {most}", whole=whole, most=most)


def left_out(what: Text | str, sums: Mapping[Text, float]) -> Iterator[Text]:
    for why in (why for why in sums if sums[why] and why not in NO_LOSS):
        yield text(
            "Left out of “{what}”: {sum}. {why}",
            "Não entram em “{what}”: {sum}. {why}",
            what=what,
            sum=sums[why],
            why=why,
        )


def lacking_bands(city: City, figures: Mapping[str, Any], rates: Rates) -> list[str]:
    """The age bands that count toward demand and that neither the city nor the figures have."""
    return [band for band, rate in zip(BANDS, rates, strict=True) if rate and band not in figures and not city.women]


def with_figures(city: City, figures: Mapping[str, Any], rates: Rates) -> City:
    """Women give the demand, unless that is among the figures too."""
    changes = {field: value for field, value in figures.items() if field not in BANDS}
    changes["candidate"] = bool(figures.get("candidate", city.candidate))
    if not BANDS.keys().isdisjoint(figures) and not lacking_bands(city, figures, rates):
        changes["women"] = tuple(
            int(figures.get(band, old)) for band, old in zip(BANDS, city.women or (0, 0, 0), strict=True)
        )
        changes.setdefault("demand", demand_from(changes["women"], rates))
    return replace(city, **changes)


def _check_choice(table: Table, field: str, titles: list[str]) -> None:
    """Columns add up only if none is another's total, another count of the same thing, or another date's."""
    names = {"titles": listing(map(quoted, titles)), "field": (FIELDS | COORDINATES).get(field, field)}
    if field not in FIELDS | COORDINATES or not set(titles) <= set(
        table.titles if field == "region" else table.columns
    ):
        raise InputError.saying("{titles} cannot be used as “{field}”.", "{titles} não serve como “{field}”.", **names)
    if len(titles) == 1 or field in COORDINATES:
        return
    meanings = [table.meanings[title] for title in titles if title in table.columns]
    ages = Counter((each.periods, each.sex, each.rest, age) for each in meanings for age in each.ages)
    if (
        field not in (*ADDITIVE, *YEARLY)
        or any(is_total(title) or (title in table.roles and len(table.parts_of(title)) == 1) for title in titles)
        or max(ages.values(), default=0) > 1
        or (field not in YEARLY and len({each.periods for each in meanings}) > 1)
    ):
        raise InputError.saying(
            "Columns {titles} overlap as “{field}”. Choose one, or parts that do not overlap.",
            "As colunas {titles} se sobrepõem como “{field}”. Escolha uma, ou partes sem sobreposição.",
            **names,
        )


def to_correct(problems: list[Text]) -> InputError:
    return InputError(
        Text("Correct these lines and send the file again.", "Corrija estas linhas e envie o arquivo de novo."),
        briefly(problems),
    )
