"""Lists with a line per establishment or per kind of equipment, added up into one row per city."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from pam_core.sources.datasus.equipment import IMAGING, MAMMOGRAPHS, MOBILE, TOMOSYNTHESIS
from pam_core.sources.files.cells import Cell, cell_at, written
from pam_core.sources.files.tables.header import Block, Column
from pam_core.sources.files.tables.identity import CityLine, is_total
from pam_core.sources.files.tables.table import Row, Skipped
from pam_core.sources.files.vocabulary.periods import latest
from pam_core.sources.files.vocabulary.titles import counts_people
from pam_core.text import Text, fold

OTHER_EQUIPMENT = Text("Equipment that is not a mammography unit.", "Equipamento que não é mamógrafo.")
MAMMOGRAPHS_ONLY = "Equipamento: Mamógrafo"
_NOT_FIXED_SUS = Text("A private or mobile unit.", "Mamógrafo privado ou móvel.")
_SUBTOTAL = Text("Total of the city's other lines.", "Total das outras linhas da cidade.")
_TWICE = Text(
    "The same as an earlier line in every cell, so it was counted once.",
    "Igual a uma linha anterior em todas as células, e por isso contada uma só vez.",
)
_MAMMOGRAPHY = re.compile(r"^(?!.*processadora).*\b(mamm?o?gra|tomossi?ntese)")
_OTHER_KINDS = re.compile(r"\b(raios? x|tomo?grafo|ultrass?om|ressona?ncia|densito|processadora|eletrocardio)")
_REMARKS = re.compile(r"obs\w*|notas?|notes?|fontes?|source|comenta?rios?|data|date|atualiza\w*")
_ADDITIVE = (None, "units", "done", "resident_exams")


def item_columns(block: Block, cities: list[CityLine], numeric: Collection[Column]) -> list[Column]:
    """The columns that name what each of a city's lines is about. A table of demand has no such lines."""
    if "demand" in block.position:
        return []
    items = block.having("establishment", "equipment")
    if "units" not in block.position:
        return items
    # Beside a count of units, any text that tells a city's lines apart names an item, unless it is a date.
    count = len({identity.id for _, identity in cities})
    for column in block.having(None, "label"):
        if column in numeric or _REMARKS.match(fold(column.title)):
            continue
        named = {(identity.id, column.text(cells)) for (_, cells), identity in cities}
        if len(named) > count and not all(latest(name)[0] for _, name in named):
            items.append(column)
    return items


def countable(
    block: Block, cities: list[CityLine], items: list[Column], *, has_counts: bool
) -> tuple[list[CityLine], list[Skipped], list[str]]:
    """The lines to add up, those left out, and a heading for the kinds of equipment that remain."""
    unwanted: dict[int, set[str]] = {}
    headings = []
    for column in items:
        kinds = {column.text(cells) for (_, cells), _ in cities} - {""}
        wanted = {kind for kind in kinds if _MAMMOGRAPHY.search(fold(kind))}
        others = sorted(kind for kind in kinds if _OTHER_KINDS.search(fold(kind)))
        if column.role != "establishment" and wanted and (others or column.role == "equipment"):
            unwanted[column.index] = kinds - wanted
            headings.append(MAMMOGRAPHS_ONLY)
        elif column.role == "equipment" and others:
            headings.append(f"Equipamento: {', '.join(others)}")
    cnes = {fold(column.title): column for column in block.columns}
    is_cnes = {"tipequip", "codequip"} <= cnes.keys()
    headings += [MAMMOGRAPHS_ONLY] if is_cnes else []
    itemised = {identity.id for (_, cells), identity in cities if not _is_subtotal(cells, items)}
    names_establishments = any(column.role == "establishment" for column in items)
    kept, skipped = [], []
    seen: set[tuple[Cell, ...]] = set()
    for (line, cells), identity in cities:
        if identity.id in itemised and _is_subtotal(cells, items):
            skipped.append(Skipped(line, _SUBTOTAL))
        elif any(written(cell_at(cells, index)) in kinds for index, kinds in unwanted.items()):
            skipped.append(Skipped(line, OTHER_EQUIPMENT))
        elif is_cnes and (reason := _cnes_objection(cells, cnes)):
            skipped.append(Skipped(line, reason))
        elif names_establishments and has_counts and tuple(cells) in seen:
            skipped.append(Skipped(line, _TWICE, lost=True))
        else:
            kept.append(((line, cells), identity))
            seen.add(tuple(cells))
    return kept, skipped, headings


def _cnes_objection(cells: list[Cell], columns: Mapping[str, Column]) -> Text | None:
    """CNES's own columns, as R or TabWin save them, are counted as its .dbc is."""
    codes = {
        title: int(code)
        for title in ("tipequip", "codequip", "ind sus", "tp unid")
        if title in columns and re.fullmatch("[0-9]{1,4}", code := columns[title].text(cells))
    }
    has_new_table = "competen" in columns and latest(columns["competen"].text(cells))[0] >= 2026
    kinds = (*MAMMOGRAPHS, TOMOSYNTHESIS) if has_new_table else MAMMOGRAPHS
    if codes.get("tipequip") != IMAGING or codes.get("codequip") not in kinds:
        return OTHER_EQUIPMENT
    return _NOT_FIXED_SUS if codes.get("ind sus") == 0 or codes.get("tp unid") in MOBILE else None


def _is_subtotal(cells: list[Cell], items: list[Column]) -> bool:
    return any(is_total(column.text(cells)) for column in items)


def added_up(rows: list[Row], roles: Mapping[str, str]) -> list[Row]:
    """One row per city. A figure of the whole city, such as its population, stands on each line and is taken once."""
    lines: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        lines[row.id].append(row)
    titles = {title for row in rows for title in row.values}
    additive = {title for title in titles if roles.get(title) in _ADDITIVE and not counts_people(title)}
    return [sum_of(parts, additive) for parts in lines.values()]


def sum_of(parts: list[Row], additive: Collection[str]) -> Row:
    """Of a column that does not add up, the number that the lines agree on, if they do."""
    values: dict[str, float | None] = {}
    for title in {title: None for part in parts for title in part.values}:
        given = [value for part in parts if (value := part.values.get(title)) is not None]
        if given and title in additive:
            values[title] = sum(given)
        else:
            values[title] = given[0] if len(set(given)) == 1 else None
    return replace(parts[0], values=values)
