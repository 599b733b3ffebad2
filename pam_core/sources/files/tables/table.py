"""A user's table, as understood."""

from dataclasses import dataclass, field
from typing import Any

from pam_core.sources.files.decoding.cells import on_line
from pam_core.text import Language, Text


@dataclass(frozen=True)
class Row:
    """One city. `id` is the 7-digit IBGE code of a municipality, or the user's own text."""

    line: int
    id: str
    name: str
    values: dict[str, float | None]
    """By column title. None is a missing number, which is not zero."""
    texts: dict[str, str] = field(default_factory=dict)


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

    @property
    def lost(self) -> tuple[Skipped, ...]:
        return tuple(line for line in self.skipped if line.lost)

    def titled(self, role: str) -> list[str]:
        return [title for title, meaning in self.roles.items() if meaning == role]

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        return {
            "columns": list(self.columns),
            "rows": [{"id": row.id, "name": row.name, "values": dict(row.values)} for row in self.rows],
            "skipped": [
                {"line": line.line, "reason": line.reason(language), "lost": line.lost} for line in self.skipped
            ],
            "notes": [note(language) for note in self.notes],
        }
