"""Counts whose thousands point a spreadsheet took for a decimal point: 38.644 women."""

from dataclasses import replace

from pam_core.sources.files.cells import quoted
from pam_core.sources.files.doubts import KEEP, Answers, Doubt
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.titles import counts_people, is_ratio
from pam_core.text import Text, listing, text


def with_thousands(table: Table, answers: Answers) -> Table:
    titles = [title for title in table.columns if _is_count(table, title) and _lost_thousands(table, title)]
    if not titles:
        return table
    value, row = max(
        ((row.values[titles[0]] or 0, row) for row in table.rows), key=lambda pair: (pair[0] % 1 > 0, pair[0])
    )
    cause = text(
        "There are fractions where whole numbers belong, in {titles}: line {line} ({name}) has {value}. A spreadsheet "
        "set to another language reads the thousands point as a decimal point.",
        "Há frações onde se esperam números inteiros, em {titles}: a linha {line} ({name}) tem {value}. Uma planilha "
        "configurada em outro idioma toma o ponto de milhar por vírgula decimal.",
        titles=listing(map(quoted, titles), 3),
        line=str(row.line),
        name=row.name,
        value=Text(f"{value:.3f}", f"{value:.3f}".replace(".", ",")),
    )
    reading = text(
        "They are thousands: read it as {whole}", "São milhares: ler como {whole}", whole=round(value * 1000)
    )
    if answers.settle(Doubt("fractions", cause, {"thousands": reading} | KEEP, "thousands")) != "thousands":
        return table
    rows = (
        replace(row, values=row.values | {title: _restored(row.values[title]) for title in titles})
        for row in table.rows
    )
    return replace(table, rows=tuple(rows))


def _restored(value: float | None) -> float | None:
    return round(value * 1000) if value and value % 1 else value


def _is_count(table: Table, title: str) -> bool:
    """A demand worked out by a script may have real decimals, so in plain text it is not suspected."""
    about, role = table.about, table.roles.get(title)
    if is_ratio(title) or any(is_ratio(line) for line in about.lines if not line.startswith("Tabela")):
        return False
    if role in ("demand", "capacity"):
        return bool(table.sheets)
    says_so = about.counts_people or about.counts_plans or about.counts_events or counts_people(title)
    return role in ("population", "done") or (role is None and says_so)


def _lost_thousands(table: Table, title: str) -> bool:
    """A column that lost them has nothing from a thousand to a million, and no more than three decimals."""
    values = [value for row in table.rows if (value := row.values[title])]
    fractions = [value for value in values if value % 1]
    if any(1000 <= value < 1e6 for value in values) or any(not 1 < part == round(part, 3) for part in fractions):
        return False
    return any(part != round(part, 1) for part in fractions)
