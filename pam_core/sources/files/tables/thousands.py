"""Counts whose thousands point a spreadsheet took for a decimal point: 38.644 women."""

from collections.abc import Iterable, Mapping

from pam_core.sources.files.cells import quoted
from pam_core.sources.files.doubts import KEEP, Answers, Doubt
from pam_core.sources.files.tables.header import Column
from pam_core.sources.files.vocabulary.headings import Headings
from pam_core.sources.files.vocabulary.titles import counts_people, is_ratio
from pam_core.text import Text, listing, text

Numbers = Mapping[int, dict[str, float | None]]
"""By line and title."""


def restore_thousands(
    numbers: Numbers, columns: Iterable[Column], about: Headings, answers: Answers, *, is_workbook: bool
) -> None:
    """Changes `numbers`, if the answer says so. A demand worked out by a script may have real decimals in a CSV."""
    if any(is_ratio(line) for line in about.lines if not line.startswith("Tabela")):
        return
    counts = ("population", "private_plans", "done", "resident_exams", *(("demand", "capacity") if is_workbook else ()))
    fractions = {
        column: found
        for column in columns
        if column.role in (None, *counts) and not is_ratio(column.title) and "valor " not in column.words
        if (found := _fractions(numbers, column.title))
    }
    says_so = about.subject not in (None, "units")
    signs = [
        (value, line)
        for column, found in fractions.items()
        if column.role or says_so or counts_people(column.title)
        for line, value in found.items()
        if value != round(value, 1)
    ]
    if not signs:
        return
    value, line = max(signs)
    cause = text(
        "There are fractions where whole numbers belong, in {titles}: line {line} has {value}. A spreadsheet set to "
        "another language reads the thousands point as a decimal point.",
        "Há frações onde se esperam números inteiros, em {titles}: a linha {line} tem {value}. Uma planilha "
        "configurada em outro idioma toma o ponto de milhar por vírgula decimal.",
        titles=listing((quoted(column.title) for column in fractions), 3),
        line=str(line),
        value=Text(f"{value:.3f}", f"{value:.3f}".replace(".", ",")),
    )
    reading = text(
        "They are thousands: read it as {whole}", "São milhares: ler como {whole}", whole=round(value * 1000)
    )
    if answers.settle(Doubt("fractions", cause, {"thousands": reading} | KEEP, "thousands")) == "thousands":
        for column, found in fractions.items():
            for line, value in found.items():
                numbers[line][column.title] = round(value * 1000)


def _fractions(numbers: Numbers, title: str) -> dict[int, float]:
    """By line. A column that lost its thousands has nothing from a thousand to a million, and up to three decimals."""
    values = {line: value for line, row in numbers.items() if (value := row[title])}
    fractions = {line: value for line, value in values.items() if value % 1}
    fits = all(1 < part == round(part, 3) for part in fractions.values())
    return fractions if fractions and fits and not any(1000 <= value < 1e6 for value in values.values()) else {}
