"""The one check of figures about cities, whether uploaded, given to a command or typed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pam_core.model import City
from pam_core.sources.files.cells import naming, quoted
from pam_core.sources.files.doubts import Answers, Doubt
from pam_core.sources.files.known_figures import known_of
from pam_core.sources.files.plausibility.sizes import with_sizes_settled
from pam_core.sources.files.plausibility.subject import with_periods_settled, with_subject_settled
from pam_core.sources.files.tables.adding_up import added_up
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.titles import is_ratio
from pam_core.text import Text, listing, text


def checked(table: Table, fields: Mapping[str, str], cities: Sequence[City], answers: Answers) -> Table:
    """The table as the answers correct it. Raises Unanswered at the first doubt that has no answer.

    `cities` are those that the figures are for, or none where the table lists the cities itself.
    """
    fields = {title: field for title, field in fields.items() if title in table.columns}
    known = known_of((row.id for row in table.rows), cities)
    states = {city.id[:2] for city in cities}
    near = {row.id for row in table.rows if not cities or row.id[:2] in states}
    with naming(table.name):
        table = with_subject_settled(table, fields, answers)
        if cities:
            table = _with_repeats_settled(table, fields, answers)
        table = with_periods_settled(table, fields, known, answers)
        table = _with_percentages_settled(table, fields, answers)
        # The user's answer that the heading misleads also covers the sizes that follow from it.
        if answers.raised.keys() & {"equipment", "subject"}:
            return table
        return with_sizes_settled(table, fields, known, near, answers)


def _with_repeats_settled(table: Table, fields: Mapping[str, str], answers: Answers) -> Table:
    counts = [title for title, field in fields.items() if field in ("units", "done", "resident_exams")]
    repeats = [row for row in table.repeats if any(row.values.get(title) for title in counts)]
    if not repeats:
        return table
    cause = text(
        "Some cities have several lines, and nothing tells them apart: {names}.",
        "Há cidades com várias linhas, e nada as distingue: {names}.",
        names=listing(dict.fromkeys(row.name for row in repeats)),
    )
    readings = {
        "add": Text("Each line is an establishment: add them up", "Cada linha é um estabelecimento: somá-las"),
        "first": Text(
            "They are repeats: keep each city's first", "São repetições: ficar com a primeira de cada cidade"
        ),
    }
    if answers.settle(Doubt("repeats", cause, readings, "add")) != "add":
        return table
    lines = {row.line for row in table.repeats}
    rows = added_up([*table.rows, *table.repeats], {**table.roles, **fields})
    skipped = tuple(line for line in table.skipped if line.line not in lines)
    return replace(table, rows=tuple(rows), skipped=skipped, repeats=())


def _with_percentages_settled(table: Table, fields: Mapping[str, str], answers: Answers) -> Table:
    for title in (title for title, field in fields.items() if field == "sus_share"):
        values = [value for row in table.rows if (value := row.values[title])]
        if not values or min(values) <= 1 or max(values) > 100:
            continue
        if not is_ratio(title):
            cause = text(
                "A share goes from 0 to 1, but {title} goes up to {most}.",
                "Uma parcela vai de 0 a 1, mas {title} chega a {most}.",
                title=quoted(title),
                most=max(values),
            )
            percentages = Text("They are percentages: divide by 100", "São porcentagens: dividir por 100")
            answers.settle(Doubt("sus_share", cause, {"percent": percentages}, "percent"))
        table = table.scaled([title], 0.01, decimals=6)
    return table
