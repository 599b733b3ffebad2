"""The Folium map: outlines as the base, and the plan as a layer that can be swapped without losing the view."""

import json
import re
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import folium
from folium.template import Template

from pam_core.model.instance import Instance
from pam_core.report.maps.drawing import map_content, require_coordinates
from pam_core.report.plans.outcome import Outcome
from pam_core.sources.public.bundled import outlines
from pam_core.text import Language, Text

ASSETS = Path(__file__).parent
_JSON_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"')
_ESCAPE_OR_SYMBOL = re.compile(r"\\.|[^A-Za-z0-9 .,:]")


def leaflet_folder() -> Path:
    package = find_spec("js_lib_leaflet")
    assert package and package.origin, "django-js-lib-leaflet is a dependency"
    return Path(package.origin).parent / "static" / "js_lib_leaflet"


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


def base_map(instance: Instance, language: Language) -> folium.Map:
    """Outlines, scale and the optional street layer. It links no remote file; callers supply Leaflet."""
    require_coordinates(instance)
    places = tuple((city.id, city.region or "", city.lat, city.lon) for city in instance.cities)
    base = folium.Map(location=(0, 0), tiles=None, zoom_snap=0.1, max_zoom=15, font_size="12px")
    base.default_js, base.default_css = [], []
    library = (ASSETS / "map.js").read_text(encoding="utf-8")
    _Script("prepare", _backdrop(places), library).add_to(base)
    streets = Text("Streets (online)", "Ruas (com internet)")(language)
    folium.TileLayer("OpenStreetMap", name=streets, overlay=True, show=False).add_to(base)
    folium.LayerControl(collapsed=False).add_to(base)
    return base


def plan_layer(outcome: Outcome, language: Language) -> folium.FeatureGroup:
    layer = folium.FeatureGroup(control=False)
    _Script("draw", inert_json(map_content(outcome, language))).add_to(layer)
    return layer


@lru_cache(maxsize=8)
def _backdrop(places: tuple[tuple[str, str, float, float], ...]) -> str:
    region_of = {city_id: region for city_id, region, _, _ in places}
    shapes = outlines(list(region_of))
    regions = shapes.assign(region=shapes.index.map(region_of)).dissolve("region") if len(shapes) else shapes
    return inert_json(
        {
            "seats": [[lat, lon] for _, _, lat, lon in places],
            "municipalities": _rings(shapes.geometry),
            "regions": _rings(regions.geometry),
            "style": (ASSETS / "map.css").read_text(encoding="utf-8"),
        }
    )


def _rings(geometries: Any) -> list[list[list[list[float]]]]:
    """Each polygon as Leaflet takes it: rings of [lat, lon]."""
    return [
        [
            [[round(lat, 4), round(lon, 4)] for lon, lat in ring.coords]
            for ring in (polygon.exterior, *polygon.interiors)
        ]
        for polygon in geometries.explode()
        if polygon.geom_type == "Polygon"
    ]
