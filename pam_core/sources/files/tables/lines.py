"""Sorts every line under a header into cities, totals, footnotes and lines that cannot be used."""

import re
from dataclasses import dataclass, field, replace

from pam_core.sources.datasus.codes import BRASILIA
from pam_core.sources.files.cells import Cell, Record, cell_at, filled, in_cell, on_line, quoted, written
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.decoding.numerals import ambiguous, numeral
from pam_core.sources.files.tables import coordinates
from pam_core.sources.files.tables.adding_up import (
    MAMMOGRAPHS_ONLY,
    OTHER_EQUIPMENT,
    added_up,
    countable,
    item_columns,
    sum_of,
)
from pam_core.sources.files.tables.header import Block, Column
from pam_core.sources.files.tables.identity import LARGER_AREA, NOT_RECORDED, TOTAL, CityLine, Identifier, Identity
from pam_core.sources.files.tables.table import Row, Skipped
from pam_core.sources.files.tables.values import Style, ValueReader
from pam_core.sources.files.vocabulary.titles import JOIN
from pam_core.text import Text, fold, joined, listing, text

_TITLE = Text("Title or comment above the header.", "Título ou comentário acima do cabeçalho.")
_FOOTNOTE = Text("Footnote or comment.", "Nota de rodapé ou comentário.")
_FOOTER = re.compile(r"(?i)(fontes?|sources?|notas?|notes?|obs\w*)(\(s\))?\.? ?:|(notas|notes|legenda|&)$")
_SUMMED_OVER_PLACES = (None, "units", "done", "resident_exams", "population", "demand")
_TOO_MANY_CELLS = Text(
    "It has more cells than the header. Put names and numbers that contain the separator in quotation marks.",
    "Tem mais células que o cabeçalho. Ponha entre aspas os nomes e os números que contêm o separador.",
)
_OPEN_QUOTE = Text(
    "A quotation mark opens here and swallows the lines below. Close it or remove it.",
    "Há aspas que abrem aqui e engolem as linhas seguintes. Feche-as ou apague-as.",
)


@dataclass
class Reading:
    """What one block gave. A city has several rows if it has a line per category."""

    rows: list[Row] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)


def read_block(block: Block, style: Style, state: str | None, swallowing: set[int], above: tuple[str, ...]) -> Reading:
    """`swallowing` are the lines where a quoted cell runs on through other rows; `above` are a web page's headings."""
    reading = Reading(headings=[*above, *(" ".join(map(written, filled(cells))) for _, cells in block.above)])
    reading.skipped += [Skipped(line, _TITLE) for line, _ in block.above]
    identifier = Identifier(block, state, reading.headings)
    cities, others = _sort_lines(block, identifier, swallowing)
    reading.skipped += [skipped for skipped, _ in others]
    reading.notes += briefly(dict.fromkeys(identifier.notes))

    unplaced = [(skipped.line, cells) for skipped, cells in others if skipped.reason == NOT_RECORDED]
    total = next((cells for skipped, cells in reversed(others) if skipped.reason == TOTAL), [])
    values = ValueReader(block, [record for record, _ in cities] + unplaced, total, style)
    if identifier.has_namesakes:
        cities = _without_namesakes(block, cities, reading)
    if items := item_columns(block, cities, values.columns):
        cities, left_out, kinds = countable(block, cities, items, has_counts=bool(values.columns))
        reading.skipped += left_out
        reading.headings += kinds
    categories = _categories(block, cities, [*values.columns, *items], reading)
    doubts = [_add_row(reading, block, values, categories, record, identity) for record, identity in cities]
    reading.notes += briefly(filter(None, doubts))
    if values.undecided:
        raise ambiguous(values.undecided)
    reading.notes += values.notes
    with_roles = block.having("region", "wider_area") if categories else block.columns
    reading.roles |= {column.title: column.role for column in with_roles if column.role}
    if not categories and not any(line.reason == OTHER_EQUIPMENT for line in reading.skipped):
        reading.notes += _compare_with_total(reading.rows, others, values)
    if parts := sum(identity.is_part for _, identity in cities):
        _join_brasilia(reading, parts)
    if items:
        distinct = {(identity.id, _category(cells, categories)) for (_, cells), identity in cities}
        _join_items(reading, items, len(distinct))
    return reading


def _join_brasilia(reading: Reading, parts: int) -> None:
    lines = [row for row in reading.rows if row.id == BRASILIA]
    if not lines:
        return
    summed = {title for row in lines for title in row.values if reading.roles.get(title) in _SUMMED_OVER_PLACES}
    whole = sum_of(lines, summed)
    reading.rows = [whole if row is lines[0] else row for row in reading.rows if row.id != BRASILIA or row is lines[0]]
    reading.notes.append(
        text(
            "The Federal District is one municipality, so the lines of its administrative regions ({count}) were added "
            "to Brasília.",
            "O Distrito Federal é um só município, e as linhas de suas regiões administrativas ({count}) foram somadas "
            "a Brasília.",
            count=parts,
        )
    )


def _join_items(reading: Reading, items: list[Column], distinct: int) -> None:
    lines = len(reading.rows)
    if MAMMOGRAPHS_ONLY in reading.headings and not any(row.values for row in reading.rows):
        # With no column of numbers, each line is a unit.
        reading.rows = [replace(row, values={"Mamógrafos": 1}) for row in reading.rows]
    reading.rows = added_up(reading.rows, reading.roles)
    if lines > distinct:
        reading.notes.append(
            text(
                "The file has a line per {items}. Its {lines} lines were added up by city.",
                "O arquivo tem uma linha por {items}. Suas {lines} linhas foram somadas por cidade.",
                items=listing((quoted(column.title) for column in items), 3),
                lines=lines,
            )
        )


OtherLine = tuple[Skipped, list[Cell]]


def _sort_lines(block: Block, identifier: Identifier, swallowing: set[int]) -> tuple[list[CityLine], list[OtherLine]]:
    cities: list[CityLine] = []
    others: list[OtherLine] = []
    in_footer = False
    keys = [column.index for column in block.having("id", "name", "state", "level")]
    identified: dict[tuple[Cell, ...], Identity] = {}
    for line, cells in block.body:
        opening, has_numbers = written(filled(cells)[0]), _has_numbers(block, cells)
        opens_footer = bool(_FOOTER.match(opening)) and not (has_numbers and identifier.is_cities_table)
        in_footer = in_footer or opens_footer
        found: Identity | Skipped
        if opens_footer or (in_footer and not has_numbers):
            found = Skipped(line, _FOOTNOTE)
        elif line in swallowing:
            found = Skipped(line, _OPEN_QUOTE, lost=True)
        else:
            key = tuple(cell_at(cells, index) for index in keys)
            found = identified.get(key) or identifier.identify(line, cells)
            if isinstance(found, Identity) and found.place:
                identified[key] = found
        is_municipality = isinstance(found, Identity) and found.place is not None
        if not (has_numbers or is_municipality or line in swallowing) and _is_comment(cells):
            found = Skipped(line, _FOOTNOTE)
        elif isinstance(found, Identity) and filled(cells[block.width :]):
            found = Skipped(line, _TOO_MANY_CELLS, lost=True)
        if isinstance(found, Identity):
            cities.append(((line, cells), found))
        else:
            others.append((found, cells))
    return cities, others


def _has_numbers(block: Block, cells: list[Cell]) -> bool:
    keys = (block.position.get("id"), block.position.get("name"))
    given = [cell for index, cell in enumerate(cells) if cell != "" and index not in keys]
    return len(filled(cells)) > 1 and any(numeral(cell) for cell in given)


def _is_comment(cells: list[Cell]) -> bool:
    """A lone sentence or rule, and not a lone id."""
    given = filled(cells)
    opening = written(given[0])
    if opening.startswith(("#", "*", "```")):
        return True
    return len(given) == 1 and (not fold(opening) or (len(opening.split()) > 2 and not re.match(r"\d{6}", opening)))


def _category(cells: list[Cell], categories: list[Column]) -> tuple[str, ...]:
    return tuple(column.text(cells) for column in categories)


def _without_namesakes(block: Block, cities: list[CityLine], reading: Reading) -> list[CityLine]:
    """A micro-region is written as its main city is. It contains that city, so the city has the smaller numbers."""
    categories = block.having("category")

    def size(city: CityLine) -> float:
        return sum(read.value for read in map(numeral, city[0][1]) if read and read.value > 0)

    smallest = {(city[1].id, _category(city[0][1], categories)): city for city in sorted(cities, key=size)[::-1]}
    kept = {line for (line, _), _ in smallest.values()}
    reading.skipped += [Skipped(line, LARGER_AREA) for (line, _), _ in cities if line not in kept]
    reading.notes.append(
        Text(
            "The table mixes cities with larger areas of the same name; the smaller numbers were taken as the "
            "city's. To be sure, download it with codes, or with municipalities only.",
            "A tabela mistura cidades com áreas maiores de mesmo nome; os números menores foram tomados como os "
            "da cidade. Para ter certeza, baixe-a com os códigos ou só com municípios.",
        )
    )
    return [city for city in cities if city[0][0] in kept]


def _categories(block: Block, cities: list[CityLine], taken: list[Column], reading: Reading) -> list[Column]:
    """The columns, such as year or age, that tell one city's several lines apart."""
    ids = {identity.id for _, identity in cities}
    varying = []
    for column in block.having("category", None):
        if column in taken:
            continue
        found = {column.text(cells) for (_, cells), _ in cities}
        if column.role and len(found) == 1:
            reading.headings.append(f"{column.title}: {found.pop()}")
        # A text with a title that we do not know is a category only if every city has each of its values.
        elif column.role or (min(len(found), len(ids)) > 1 and len(cities) % (len(ids) * len(found)) == 0):
            varying.append(column)
    return varying if len(ids) < len(cities) else []


def _add_row(
    reading: Reading, block: Block, values: ValueReader, categories: list[Column], record: Record, identity: Identity
) -> Text | None:
    """Returns a doubt about the line's coordinates, if there is one."""
    line, cells = record
    note = None
    numbers, problems = values.read(line, cells)
    lat, lon = (next((numbers[column.title] for column in block.having(role)), None) for role in ("lat", "lon"))
    if lat is not None and lon is not None:
        if problem := coordinates.impossible(lat, lon):
            problems.append(in_cell(line, block.position["lat"], problem))
        elif doubt := coordinates.doubtful(lat, lon, identity.place):
            note = on_line(line, doubt)
    if problems:
        reading.skipped.append(Skipped(line, joined(problems[:3]), lost=True))
        return None
    texts = {
        column.title: column.text(cells)
        for column in block.columns
        if column.title not in numbers and column.role not in ("id", "name") and column not in categories
    }
    if categories:
        prefix = JOIN.join(_category(cells, categories))
        numbers = {f"{prefix}{JOIN}{title}": value for title, value in numbers.items()}
        reading.roles |= {f"{prefix}{JOIN}{column.title}": column.role for column in values.columns if column.role}
    reading.rows.append(Row(line, identity.id, identity.name, numbers, texts))
    return note


def _compare_with_total(rows: list[Row], others: list[OtherLine], values: ValueReader) -> list[Text]:
    def numbers_of(reason: Text) -> list[tuple[int, dict[str, float | None]]]:
        return [
            (skipped.line, values.read(skipped.line, cells)[0]) for skipped, cells in others if skipped.reason == reason
        ]

    unplaced, totals = numbers_of(NOT_RECORDED), numbers_of(TOTAL)
    notes = [
        text(
            "Line {line} has numbers of no known municipality, which count for no city.",
            "A linha {line} tem números de município ignorado, que não contam para nenhuma cidade.",
            line=str(line),
        )
        for line, numbers in unplaced
        if any(numbers.values())
    ]
    counted, mismatches = [row.values for row in rows] + [numbers for _, numbers in unplaced], []
    for line, stated in totals[-1:]:
        for column in values.columns:
            parts = [numbers[column.title] or 0 for numbers in counted]
            total = stated[column.title]
            # Rates and coordinates do not add up.
            if total is not None and all(isinstance(part, int) for part in parts) and total != sum(parts):
                mismatches.append(
                    text(
                        "Column {title} adds up to {found}, but the total on line {line} is {total}. Lines may be "
                        "missing or changed.",
                        "A coluna {title} soma {found}, mas o total da linha {line} é {total}. Pode haver linhas "
                        "faltando ou alteradas.",
                        title=quoted(column.title),
                        found=sum(parts),
                        line=str(line),
                        total=total,
                    )
                )
    return briefly(notes) + briefly(mismatches)
