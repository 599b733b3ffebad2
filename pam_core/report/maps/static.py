"""Small maps for paper, as inline SVG: the cities' shades and pins, with no script."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from markupsafe import Markup

from pam_core.model import City
from pam_core.report.maps.drawing import Badge, Drawing, Place, missing_coordinates
from pam_core.sources.public.bundled import outlines
from pam_core.text import Language, Text

# Coordinates are whole numbers up to this, which is finer than a printer shows at half a page's width.
_SIZE, _MARGIN = 800, 30
_UNSHADED = "#eeeeee"


def side_by_side(drawings: Mapping[Text, Drawing], language: Language) -> Markup | None:
    """A titled map for each drawing of the same cities, over one legend. None if a city has no coordinates."""
    cities = next(iter(drawings.values())).cities
    if missing_coordinates(cities):
        return None
    frame = _Frame(cities)
    panel = Markup(
        '<div><b>{0}</b><svg viewBox="0 0 {1} {2}" role="img" aria-label="{0}" stroke-linejoin="round">{3}</svg></div>'
    )
    panels = (panel.format(title(language), *frame.size, frame.draw(each)) for title, each in drawings.items())
    shades = {place.shade for each in drawings.values() for place in each.places.values() if place.shade}
    keys = [(Badge("", it.colour, square=True), it.label) for it in sorted(shades, key=lambda it: -it.rank)]
    keys += [
        (symbol, label) for each in drawings.values() for symbol, label in each.legend if isinstance(symbol, Badge)
    ]
    key = Markup('<span><svg viewBox="-13 -13 26 26">{}</svg>{}</span>')
    legend = (key.format(_mark(badge, 0, 0), label(language)) for badge, label in keys)
    return Markup('<div class="panels">{}</div><div class="keys">{}</div>').format(
        *map(Markup().join, (panels, legend))
    )


def _mark(badge: Badge, x: int, y: int) -> Markup:
    square = Markup('<rect x="{}" y="{}" width="24" height="24" rx="{}" fill="{}" stroke="#fff"/>')
    return square.format(x - 12, y - 12, 0 if badge.square else 12, badge.colour)


class _Frame:
    """The cities in the picture's coordinates. One with no outline is a circle at its seat."""

    def __init__(self, cities: Sequence[City]) -> None:
        shapes = dict(outlines(city.id for city in cities).geometry.items())
        seats = np.array([(city.lon, city.lat) for city in cities], float)
        # A city's distant islands would shrink the whole map.
        mainlands = [max(shapely.get_parts(shape), key=shapely.area) for shape in shapes.values()]
        stretch = np.array([math.cos(math.radians(seats[:, 1].mean())), -1])
        corners = np.vstack([seats, shapely.get_coordinates(mainlands)]) * stretch
        origin, scale = corners.min(axis=0), _SIZE / (np.ptp(corners, axis=0).max() or 1)

        def project(points: np.ndarray) -> np.ndarray:
            return np.asarray(np.rint((points * stretch - origin) * scale) + _MARGIN)

        self.size = (np.ptp(corners, axis=0) * scale + 2 * _MARGIN).astype(int).tolist()
        self.seats = dict(zip((city.id for city in cities), project(seats).astype(int).tolist(), strict=True))
        self.paths = {key: _path(shapely.transform(shape, project)) for key, shape in shapes.items()}
        radius = round(min(_MARGIN - 2, max(6, 150 / math.sqrt(len(cities)))))
        for key, (x, y) in self.seats.items():
            self.paths.setdefault(key, f"M{x - radius} {y}a1 1 0 0 0 {2 * radius} 0a1 1 0 0 0 {-2 * radius} 0")

    def draw(self, drawing: Drawing) -> Markup:
        area = Markup('<path d="{}" fill="{}"/>')
        shades = ((path, drawing.places.get(key, Place()).shade) for key, path in self.paths.items())
        areas = Markup().join(area.format(path, shade.colour if shade else _UNSHADED) for path, shade in shades)
        pins = Markup().join(_mark(pin.badge, *self.seats[pin.city]) for pin in drawing.pins)
        return Markup('<g stroke="#555" stroke-width=".7" fill-rule="evenodd">{}</g>{}').format(areas, pins)


def _path(shape: shapely.Geometry) -> str:
    rings = shapely.get_rings(shapely.get_parts(shape))
    lines = (shapely.get_coordinates(shapely.simplify(ring, 1)).astype(int).ravel() for ring in rings)
    return "".join(f"M{' '.join(map(str, line))}" for line in lines if line.size)
