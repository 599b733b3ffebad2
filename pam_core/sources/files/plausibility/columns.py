"""The one check of figures about cities, whether uploaded, given to a command or typed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pam_core.model import City
from pam_core.sources.files.cells import naming, quoted
from pam_core.sources.files.cities.fields import ADDITIVE, FIELDS, titles_by_field
from pam_core.sources.files.cities.known_figures import Known, known_of
from pam_core.sources.files.doubts import ADD, KEEP, Answers, Doubt
from pam_core.sources.files.plausibility.sizes import with_sizes_settled
from pam_core.sources.files.plausibility.subject import with_periods_settled, with_subject_settled
from pam_core.sources.files.tables.adding_up import Line, added_up
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.titles import is_ratio
from pam_core.text import Text, fold, listing, text

_MOST_CAPACITY = 20_000
"""Exams a year that hardly any one unit does."""


def checked(table: Table, fields: Mapping[str, str], cities: Sequence[City], answers: Answers) -> Table:
    """The table as the answers correct it. Raises Unanswered at the first doubt that has no answer.

    `cities` are those that the figures are for, or none where the table lists the cities itself.
    """
    fields = {title: field for title, field in fields.items() if title in table.columns and field in FIELDS}
    known = known_of((row.id for row in table.rows), cities)
    states = {city.id[:2] for city in cities}
    near = {row.id for row in table.rows if not cities or row.id[:2] in states}
    with naming(table.name):
        # A table of cities with a repeated line is refused.
        if cities or not table.lost:
            table = _with_repeats_settled(table, fields, known, answers)
        table = with_subject_settled(table, fields, answers, lists_cities=not cities)
        table = with_periods_settled(table, fields, known, answers)
        table = _with_percentages_settled(table, fields, answers)
        table = _with_capacity_settled(table, fields, cities, answers)
        # In earlier releases, these answers also covered the sizes that follow from a misleading heading.
        if "heading" in answers.raised and answers.given.keys() & {"equipment", "subject"}:
            return table
        return with_sizes_settled(table, fields, known, near, answers)


def _with_repeats_settled(
    table: Table, fields: Mapping[str, str], known: Mapping[str, Known], answers: Answers
) -> Table:
    """A figure that is given again passes if it is the same, and is either no count or fits the city's population."""
    firsts = {row.id: row for row in table.rows}
    doubted: dict[str, str] = {}
    for field, titles in titles_by_field(fields).items():
        again = [(row, title) for row in table.repeats for title in titles if row.values.get(title)]
        is_same = all(row.values[title] == firsts[row.id].values[title] for row, title in again)
        rows = {row.id: firsts[row.id] for row, _ in again}
        size = sum(known[city_id].people(field) or 0 for city_id in rows)
        fits = 0.7 * size < sum(row.total(titles) or 0 for row in rows.values()) < 1.4 * size
        if not (is_same and (fits or field not in ADDITIVE)):
            doubted |= {row.name: field for row in rows.values()}
    if not doubted:
        return table
    cause = text(
        "Some cities have several lines, which may be parts to add up or repeats: {names}.",
        "Há cidades com várias linhas, que podem ser partes a somar ou repetições: {names}.",
        names=listing(doubted),
    )
    readings = {
        "first": Text("They are repeats: keep each city's first", "São repetições: ficar com a primeira de cada cidade")
    }
    if counts := [title for title, field in fields.items() if field in ADDITIVE and field in doubted.values()]:
        readings = {ADD: Text("They are parts: add them up", "São partes: somá-las")} | readings
    if answers.settle(Doubt("repeats", cause, readings, next(iter(readings)))) != ADD:
        return table
    rows_added, repeats, _ = added_up(
        (Line(row, (at,)) for at, row in enumerate((*table.rows, *table.repeats))), counts
    )
    lines = {row.line for row in table.repeats}
    skipped = tuple(line for line in table.skipped if line.line not in lines)
    return replace(table, rows=tuple(rows_added), skipped=skipped, repeats=tuple(repeats))


def _with_capacity_settled(table: Table, fields: Mapping[str, str], cities: Sequence[City], answers: Answers) -> Table:
    """A capacity that grows with the number of units is the city's. The title "capacity" is defined as a unit's."""
    chosen, installed = titles_by_field(fields), {city.id: city.units for city in cities}
    titles = chosen.get("capacity", [])
    if not titles or re.search(r"^capacity$|unit|mamo?grafo|unidade", fold(titles[0])):
        return table
    units = {row.id: row.total(chosen["units"]) if "units" in chosen else installed.get(row.id) for row in table.rows}
    pairs = [(total, count) for row in table.rows if (total := row.total(titles)) and (count := units[row.id])]
    whole, each = [total for total, _ in pairs], [total / count for total, count in pairs]
    if whole == each or ((max(each) / min(each)) ** 2 >= max(whole) / min(whole) and max(whole) < _MOST_CAPACITY):
        return table
    cause = text(
        "{title} is larger where there are more units, up to {most}. It may be the capacity of the whole city.",
        "{title} é maior onde há mais mamógrafos, e chega a {most}. Pode ser a capacidade da cidade toda.",
        title=quoted(titles[0]),
        most=max(whole),
    )
    readings = {"city": Text("It is the city's: divide by its units", "É da cidade: dividir por seus mamógrafos")}
    if answers.settle(Doubt("capacity", cause, readings | KEEP, "city")) == "city":
        for count in {count for _, count in pairs}:
            table = table.scaled(titles, 1 / count, {city_id for city_id in units if units[city_id] == count})
    return table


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
