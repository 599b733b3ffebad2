"""The Folium map: outlines as the base, and the drawing as a layer that can be swapped without losing the view."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import folium
import shapely
from folium.template import Template

from pam_core.errors import InputError
from pam_core.model import City
from pam_core.report.maps.drawing import Drawing, missing_coordinates
from pam_core.sources.public.bundled import outlines
from pam_core.text import Language, Text

ASSETS = Path(__file__).parent
_JSON_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"')
_ESCAPE_OR_SYMBOL = re.compile(r"\\.|[^A-Za-z0-9 .,:]")


def leaflet_folder() -> Path:
    package = find_spec("js_lib_leaflet")
    assert package and package.origin, "django-js-lib-leaflet is a dependency"
    return Path(package.origin).parent / "static" / "js_lib_leaflet"


def leaflet_source(suffix: str) -> str:
    """The text of leaflet.js or leaflet.css, to embed in a page."""
    return (leaflet_folder() / f"leaflet.{suffix}").read_text("utf-8").partition("//# sourceMappingURL")[0]


def inert_json(value: object) -> str:
    """JSON whose strings hold no symbol that Jinja, HTML or a JavaScript template could act on.

    Folium renders scripts through Jinja twice, and streamlit-folium rewrites them as text.
    """

    def escaped(symbol: re.Match[str]) -> str:
        return symbol[0] if len(symbol[0]) == 2 else f"\\u{ord(symbol[0]):04x}"

    plain = json.dumps(value, separators=(",", ":"))
    return _JSON_STRING.sub(lambda string: f'"{_ESCAPE_OR_SYMBOL.sub(escaped, string[1])}"', plain)


class _Script(folium.MacroElement):
    """Calls one function of map.js on the parent layer."""

    _template = Template("""
        {% macro script(this, kwargs) %}
            {{ this.library }}
            pamMap.{{ this.function }}({{ this._parent.get_name() }}, {{ this.argument }});
        {% endmacro %}
    """)

    def __init__(self, function: str, argument: str, library: str = "") -> None:
        super().__init__()
        self.function, self.argument, self.library = function, argument, library


def base_map(drawing: Drawing, language: Language, *, streets: bool = False, ground: str | None = None) -> folium.Map:
    """The outlines and the scale. It links no remote file; callers supply Leaflet.

    Only a served page may offer `streets`: OpenStreetMap refuses tiles to a saved file, which sends no Referer.
    `ground`, made by `backdrop`, replaces the outlines of municipalities.
    """
    if refusal := missing_coordinates(drawing.cities):
        raise InputError(refusal)
    base = folium.Map(location=(0, 0), tiles=None, zoom_snap=0.1, max_zoom=15, font_size="12px")
    base.default_js, base.default_css = [], []
    ground = ground or backdrop_of(drawing.cities)
    _Script("prepare", ground, (ASSETS / "map.js").read_text(encoding="utf-8")).add_to(base)
    if streets:
        name = Text("Streets (online)", "Ruas (com internet)")(language)
        folium.TileLayer("OpenStreetMap", name=name, overlay=True, show=False).add_to(base)
        folium.LayerControl("topleft", collapsed=False).add_to(base)
    return base


def standalone_map(drawing: Drawing, language: Language) -> folium.Map:
    """A map that carries Leaflet inside it, so that a notebook shows it with no network."""
    base = base_map(drawing, language)
    drawing_layer(drawing, language).add_to(base)
    head = folium.Element("<style>{{ this.css }}</style><script>{{ this.js }}</script>")
    # Passed as values, since Folium would read Leaflet's own text as a template.
    vars(head).update(css=leaflet_source("css"), js=leaflet_source("js"))
    figure: Any = base.get_root()
    figure.header.add_child(head)
    return base


def drawing_layer(drawing: Drawing, language: Language) -> folium.FeatureGroup:
    layer = folium.FeatureGroup(control=False)
    _Script("draw", _content(drawing, language)).add_to(layer)
    return layer


@lru_cache(maxsize=8)
def _content(drawing: Drawing, language: Language) -> str:
    return inert_json(drawing.content(language))


def backdrop(
    seats: Sequence[Sequence[float | None]], shapes: Sequence[Any], borders: Iterable[Any], digits: int = 4
) -> str:
    """The base map as JSON for map.js: each place's seat and outline, or None, and the borders drawn over them."""
    return inert_json(
        {
            "seats": seats,
            "shapes": [polygons(shape, digits) for shape in shapes],
            "borders": [polygons(border, digits) for border in borders],
            "style": (ASSETS / "map.css").read_text(encoding="utf-8"),
        }
    )


def backdrop_of(cities: Sequence[City]) -> str:
    """The outlines of these cities. They are cached, so a page may ask for them while it waits for a plan."""
    return _municipalities(tuple((city.id, city.region or "", city.lat, city.lon) for city in cities))


@lru_cache(maxsize=8)
def _municipalities(places: tuple[tuple[str, str, float, float], ...]) -> str:
    region_of = {city_id: region for city_id, region, _, _ in places}
    shapes = outlines(list(region_of))
    regions = (
        shapes.assign(region=shapes.index.map(region_of)).dissolve("region", method="coverage")
        if len(shapes)
        else shapes
    )
    shape_of = dict(shapes.geometry.items())
    seats = [[lat, lon] for _, _, lat, lon in places]
    return backdrop(seats, [shape_of.get(city_id) for city_id in region_of], regions.geometry)


def polygons(shape: Any, digits: int = 4) -> list[list[list[list[float]]]]:
    """Each polygon's rings of [lat, lon], as Leaflet takes them."""
    return [
        [
            shapely.get_coordinates(ring)[:, ::-1].round(digits).tolist()
            for ring in (polygon.exterior, *polygon.interiors)
        ]
        for polygon in shapely.get_parts(shape)
        if polygon.geom_type == "Polygon"
    ]
