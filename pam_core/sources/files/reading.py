"""A file of one row per city, from any source, as a Table."""

import re
from dataclasses import replace
from itertools import chain

from pam_core.errors import InputError
from pam_core.model.instance import MAX_CITIES
from pam_core.sources.datasus.equipment import read_equipment
from pam_core.sources.dbf import is_dbf
from pam_core.sources.files.cells import Record, clean, naming, written
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.numerals import Decimal
from pam_core.sources.files.decoding.sheet import EMPTY, NoTable, Sheet, read_sheet, unpacked
from pam_core.sources.files.distances.layouts import opening_of, plainly_trips
from pam_core.sources.files.distances.preview import trip_table
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.tables.blocks import TableBuilder
from pam_core.sources.files.tables.header import Block, find_blocks
from pam_core.sources.files.tables.table import Row, Table, messages_of
from pam_core.sources.files.tables.values import Style
from pam_core.sources.files.vocabulary.titles import JOIN, names_variable
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES, known_state, municipalities
from pam_core.text import Text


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
    with naming(name):
        data = unpacked(data)
    if is_dbf(data):
        return _equipment_table(data, name)
    with naming(name):
        state = known_state(state) if state else None
        return read_sheet(data, sheet, lambda opened: _read(opened, name, decimal, state, answers or Answers()))


def _equipment_table(data: bytes, name: str) -> Table:
    """A CNES equipment file (.dbc or .dbf). It lists all of a state's units, so each city there gets a row."""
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
    asking = answers if opened.is_last else None
    records, swallowing = _load(opened, asking)
    blocks = _blocks_within_limit(records, asking)
    style = _style(blocks[0], opened, decimal)
    # A stated decimal mark is an answer already, except in a workbook, whose numbers it does not touch.
    builder = TableBuilder(opened, style, state, answers, swallowing, not (decimal and opened.separator))
    for block, variable in zip(blocks, _variables(blocks), strict=True):
        builder.add(block, variable)
    return _filled_out(builder.table(name), opened)


def _load(opened: Sheet, asking: Answers | None) -> tuple[list[Record], set[int]]:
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
                _blocks_within_limit(records, asking)  # Refuses a huge list without loading the rest.
    if not records:
        raise NoTable(EMPTY)
    return records, swallowing


def _blocks_within_limit(records: list[Record], asking: Answers | None) -> list[Block]:
    blocks = find_blocks(records, asking)
    labels = {(block.text(cells, "id"), block.text(cells, "name")) for block in blocks for _, cells in block.body}
    if len(labels) > limits.MAX_LABELS:
        raise limits.too_large(MAX_CITIES, limits.CITIES)
    return blocks


def _style(block: Block, opened: Sheet, decimal: Decimal | None) -> Style:
    """TabNet always writes Brazilian numbers; SIDRA's CSV has the style that goes with its separator."""
    openings, separator = [*opened.headings, *(written(cells[0]) for _, cells in block.above)], opened.separator
    if separator != "," and any(re.match(r"Per\S{1,2}odo:", opening) for opening in openings):
        return Style(decimal, separator, presumed=",")
    if any(re.match(r"Tabela \d+ - ", opening) for opening in openings):
        return Style(decimal or {",": ".", ";": ","}.get(separator or ""), separator)
    return Style(decimal, separator)


def _variables(blocks: list[Block]) -> list[str]:
    """SIDRA's blocks have the same titles, each under its own "Variável - …" line."""
    openings = ([written(cells[0]) for _, cells in block.above] for block in blocks)
    found = [next((line.partition(JOIN)[2] for line in lines if names_variable(line)), "") for lines in openings]
    return found if len(set(found)) > 1 else [""] * len(found)


def _filled_out(table: Table, opened: Sheet) -> Table:
    """With every column in every row. A table with no numbers may be one of regions."""
    lost = messages_of(table.lost)
    limits.check(len(table.rows), MAX_CITIES, limits.CITIES)
    limits.check(len(table.rows) * len(table.columns), limits.MAX_TABLE_CELLS, limits.CELLS)
    if not table.rows:
        if table.left_out or lost:
            raise InputError(
                Text("No line could be used.", "Nenhuma linha pôde ser usada."), messages_of(table.skipped)
            )
        raise NoTable.saying("There are no cities below the header.", "Não há cidades abaixo do cabeçalho.")
    if not (table.columns or table.titled("region") or (opened.is_last and table.text_columns)):
        raise NoTable(
            Text(
                "There is no column of numbers beside the cities. Write the numbers in digits alone, under one header.",
                "Não há coluna de números ao lado das cidades. Escreva-os só com algarismos, sob um único cabeçalho.",
            ),
            lost,
        )
    rows = (replace(row, values={title: row.values.get(title) for title in table.columns}) for row in table.rows)
    return replace(table, rows=tuple(rows))
