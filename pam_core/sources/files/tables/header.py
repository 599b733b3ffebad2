"""Where the header and the rows are, and what each column is for."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from pam_core.sources.files.cells import Cell, Record, cell_at, filled, letter, written
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.numerals import DASHES, numeral
from pam_core.sources.files.decoding.sheet import NoTable
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.vocabulary.places import gazetteer, split_label
from pam_core.sources.files.vocabulary.titles import JOIN, names_variable, role_of, spaced
from pam_core.text import Text, fold

_KEYS = ("id", "name", "origin")
_ITEMS = ("establishment", "equipment")
_SEARCHED_LINES = 200
_TEXTS = ("category", "label", "state", "level", "region", "wider_area")
_MOST_LEVELS = 10
_CITIES_IN_ROWS = Text(
    "The table needs a row per city and a header such as “id, name, demand”, or a column of IBGE codes. In TabNet or "
    "SIDRA, put Município in the rows.",
    "A tabela precisa de uma linha por cidade e de um cabeçalho como “id; nome; demanda”, ou de uma coluna de códigos "
    "do IBGE. No TabNet ou no SIDRA, ponha Município nas linhas.",
)
_NO_CITIES = Text("No column of cities was found.", "Não foi encontrada uma coluna de cidades.")


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    title: str
    role: str | None

    def text(self, cells: list[Cell]) -> str:
        """A data frame writes the code 2 as 2.0."""
        value = cells[self.index] if self.index < len(cells) else ""
        if not isinstance(value, str):
            return written(value)
        return value[:-2] if value.endswith(".0") and value[:-2].isdecimal() else value

    @cached_property
    def words(self) -> str:
        return fold(spaced(self.title))


@dataclass(frozen=True)
class Block:
    """One header and the lines under it. SIDRA writes a block for each variable."""

    above: list[Record]
    columns: list[Column]
    body: list[Record]
    width: int
    """Cells in the header, empty ones included."""

    def having(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @cached_property
    def position(self) -> dict[str | None, int]:
        """The first column of each role."""
        return {column.role: column.index for column in reversed(self.columns)}

    def text(self, cells: list[Cell], role: str) -> str:
        return written(cell_at(cells, self.position.get(role)))


def find_blocks(records: list[Record], asking: Answers | None) -> list[Block]:
    """With `asking`, a table whose cities cannot be found is asked about."""
    start = _find_header(records)
    if start is None:
        return [_block_without_titles(records) or _block_by_answer(records, asking)]
    keys = _keys_of(records[start][1])
    blocks: list[Block] = []
    above = records[:start]
    while start < len(records):
        if len(blocks) == limits.MAX_HEADERS:
            raise limits.too_large(limits.MAX_HEADERS, Text("headers", "cabeçalhos"))
        end = start + 1
        while end < min(len(records), start + _MOST_LEVELS) and _continues(records[start][1], records[end][1], keys):
            end += 1
        following = next((at for at in range(end, len(records)) if _repeats(records[at][1], keys)), len(records))
        last = following
        if end < last < len(records) and names_variable(written(records[last - 1][1][0])):
            last -= 1
        levels = [cells for _, cells in records[start:end]]
        if above and len(levels) == 1 and _needs_groups(levels[0], above[-1][1]):
            levels.insert(0, above.pop()[1])
        if role_of(levels[-1][-1]) == "category" and any(
            len(cells) > len(levels[-1]) for _, cells in records[end:last][:1]
        ):
            levels[-1] = [*levels[-1], ""]  # With every category in the rows, SIDRA gives the numbers no title.
        columns = _columns(levels, records[end:last])
        blocks.append(Block(above, columns, _fill_down(records[end:last], columns), max(map(len, levels))))
        above, start = records[last:following], following
    return blocks


def _find_header(records: list[Record]) -> int | None:
    """The first of the lines with the most known titles, one of which names the city."""
    best, most = None, 0
    for at, (_, cells) in enumerate(records[:_SEARCHED_LINES]):
        roles = {role_of(cell) for cell in cells[:60]} - {None}
        if roles.intersection(_KEYS) and len(filled(cells)) > 1 and len(roles) > most:
            if best is None or not _continues(records[best][1], cells, _keys_of(records[best][1])):
                best, most = at, len(roles)
        elif best is not None and _is_data(cells) and len(cells) == len(records[best][1]):
            break
    return best


def _keys_of(cells: list[Cell]) -> dict[int, Cell]:
    return {index: cell for index, cell in enumerate(cells) if role_of(cell) in _KEYS}


def _is_data(cells: list[Cell]) -> bool:
    return any(_is_amount(cell) for cell in cells[1:])


def _is_amount(cell: Cell) -> bool:
    """A number that is not a year."""
    return _has_digits(cell) and not re.fullmatch(r"(19|20)\d\d", written(cell))


def _has_digits(cell: Cell) -> bool:
    return any(map(str.isdigit, written(cell))) and numeral(cell) is not None


def _repeats(cells: list[Cell], keys: dict[int, Cell]) -> bool:
    return all(cell_at(cells, index) == title for index, title in keys.items()) and not _is_data(cells)


def _continues(top: list[Cell], cells: list[Cell], keys: dict[int, Cell]) -> bool:
    """A lower level of a stacked header repeats the city's title or, where cells were merged, leaves it empty."""
    if any(cell_at(cells, index) not in ("", title) for index, title in keys.items()):
        return False
    return not any(
        _is_amount(cell) or (_has_digits(cell) and role_of(cell_at(top, index)) == "demand")
        for index, cell in enumerate(cells)
    )


def _needs_groups(titles: list[Cell], line_above: list[Cell]) -> bool:
    """Titles that repeat are told apart by the line above them."""
    return len(set(filled(titles))) < len(filled(titles)) and len(filled(line_above[1:])) > 1


def _columns(levels: list[list[Cell]], body: list[Record]) -> list[Column]:
    levels = [levels[0], *(level for level in levels[1:] if not DASHES.issuperset(filled(level)))]
    width = max(map(len, levels))
    stacks = [[written(cell_at(level, index)) for level in levels] for index in range(width)]
    first_value = width
    if len(levels) > 1:
        first_value = next((index for index, stack in enumerate(stacks) if len(set(stack) - {""}) > 1), width)
        _spread(stacks[first_value:])
    # SIDRA's top level only lists the levels below: "Ano x Sexo".
    top = stacks[first_value][0] if first_value < width else ""
    lists_levels = all(stack[0] in ("", top) for stack in stacks[first_value:]) and (
        " x " in top or role_of(top) == "category" or (len(levels) > 1 and levels[0][0] == levels[1][0] != "")
    )
    columns = []
    for index, stack in enumerate(stacks):
        parts = [part for part in stack[lists_levels and index >= first_value :] if part]
        parts = parts[:1] if len(set(parts)) == 1 else parts
        role = max(filter(None, map(role_of, parts)), key=_KEYS.__contains__, default=None)
        if index >= first_value and role in (*_TEXTS, *_ITEMS) and lists_levels:
            role = None
        if role is None and parts and lists_levels and index < first_value:
            role = "category"
        if parts or any(cell_at(cells, index) != "" for _, cells in body):
            columns.append(Column(index, JOIN.join(parts) or f"({letter(index)})", role))
    return _distinct(_settle_keys(columns, body))


def _spread(stacks: list[list[str]]) -> None:
    """A merged title covers the columns to its right, until a title above it changes."""
    for before, stack in pairwise(filter(any, stacks)):
        for level in range(len(stack) - 1):
            if stack[level]:
                break
            stack[level] = before[level]


def _settle_keys(columns: list[Column], body: list[Record]) -> list[Column]:
    """In a table of pairs the origin is the city. A running number gives way to an IBGE code beside it."""
    changes: dict[int, str | None] = {}
    roles = {column.role for column in columns}
    for column in columns:
        if column.role == "origin":
            changes[column.index] = "id" if "destination" in roles or not roles & {"id", "name"} else None
        elif column.role == "destination":
            changes[column.index] = "category"
        elif column.role in _ITEMS and _holds_amounts(column, body):
            changes[column.index] = None
    for role in ("id", "name") if "demand" not in roles else ():
        if len(rivals := [column for column in columns if column.role == role]) > 1:
            best = max(rivals, key=lambda column: _cities_in(column, body, by_name=role == "name"))
            changes |= {
                column.index: "establishment" if role == "name" else "remark" for column in rivals if column is not best
            }
    if "name" in roles and "id" not in roles and (coded := _unannounced_codes(columns, body)):
        changes[coded.index] = "id"
    return [replace(column, role=changes.get(column.index, column.role)) for column in columns]


def _sample(column: Column, body: list[Record]) -> list[Cell]:
    return filled([cell_at(cells, column.index) for _, cells in body[:50]])


def _cities_in(column: Column, body: list[Record], *, by_name: bool) -> int:
    return sum(_is_city(cell, by_name=by_name) for cell in _sample(column, body))


def _holds_amounts(column: Column, body: list[Record]) -> bool:
    """Under "Estabelecimentos" there may be their names, their codes, or how many there are."""
    cells = _sample(column, body)
    is_code = re.search(r"\b(cnes|co?d\w*|id|cd|co)\b", fold(column.title))
    return not is_code and 2 * sum(numeral(cell) is not None for cell in cells) > len(cells)


def _unannounced_codes(columns: list[Column], body: list[Record]) -> Column | None:
    """A column of IBGE codes under a title that we do not know, borne out by the names beside it."""
    name = next(column for column in columns if column.role == "name")
    known, sample = gazetteer(), body[:50]
    for column in columns[:60]:
        pairs = ((known.by_code.get(column.text(cells)), cells) for _, cells in sample)
        agreeing = sum(
            place in known.named(split_label(name.text(cells)).name, place.uf) for place, cells in pairs if place
        )
        if column.role in (None, "label") and 2 * agreeing > len(_sample(column, body)):
            return column
    return None


def _distinct(columns: list[Column]) -> list[Column]:
    counts = Counter(column.title for column in columns)
    return [
        replace(column, title=f"{column.title} ({letter(column.index)})") if counts[column.title] > 1 else column
        for column in columns
    ]


def _fill_down(body: list[Record], columns: list[Column]) -> list[Record]:
    """An outline writes a name once, to the left: a city's before its lines, or a region's before its cities."""
    roles = {column.index: column.role for column in columns}
    keys = [index for index, role in roles.items() if role in ("id", "name")]
    texts = {each.index for each in columns if each.role is None and not any(map(numeral, _sample(each, body)))}
    labels = texts | {index for index, role in roles.items() if role in ("id", "name", *_TEXTS, *_ITEMS)}
    groups = filled([cells[0] for _, cells in body])
    is_outline = (0 in texts or roles.get(0) in ("region", "wider_area")) and len(set(groups)) == len(groups)
    done: list[Record] = []
    for line, cells in body:
        first = next(index for index, cell in enumerate(cells) if cell != "")
        is_part = roles.get(first) in ("category", *_ITEMS) or (first in texts and _is_data(cells[first:]))
        if done and (is_part or (is_outline and first in keys[:1])) and labels.issuperset(range(first)):
            cells = [*(cell_at(done[-1][1], index) for index in range(first)), *cells[first:]]
        done.append((line, cells))
    return done


def _is_city(cell: Cell, *, by_name: bool = False) -> bool:
    label = split_label(written(cell))
    if label.code:
        return label.code in gazetteer().by_code
    return bool((label.uf or by_name) and gazetteer().named(label.name, label.uf))


def _block_without_titles(records: list[Record]) -> Block | None:
    """With no known title, the cities are in the column that holds municipalities."""
    sample = records[:_SEARCHED_LINES]
    if len(sample) > 1 and _is_square(sample):
        return _block_keyed_by(records, 1, 0, "id")
    hits = [
        (at, index, any(map(numeral, filled(cells[:index] + cells[index + 1 :]))))
        for at, (_, cells) in enumerate(sample)
        for index, cell in enumerate(cells[:6])
        if len(filled(cells)) > 1 and _is_city(cell, by_name=True)
    ]
    has_numbers = any(numeric for _, _, numeric in hits)
    hits = [hit for hit in hits if hit[2] == has_numbers]
    if not hits:
        return None
    key = max(range(6), key=lambda key: len({sample[at][1][key] for at, index, _ in hits if index == key}))
    lines = [at for at, index, _ in hits if index == key]
    start, width = lines[0], len(filled(records[lines[0]][1]))
    if 2 * len(lines) < sum(
        len(filled(cells)) == width and (_is_data(cells) or not has_numbers) for _, cells in sample
    ):
        return None
    while start and _is_data(records[start - 1][1]) and len(filled(records[start - 1][1])) == width:
        start -= 1
    if start and re.search("regi|unidade da fed|^uf|estado", fold(written(cell_at(records[start - 1][1], key)))):
        raise NoTable(_NO_CITIES, [_CITIES_IN_ROWS])
    return _block_keyed_by(records, start, key, "name")


def _block_by_answer(records: list[Record], asking: Answers | None) -> Block:
    start = next((at for at, (_, cells) in enumerate(records[:-1]) if len(filled(cells)) > 1), None)
    if asking is None or start is None:
        raise NoTable(_NO_CITIES, [_CITIES_IN_ROWS])
    titles = list(map(written, records[start][1][:60]))
    cause = Text("No column of cities was found. Which is it?", "Não foi encontrada a coluna das cidades. Qual é?")
    key = asking.pick("city", cause, [title for title in titles if title] or titles, _CITIES_IN_ROWS)
    return _block_keyed_by(records, start + 1, titles.index(key), "id")


def _is_square(sample: list[Record]) -> bool:
    """A distance matrix has the same labels across its top and down its side."""
    across = set(map(written, sample[0][1][1:]))
    return all(written(cells[0]) in across for _, cells in sample[1:])


def _block_keyed_by(records: list[Record], start: int, key: int, role: str) -> Block:
    body = records[start:]
    has_header = (
        start > 0 and len(records[start - 1][1]) >= len(filled(body[0][1])) and filled(records[start - 1][1][1:])
    )
    titles = list(records[start - 1][1]) if has_header else []
    titles += [""] * (max(len(body[0][1]), key + 1) - len(titles))
    title, titles[key] = written(titles[key]), role
    columns = [replace(each, title=title or role) if each.index == key else each for each in _columns([titles], body)]
    columns = _distinct(columns)
    return Block(records[: start - bool(has_header)], columns, _fill_down(body, columns), len(titles))
