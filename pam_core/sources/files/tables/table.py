"""A user's table, as understood."""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pam_core.model import Source
from pam_core.sources.files.cells import on_line
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.vocabulary.headings import Headings
from pam_core.text import Language, Text, listing, text


@dataclass(frozen=True)
class Row:
    """One city. `id` is the 7-digit IBGE code of a municipality, or the user's own text."""

    line: int
    id: str
    name: str
    values: dict[str, float | None]
    """By column title. None is a missing number, which is not zero."""
    texts: dict[str, str] = field(default_factory=dict)

    def total(self, titles: list[str]) -> float | None:
        """None if any of the parts is missing."""
        parts = [part for title in titles if (part := self.values.get(title)) is not None]
        return sum(parts) if len(parts) == len(titles) else None


@dataclass(frozen=True)
class Skipped:
    """A line that gave no row."""

    line: int
    reason: Text
    lost: bool = False
    """True if it looks like data that could not be used; false for titles, totals, footnotes and larger areas."""

    @property
    def message(self) -> Text:
        return on_line(self.line, self.reason)


def messages_of(skipped: Iterable[Skipped]) -> list[Text]:
    """Short however many lines there are: those that share a reason are named together."""
    lines: dict[Text, list[int]] = defaultdict(list)
    for line in skipped:
        lines[line.reason].append(line.line)
    return briefly(
        on_line(numbers[0], reason)
        if len(numbers) == 1
        else text("Lines {lines}. {why}", "Linhas {lines}. {why}", lines=listing(map(str, numbers)), why=reason)
        for reason, numbers in lines.items()
    )


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    """Titles of the numeric columns."""
    rows: tuple[Row, ...]
    skipped: tuple[Skipped, ...] = ()
    notes: tuple[Text, ...] = ()
    roles: dict[str, str] = field(default_factory=dict)
    """What each recognised title means, such as "lat" or "demand"."""
    headings: tuple[str, ...] = ()
    """What the file says of all its numbers: the lines above the header, and categories such as "Sexo: Mulheres"."""
    sheets: tuple[str, ...] = ()
    """All the sheets of a workbook."""
    repeats: tuple[Row, ...] = ()
    """Further lines of a city that nothing tells apart. They are also among the lost lines."""
    origin: Source | None = None
    """Where the figures come from, for a file that says so exactly."""

    @cached_property
    def about(self) -> Headings:
        return Headings(self.headings)

    @property
    def by_residence(self) -> bool:
        """The title of the cities' column has the last word: SISCAN can list one table's rows either way."""
        places = Headings(self.titled("name"))
        return places.by_residence or (self.about.by_residence and not places.says("prest|atend|estab"))

    @cached_property
    def text_columns(self) -> tuple[str, ...]:
        return tuple({title: None for row in self.rows for title in row.texts})

    @property
    def lost(self) -> tuple[Skipped, ...]:
        return tuple(line for line in self.skipped if line.lost)

    def titled(self, role: str) -> list[str]:
        return [title for title, meaning in self.roles.items() if meaning == role]

    def has_numbers(self, title: str) -> bool:
        return any(row.values[title] is not None for row in self.rows)

    def total(self, title: str) -> float:
        return sum(row.values[title] or 0 for row in self.rows)

    def scaled(
        self, titles: Iterable[str], factor: float, ids: Container[str] | None = None, *, decimals: int = 0
    ) -> "Table":
        """With those columns multiplied and rounded, a half going up, in every row or in those of `ids`."""

        def product(value: float | None) -> float | None:
            return value and round(value * factor + 1e-9, decimals or None)

        chosen = list(titles)
        rows = (
            replace(row, values=row.values | {title: product(row.values[title]) for title in chosen})
            if ids is None or row.id in ids
            else row
            for row in self.rows
        )
        return replace(self, rows=tuple(rows))

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        regions = self.titled("region")
        return {
            "columns": list(self.columns),
            "rows": [
                {"id": row.id, "name": row.name, "values": dict(row.values)}
                | ({"region": row.texts.get(regions[0], "")} if regions else {})
                for row in self.rows
            ],
            "skipped": [
                {"line": line.line, "reason": line.reason(language), "lost": line.lost} for line in self.skipped
            ],
            "notes": [note(language) for note in self.notes],
        }
