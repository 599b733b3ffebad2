"""A user's table, as understood."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pam_core.model import Source
from pam_core.sources.files.cells import on_line, written
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.vocabulary.headings import Headings
from pam_core.sources.files.vocabulary.meanings import Meaning, meaning_of, parts_of
from pam_core.text import Language, Text, listing, text

_REPEATED = Text("Repeats of a city's figure.", "Repetições de um valor da cidade.")


@dataclass(frozen=True)
class Row:
    """One city. `id` is the 7-digit IBGE code of a municipality, or the user's own text."""

    line: int
    id: str
    name: str
    values: dict[str, float | None]
    """By column title. None is a missing number, which is not zero."""
    texts: dict[str, str] = field(default_factory=dict)

    def text(self, title: str) -> str:
        """A region may be given by its number."""
        return self.texts.get(title) or ("" if (value := self.values.get(title)) is None else written(value))

    def total(self, titles: list[str], *, complete: bool = False) -> float | None:
        """None if every part is missing or, with `complete`, if any is."""
        parts = [part for title in titles if (part := self.values.get(title)) is not None]
        return sum(parts) if len(parts) >= (len(titles) if complete else 1) else None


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
    """The numbers that a city's further lines give for a figure that it has already. They are not in `rows`."""
    left_out: dict[str, dict[Text, float]] = field(default_factory=dict)
    """By column and reason, the sum of the numbers in the skipped lines."""
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For a column made of some of the lines: what those lines say, such as their month, and then the title."""
    origin: Source | None = None
    """Where the figures come from, for a file that says so exactly."""

    @cached_property
    def about(self) -> Headings:
        return Headings(self.headings)

    @cached_property
    def meanings(self) -> dict[str, Meaning]:
        """TabNet's "Total" is that of the ages or the months shown. SIDRA's is of all ages."""
        # The women that a heading such as "Demanda das mulheres" names are not those of a population beside it.
        apart = set(self.roles if self.titled("demand") else ())
        apart.update(self.titled("population") if self.about.subject != "population" else ())
        found = {
            title: meaning_of(self.parts_of(title), Headings(()) if title in apart else self.about)
            for title in self.columns
        }
        for title, whole in list(found.items()):
            if whole.rest.count("total") == 1:
                parts = {other: meaning for other, meaning in found.items() if meaning.is_part_of(whole)}
                if parts and all(row.values[title] == (row.total(list(parts)) or 0) for row in self.rows):
                    found[title] = whole.covering(parts.values())
        return found

    def meaning_of_sum(self, titles: list[str]) -> Meaning:
        return self.meanings[titles[0]].covering([self.meanings[title] for title in titles])

    @cached_property
    def by_residence(self) -> bool:
        """The title of the cities' column has the last word: SISCAN can list one table's rows either way."""
        places = Headings(self.titled("name") + self.titled("id"))
        return places.says(r"resid|\bres\b") or (self.about.by_residence and not places.says("prest|atend|estab"))

    @cached_property
    def text_columns(self) -> tuple[str, ...]:
        return tuple({title: None for row in self.rows for title in row.texts})

    @property
    def titles(self) -> tuple[str, ...]:
        return (*self.columns, *self.text_columns)

    @property
    def lost(self) -> tuple[Skipped, ...]:
        return tuple(line for line in self.skipped if line.lost)

    def parts_of(self, title: str) -> list[str]:
        return list(self.parts.get(title) or parts_of(title))

    def titled(self, role: str) -> list[str]:
        return [title for title, meaning in self.roles.items() if meaning == role]

    def has_numbers(self, title: str) -> bool:
        return any(row.values[title] is not None for row in self.rows)

    def total(self, *titles: str) -> float:
        return sum(row.values[title] or 0 for row in self.rows for title in titles)

    def not_counted(self, titles: Collection[str]) -> dict[Text, float]:
        """The sum of those columns' numbers that are in no row, by reason."""
        sums: dict[Text, float] = defaultdict(float)
        for title in titles:
            for reason, amount in self.left_out.get(title, {}).items():
                sums[reason] += amount
        sums[_REPEATED] = sum(row.values.get(title) or 0 for row in self.repeats for title in titles)
        return {reason: amount for reason, amount in sums.items() if amount}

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
            "left_out": [
                {"column": title, "reason": reason(language), "sum": amount}
                for title in self.columns
                for reason, amount in self.not_counted([title]).items()
            ],
            "notes": [note(language) for note in self.notes],
        }
