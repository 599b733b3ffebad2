"""An answer as it is handed over, whatever the question. exports/ turns one into a map, a report or a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pam_core.text import Text

if TYPE_CHECKING:
    from markupsafe import Markup

    from pam_core.report.maps.drawing import Drawing
    from pam_core.report.tables import Table


@dataclass(frozen=True)
class Figure:
    label: Text
    value: Text


@dataclass(frozen=True)
class Section:
    title: Text
    paragraphs: Sequence[Text] = ()
    bullets: Sequence[Text] = ()
    table: "Table | None" = None
    picture: "Markup | None" = None
    """Inline SVG. It is not escaped, so any user's text in it must already be."""
    key: str = ""
    """The name of its table in `Report.tables`, where it has one."""


@dataclass(frozen=True, kw_only=True)
class Document:
    """In the order of the report. The saved map leaves out `first_page`, `sections`, `tables` and `trust`."""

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
    """With these, the map starts the second page."""
    drawing: "Drawing | None" = None
    map_tables: "Sequence[Table]" = ()
    """Under the saved map only."""
    findings: Sequence[Text] = ()
    sections: Sequence[Section] = ()
    tables: "Sequence[Table]" = ()
    trust: Sequence[Text] = ()
    """What is proven and what is estimated."""
    parameters: Sequence[Figure] = ()
    sources: Sequence[Text] = ()
