"""A document as self-contained HTML: the map page, the A4 report and a notebook's summary."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, Literal

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from pam_core.report.document import Document
from pam_core.report.maps.drawing import Drawing, missing_coordinates
from pam_core.report.maps.leaflet import leaflet_source, standalone_map
from pam_core.report.tables import written
from pam_core.text import Language, text


class Templates:
    """The reports' templates, and those of any other folders."""

    def __init__(self, *folders: Path) -> None:
        loader = FileSystemLoader([*folders, Path(__file__).parent / "templates"])
        self._jinja = Environment(
            loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        self._jinja.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}

    def fill(self, name: str, language: Language, **values: object) -> str:
        return self._jinja.get_template(name).render(
            language=language,
            say=lambda en, pt, **gaps: text(en, pt, **gaps)(language),
            written=partial(written, language=language),
            date=written(date.today(), language),
            **values,
        )


_TEMPLATES = Templates()


def render(template: Literal["map", "report", "summary"], document: Document, language: Language) -> str:
    """The summary is a fragment with no style, script or map. The pages have a map if the cities have coordinates."""
    has_map = template != "summary" and not missing_coordinates(document.drawing.cities)
    embedded = _embedded_map(document.drawing, language) if has_map else None
    return _TEMPLATES.fill(f"{template}.html", language, it=document, map=embedded)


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
