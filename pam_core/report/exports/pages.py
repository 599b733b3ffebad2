"""A document as self-contained HTML: the map page, the A4 report and a notebook's summary."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from pam_core.report.document import Document
from pam_core.report.maps.drawing import Drawing, missing_coordinates
from pam_core.report.maps.leaflet import leaflet_source, standalone_map
from pam_core.report.tables import written
from pam_core.text import Language, Text

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def map_page(document: Document, language: Language) -> bytes:
    """Raises an InputError if a city has no coordinates."""
    return _render("map.html", document, language, document.drawing)


def report_page(document: Document, language: Language) -> bytes:
    """Leaves the map out where the cities have no coordinates."""
    drawing = document.drawing
    return _render("report.html", document, language, None if missing_coordinates(drawing.cities) else drawing)


def summary_html(document: Document, language: Language) -> str:
    """The document's opening as a fragment with no style or script, for a notebook."""
    return _render("summary.html", document, language, None).decode()


def _render(template: str, document: Document, language: Language, drawing: Drawing | None) -> bytes:
    page = _TEMPLATES.get_template(template).render(
        it=document,
        map=drawing and _embedded_map(drawing, language),
        language=language,
        say=lambda en, pt: Text(en, pt)(language),
        written=partial(written, language=language),
        date=written(date.today(), language),
    )
    return page.encode()


def _embedded_map(drawing: Drawing, language: Language) -> dict[str, Any]:
    base = standalone_map(drawing, language)
    figure: Any = base.get_root()
    figure.render()
    return {
        "id": base.get_name(),
        "script": Markup(figure.script.render()),
        "leaflet_js": Markup(leaflet_source("js")),
        "leaflet_css": Markup(leaflet_source("css")),
    }
