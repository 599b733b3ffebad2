"""Gathers the blocks of a sheet, most often one, into a Table."""

from collections import defaultdict
from dataclasses import dataclass, field

from pam_core.sources.files.cells import Cell, filled, in_cell, on_line, quoted, written
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.decoding.numerals import ambiguous
from pam_core.sources.files.decoding.sheet import Sheet
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.tables import coordinates
from pam_core.sources.files.tables.adding_up import Line, added_up, check_sums, is_same_on_each_line
from pam_core.sources.files.tables.dimensions import (
    MAMMOGRAPHS_ONLY,
    SUBTOTAL,
    Layout,
    spelled_out,
    with_codes_as_labels,
)
from pam_core.sources.files.tables.header import Block, Column
from pam_core.sources.files.tables.identity import LARGER_AREA, NOT_RECORDED, TOTAL, CityLine, Identifier
from pam_core.sources.files.tables.lines import FOOTNOTE, sort_lines
from pam_core.sources.files.tables.table import Row, Skipped, Table
from pam_core.sources.files.tables.thousands import Numbers, restore_thousands
from pam_core.sources.files.tables.values import Style, ValueReader
from pam_core.sources.files.vocabulary.headings import Headings
from pam_core.sources.files.vocabulary.meanings import parts_of
from pam_core.sources.files.vocabulary.places import Place
from pam_core.sources.files.vocabulary.titles import JOIN, counts_people, is_ratio
from pam_core.text import Text, fold, joined, listing, text

NO_LOSS = (TOTAL, SUBTOTAL, LARGER_AREA, FOOTNOTE)
"""The reasons for leaving out a line that has no figures of its own."""
_TITLE = Text("Title or comment above the header.", "Título ou comentário acima do cabeçalho.")
_UNUSABLE = Text("Lines that could not be used.", "Linhas que não puderam ser usadas.")
_BRASILIA = Text(
    "The Federal District is one municipality, so the lines of its administrative regions were added to Brasília.",
    "O Distrito Federal é um só município, e as linhas de suas regiões administrativas foram somadas a Brasília.",
)
_ADDITIVE = (None, "units", "done", "resident_exams", "population", "private_plans", "demand")
_EACH_LINE = Column(-1, "Mamógrafos", None)
"""In a list of units with no column of numbers, each line is one."""


@dataclass
class TableBuilder:
    opened: Sheet
    style: Style
    state: str | None
    answers: Answers
    swallowing: set[int]
    suspects_thousands: bool
    lines: list[Line] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    sources: dict[str, Column] = field(default_factory=dict)
    """The file's column for each of the table's."""
    given: dict[str, float] = field(default_factory=lambda: defaultdict(int))
    """The sum of each of the file's columns, over all its lines."""
    left_out: dict[str, dict[Text, float]] = field(default_factory=dict)
    items: dict[str, None] = field(default_factory=dict)
    """The titles of the columns by which lines were added up."""
    titled: dict[object, dict[str, str]] = field(default_factory=dict)
    """For each combination of categories in the current block, the table's title of each column."""

    def add(self, block: Block, variable: str) -> None:
        """`variable` tells SIDRA's blocks apart, which have the same titles."""
        headings = [*self.opened.headings, *(" ".join(map(written, filled(cells))) for _, cells in block.above)]
        identifier = Identifier(block, self.state, headings)
        cities, skipped = sort_lines(block, identifier, self.swallowing)
        block = with_codes_as_labels(block, cities)
        columns, numbers, problems = self._numbers(block, cities, skipped, headings)
        layout = Layout(block, cities, columns, self.answers)
        if MAMMOGRAPHS_ONLY in layout.headings and not columns:
            columns, numbers = [_EACH_LINE], {line: {_EACH_LINE.title: 1} for line, _ in block.body}
        layout.left_out |= dict.fromkeys(_bare_subtotals(layout, cities, numbers), SUBTOTAL)
        for title, value in (pair for row in numbers.values() for pair in row.items()):
            self.given[title] += value or 0
        self.roles |= {each.title: each.role for each in block.columns if each.role and each not in columns}
        self.titled.clear()
        cells_of, doubts = dict(block.body), []

        def values_of(line: int) -> dict[str, float | None]:
            titles = self._titles(columns, layout.pivots, cells_of[line], variable)
            return {titles[title]: value for title, value in numbers[line].items()}

        texts = [each for each in block.columns if each not in (*columns, *layout.pivots, *block.having("id", "name"))]
        for (line, cells), city in cities:
            doubts += _check_coordinates(block, line, numbers[line], city.place, problems[line])
            if line in layout.left_out:
                skipped.append(Skipped(line, layout.left_out[line]))
            elif problems[line]:
                skipped.append(Skipped(line, joined(problems[line][:3]), lost=True))
            else:
                row = Row(line, city.id, city.name, values_of(line), {each.title: each.text(cells) for each in texts})
                part = (block.text(cells, "id"), block.text(cells, "name")) if city.is_part else ()
                item = (*part, *(each.text(cells) for each in layout.items), _EACH_LINE in columns and line)
                self.lines.append(Line(row, item))
        for each in skipped:
            for title, value in values_of(each.line).items():
                if value:
                    self.left_out.setdefault(title, defaultdict(int))[_UNUSABLE if each.lost else each.reason] += value
        self.skipped += [*(Skipped(line, _TITLE) for line, _ in block.above), *skipped]
        self.headings += [*headings, *layout.headings]
        self.notes += [*briefly(dict.fromkeys(identifier.notes)), *briefly(doubts)]
        self.notes += [] if layout.pivots else _compare_with_total(numbers, skipped)
        self.notes += [_BRASILIA] if any(city.is_part for _, city in cities) else []
        self.items |= dict.fromkeys(quoted(column.title) for column in layout.items)

    def _numbers(
        self, block: Block, cities: list[CityLine], skipped: list[Skipped], headings: list[str]
    ) -> tuple[list[Column], Numbers, dict[int, list[Text]]]:
        """The columns of numbers and, for every line, its numbers and what is wrong with them."""
        cells_of = dict(block.body)
        counted = {line for (line, _), _ in cities} | {each.line for each in skipped if each.reason == NOT_RECORDED}
        total = next((cells_of[each.line] for each in reversed(skipped) if each.reason == TOTAL), [])
        values = ValueReader(block, [record for record in block.body if record[0] in counted], total, self.style)
        read = {line: values.read(line, cells) for line, cells in block.body}
        if undecided := [place for place in values.undecided if place[0] in counted]:
            raise ambiguous(undecided)
        numbers = {line: found for line, (found, _) in read.items()}
        if self.suspects_thousands:
            about, is_workbook = Headings(headings), bool(self.opened.sheets)
            restore_thousands(numbers, values.columns, about, self.answers, is_workbook=is_workbook)
        self.notes += values.notes
        return values.columns, numbers, {line: problems for line, (_, problems) in read.items()}

    def _titles(self, columns: list[Column], pivots: list[Column], cells: list[Cell], variable: str) -> dict[str, str]:
        """The table's title for each of a line's numbers. A category keeps its first spelling."""
        key = tuple(fold(pivot.text(cells)) for pivot in pivots)
        if key not in self.titled:
            self.titled[key] = {}
            for column in columns:
                by = [] if column.role in ("lat", "lon") else pivots
                before = [variable] if variable else []
                title = JOIN.join([*before, *(pivot.text(cells) for pivot in by), column.title])
                self.titled[key][column.title], self.sources[title] = title, column
                if by or variable:
                    self.parts[title] = (*before, *(spelled_out(pivot, cells) for pivot in by), *parts_of(column.title))
                if column.role and not variable:
                    self.roles[title] = column.role
        return self.titled[key]

    def table(self, name: str) -> Table:
        rows, repeats, repeated = added_up(self.lines, self._additive())
        columns = tuple({title: None for row in rows for title in row.values})
        if self.items and len({(row.id, item) for row, item in self.lines}) > len(rows):
            told = "The lines per {items} were added up by city.", "As linhas por {items} foram somadas por cidade."
            self.notes.append(text(*told, items=listing(self.items, 3)))
        table = Table(
            name,
            columns,
            tuple(rows),
            tuple(sorted([*self.skipped, *repeated], key=lambda each: each.line)),
            (*self.opened.notes, *self.notes),
            {title: role for title, role in self.roles.items() if title in columns or title not in self.sources},
            tuple(dict.fromkeys(self.headings)),
            self.opened.sheets,
            tuple(repeats),
            self.left_out,
            self.parts,
        )
        check_sums(table, self.given, {title: column.title for title, column in self.sources.items()})
        return table

    def _additive(self) -> set[str]:
        titles: dict[Column, set[str]] = defaultdict(set)
        for title, column in self.sources.items():
            if column.role in _ADDITIVE and not is_ratio(title):
                titles[column].add(title)
        has_parts = any(len(item) > 1 for _, item in self.lines)
        for column in [each for each in titles if has_parts and (counts_people(each.title) or each.role == "demand")]:
            if is_same_on_each_line(self.lines, titles[column]):
                del titles[column]
                told = "{title} repeats on a city's lines, and counts once.", "{title} se repete, e conta uma só vez."
                self.notes.append(text(*told, title=quoted(column.title)))
        return set().union(*titles.values())


def _bare_subtotals(layout: Layout, cities: list[CityLine], numbers: Numbers) -> list[int]:
    """A pivot table writes each city's total on a line that names no establishment."""
    if not layout.items:
        return []
    bare = {city.id: line for (line, cells), city in cities if not any(each.text(cells) for each in layout.items)}
    parts: dict[int, list[int]] = defaultdict(list)
    for (line, _), city in cities:
        if bare.get(city.id, line) != line:
            parts[bare[city.id]].append(line)
    adds_up = all(
        (value or 0) == sum(numbers[line][title] or 0 for line in lines)
        for total, lines in parts.items()
        for title, value in numbers[total].items()
    )
    return list(parts) if adds_up and any(len(lines) > 1 for lines in parts.values()) else []


def _check_coordinates(
    block: Block, line: int, numbers: dict[str, float | None], place: Place | None, problems: list[Text]
) -> list[Text]:
    """Adds to `problems` what cannot be, and returns what is only doubtful."""
    lat, lon = (next((numbers[column.title] for column in block.having(role)), None) for role in ("lat", "lon"))
    if lat is None or lon is None:
        return []
    if problem := coordinates.impossible(lat, lon):
        problems.append(in_cell(line, block.position["lat"], problem))
    elif doubt := coordinates.doubtful(lat, lon, place):
        return [on_line(line, doubt)]
    return []


def _compare_with_total(numbers: Numbers, skipped: list[Skipped]) -> list[Text]:
    totals = [each.line for each in skipped if each.reason == TOTAL]
    lines = numbers.keys() - {each.line for each in skipped if each.reason in NO_LOSS}
    mismatches = []
    for title, total in numbers[totals[-1]].items() if totals else ():
        parts = [numbers[line][title] or 0 for line in lines]
        # Rates and coordinates do not add up.
        if total is not None and all(isinstance(part, int) for part in parts) and total != sum(parts):
            mismatches.append(
                text(
                    "Column {title} adds up to {found}, but the total on line {line} is {total}. Lines may be missing "
                    "or changed.",
                    "A coluna {title} soma {found}, mas o total da linha {line} é {total}. Pode haver linhas faltando "
                    "ou alteradas.",
                    title=quoted(title),
                    found=sum(parts),
                    line=str(totals[-1]),
                    total=total,
                )
            )
    return briefly(mismatches)
