"""The content of a saved report or map, whatever the question. exports/ turns it into files."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup

from pam_core.report.maps.drawing import Drawing
from pam_core.report.tables import Table
from pam_core.text import Text

Printed = Text | str | Table | None
"""A line or a table of a command's output. "" is an empty line, and None is skipped."""


@dataclass(frozen=True)
class Figure:
    label: Text
    value: Text


@dataclass(frozen=True)
class Section:
    title: Text
    paragraphs: Sequence[Text] = ()
    bullets: Sequence[Text] = ()
    table: Table | None = None
    picture: Markup | None = None
    """Inline SVG. It is not escaped, so any user's text in it must already be."""
    key: str = ""
    """The name of its table in `Report.tables`, where it has one."""
    figures: Sequence[Figure] = ()
    style: Literal["", "warning", "maps", "beside"] = ""
    """On a first page, "maps" fill the height that is left, and two sections that are "beside" share a row."""


@dataclass(frozen=True, kw_only=True)
class Document:
    """Its fields are in the report's order. The saved map omits the sections, `tables` and `caveats`."""

    area: str
    question: Text
    headline: Text
    answer: Sequence[Text] = ()
    """Further sentences as large as the headline."""
    actions: Sequence[Text] = ()
    figures: Sequence[Figure] = ()
    proof: Text | None = None
    estimates: Text | None = None
    first_page: Sequence[Section] = ()
    """If there are any, the map starts the second page."""
    second_page: Sequence[Section] = ()
    """What has no room on the first. It stands before the map."""
    drawing: Drawing
    map_tables: Sequence[Table] = ()
    """Tables that only the saved map shows."""
    findings: Sequence[Text] = ()
    sections: Sequence[Section] = ()
    tables: Sequence[Table] = ()
    caveats: Sequence[Text] = ()
    """What is proven and what is estimated."""
    assumptions: Sequence[Figure] = ()
    sources: Sequence[Text] = ()
