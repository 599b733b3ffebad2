"""A file of one row per city, from any source, as a Table."""

import re
from dataclasses import replace
from itertools import chain

from pam_core.errors import InputError
from pam_core.model.instance import MAX_CITIES
from pam_core.sources.datasus.equipment import read_equipment
from pam_core.sources.dbf import is_dbf
from pam_core.sources.files.cells import Record, clean, naming, quoted, written
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.numerals import Decimal
from pam_core.sources.files.decoding.sheet import EMPTY, NoTable, Sheet, read_sheet
from pam_core.sources.files.distances.layouts import opening_of, plainly_trips
from pam_core.sources.files.distances.preview import trip_table
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.plausibility.thousands import with_thousands
from pam_core.sources.files.tables.header import Block, find_blocks
from pam_core.sources.files.tables.lines import Reading, read_block
from pam_core.sources.files.tables.table import Row, Skipped, Table, messages_of
from pam_core.sources.files.tables.values import Style
from pam_core.sources.files.vocabulary.titles import JOIN, names_variable
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES, known_state, municipalities
from pam_core.text import Text, text


def read_table(
    data: bytes,
    name: str,
    *,
    decimal: Decimal | None = None,
    state: str | None = None,
    sheet: str | None = None,
    answers: Answers | None = None,
) -> Table:
    """Lines that cannot be used are listed in `skipped`; InputError is for a file that gives no row at all.

    `decimal` settles numbers like 1.234, and `state` names like Bom Jesus.
    """
    if is_dbf(data):
        return _equipment_table(data, name)
    with naming(name):
        state = known_state(state) if state else None
        return read_sheet(data, sheet, lambda opened: _read(opened, name, decimal, state, answers or Answers()))


def _equipment_table(data: bytes, name: str) -> Table:
    """A CNES equipment file (.dbc or .dbf). It lists all of a state's units, so each city there gets a row."""
    with naming(name):
        limits.check_size(len(data))
    equipment = read_equipment(data, name)
    units, title, places = equipment.fixed_sus, equipment.title.pt, municipalities()
    names = dict(places.loc[places["uf"] == equipment.state, "name"].items())
    names |= {new.id: new.name for new in NEW_MUNICIPALITIES.values() if new.id in units}
    rows = tuple(
        Row(line, str(city_id), city, {title: units.get(str(city_id), 0)})
        for line, (city_id, city) in enumerate(names.items(), 1)
    )
    return Table(name, (title,), rows, notes=(equipment.summary,), roles={title: "units"}, origin=equipment.source)


def _read(opened: Sheet, name: str, decimal: Decimal | None, state: str | None, answers: Answers) -> Table:
    opening = opening_of(opened.records)
    opened = replace(opened, records=chain(opening, opened.records))
    if plainly_trips(opening):
        return trip_table(opened, name, decimal, answers)
    records, swallowing = _load(opened)
    blocks = _blocks_within_limit(records)
    style = Style(decimal or _publishers_decimal(blocks[0], opened), opened.separator)
    readings = [read_block(block, style, state, swallowing, opened.headings) for block in blocks]
    _tell_variables_apart(readings)
    table = _assemble(name, readings, opened)
    # A stated decimal mark is an answer already, except in a workbook, whose numbers it does not touch.
    return table if decimal and opened.separator else with_thousands(table, answers)


def _load(opened: Sheet) -> tuple[list[Record], set[int]]:
    """The lines that are not empty, cleaned, and those with a quoted cell that runs on through other rows."""
    records: list[Record] = []
    swallowing = set()
    count = width = 0
    for line, cells in opened.records:
        count, width = count + len(cells), max(width, len(cells))
        limits.check(width, limits.MAX_COLUMNS, limits.COLUMNS)
        limits.check(max(count, width * len(records)), limits.MAX_TABLE_CELLS, limits.CELLS)
        if opened.runs_on(cells):
            swallowing.add(line)
        cleaned = list(map(clean, cells))
        if cleaned.count("") < len(cleaned):
            records.append((line, cleaned))
            if len(records) == 2 * limits.MAX_LABELS:
                _blocks_within_limit(records)  # Refuses a huge list without loading the rest.
    if not records:
        raise NoTable(EMPTY)
    return records, swallowing


def _blocks_within_limit(records: list[Record]) -> list[Block]:
    blocks = find_blocks(records)
    labels = {(block.text(cells, "id"), block.text(cells, "name")) for block in blocks for _, cells in block.body}
    if len(labels) > limits.MAX_LABELS:
        raise limits.too_large(MAX_CITIES, limits.CITIES)
    return blocks


def _publishers_decimal(block: Block, opened: Sheet) -> str | None:
    """TabNet always writes Brazilian numbers; SIDRA's CSV has the style that goes with its separator."""
    openings, separator = [*opened.headings, *(written(cells[0]) for _, cells in block.above)], opened.separator
    if separator != "," and any(re.match(r"Per\S{1,2}odo:", opening) for opening in openings):
        return ","
    if any(re.match(r"Tabela \d+ - ", opening) for opening in openings):
        return {",": ".", ";": ","}.get(separator or "")
    return None


def _tell_variables_apart(readings: list[Reading]) -> None:
    """SIDRA's blocks have the same titles, each under its own "Variável - …" line."""
    variables = [
        next((heading.partition(JOIN)[2] for heading in reading.headings if names_variable(heading)), "")
        for reading in readings
    ]
    if len(set(variables)) > 1:
        for reading, variable in zip(readings, variables, strict=True):
            reading.roles.clear()
            reading.rows = [
                replace(row, values={f"{variable}{JOIN}{title}": value for title, value in row.values.items()})
                for row in reading.rows
            ]


def _assemble(name: str, readings: list[Reading], opened: Sheet) -> Table:
    rows, repeats = _merge([row for reading in readings for row in reading.rows])
    skipped = [*repeats, *(line for reading in readings for line in reading.skipped)]
    skipped.sort(key=lambda line: line.line)
    roles = {title: role for reading in readings for title, role in reading.roles.items()}
    lost = messages_of(line for line in skipped if line.lost)
    columns = tuple({title: None for row in rows for title in row.values})
    limits.check(len(rows), MAX_CITIES, limits.CITIES)
    limits.check(len(rows) * len(columns), limits.MAX_TABLE_CELLS, limits.CELLS)
    if not rows:
        if lost:
            raise InputError(Text("No line could be used.", "Nenhuma linha pôde ser usada."), lost)
        raise NoTable.saying("There are no cities below the header.", "Não há cidades abaixo do cabeçalho.")
    if not columns and not {"region", "wider_area"} & set(roles.values()):
        raise NoTable(
            Text(
                "There is no column of numbers beside the cities. Write the numbers in digits alone, under one header.",
                "Não há coluna de números ao lado das cidades. Escreva-os só com algarismos, sob um único cabeçalho.",
            ),
            lost,
        )
    return Table(
        name,
        columns,
        tuple(replace(row, values={title: row.values.get(title) for title in columns}) for row in rows),
        tuple(skipped),
        (*opened.notes, *(note for reading in readings for note in reading.notes)),
        roles,
        tuple(dict.fromkeys(heading for reading in readings for heading in reading.headings)),
        opened.sheets,
        tuple(repeats.values()),
    )


def _merge(parts: list[Row]) -> tuple[list[Row], dict[Skipped, Row]]:
    """One row per city. A line that gives a city's number a second time is a repeat."""
    rows: dict[str, Row] = {}
    repeats = {}
    for part in parts:
        first = rows.setdefault(part.id, part)
        if first is part:
            continue
        if part.values and first.values.keys().isdisjoint(part.values):
            first.values.update(part.values)
            continue
        reason = text(
            "Repeated id {id} ({name}), already on line {line}. Keep one line per city, adding them up if both count.",
            "Código repetido {id} ({name}), já na linha {line}. Deixe uma linha por cidade, somando-as se ambas valem.",
            id=quoted(part.id),
            name=part.name,
            line=str(first.line),
        )
        repeats[Skipped(part.line, reason, lost=True)] = part
    return list(rows.values()), repeats
