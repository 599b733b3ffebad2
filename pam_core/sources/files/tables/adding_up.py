"""From a row per line to a row per city, with every number accounted for."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from pam_core.errors import InputError
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.tables.table import Row, Skipped, Table
from pam_core.text import text


class Line(NamedTuple):
    row: Row
    item: tuple[object, ...]
    """What tells it from the city's other lines, such as its establishment."""


def added_up(lines: Iterable[Line], additive: Collection[str]) -> tuple[list[Row], list[Row], list[Skipped]]:
    """A row per city, the numbers that would give a city's figure again, and the lines that nothing tells apart."""
    rows: dict[str, Row] = {}
    given: dict[object, Collection[str]] = {}
    repeats, skipped = [], []
    for row, item in lines:
        first, before = rows.get(row.id), given.get((row.id, item))
        given[row.id, item] = {*before, *row.values} if before else row.values.keys()
        if first is None:
            rows[row.id] = replace(row, values=dict(row.values))
        elif before is not None and not (row.values and row.values.keys().isdisjoint(before)):
            repeats.append(row)
            skipped.append(_repeated(row, first))
        else:
            again = {}
            for title, value in row.values.items():
                if (earlier := first.values.get(title)) is None:
                    first.values[title] = value
                elif title in additive:
                    first.values[title] = earlier + (value or 0)
                else:
                    again[title] = value
            repeats += [replace(row, values=again)] if again else []
    return list(rows.values()), repeats, skipped


def _repeated(row: Row, first: Row) -> Skipped:
    reason = text(
        "Repeated id {id} ({name}), already on line {line}. Keep one line per city, adding them up if both count.",
        "Código repetido {id} ({name}), já na linha {line}. Deixe uma linha por cidade, somando-as se ambas valem.",
        id=quoted(row.id),
        name=row.name,
        line=str(first.line),
    )
    return Skipped(row.line, reason, lost=True)


def is_same_on_each_line(lines: Iterable[Line], titles: Collection[str]) -> bool:
    """True for a figure of the whole city that a list repeats, as it often does with the population."""
    found = [
        (row.id, title, value) for row, _ in lines for title, value in row.values.items() if value and title in titles
    ]
    return len(found) > len(set(found)) == len({(city_id, title) for city_id, title, _ in found})


def check_sums(table: Table, given: Mapping[str, float], sources: Mapping[str, str]) -> None:
    """Each of the file's columns, whose sums are `given`, must be whole in the rows and in what is left out.

    `sources` names the file's column for each of the table's.
    """
    found: dict[str, list[float]] = defaultdict(list)
    for title, value in (pair for row in (*table.rows, *table.repeats) for pair in row.values.items()):
        found[sources[title]].append(value or 0)
    for title, sums in table.left_out.items():
        found[sources[title]] += sums.values()
    for title, total in given.items():
        if not math.isclose(sum(found[title]), total, abs_tol=1e-9 * (1 + sum(map(abs, found[title])))):
            raise InputError.saying(
                "PAM failed: the column {title} adds up to {total}, and it accounted for {found}. Nothing was used. "
                "Please report this fault, and send a table with one line per city.",
                "O PAM falhou: a coluna {title} soma {total}, e ele deu conta de {found}. Nada foi usado. Por favor, "
                "relate esta falha e envie uma tabela com uma linha por cidade.",
                title=quoted(title),
                total=total,
                found=sum(found[title]),
            )
