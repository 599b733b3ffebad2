"""The files that pages share. Data stand in scripts, since a page opened from a disk may fetch no JSON."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from pam_core.atlas.places import Level, Place
from pam_core.report.brazil.outlines import region_outlines
from pam_core.report.maps import leaflet
from pam_core.sources.public.bundled import municipalities, outlines
from pam_core.sources.public.regions import region_by_city


def shared_files(places: Sequence[Place]) -> Iterator[tuple[str, bytes]]:
    """Each with its path in the site."""
    for path in (*(Path(__file__).parent / "assets").iterdir(), leaflet.ASSETS / "map.js", leaflet.ASSETS / "map.css"):
        yield f"assets/{path.name}", path.read_bytes()
    for suffix in ("js", "css"):
        yield f"assets/leaflet.{suffix}", leaflet.leaflet_source(suffix).encode()
    for uf in {place.uf for place in places}:
        shapes = {"cities": outlines(region_by_city(uf)).geometry, "regions": region_outlines(uf)}
        drawn = {kind: {key: leaflet.polygons(shape) for key, shape in each.items()} for kind, each in shapes.items()}
        yield f"assets/outlines-{uf}.js", _script("pamOutlines", drawn)
    yield "assets/cities.js", _script("pamCities", [_cities_of(place) for place in places])


def _cities_of(place: Place) -> list[str]:
    """A city leads to its health region alone."""
    if place.level != Level.REGION:
        return []
    ids = [city_id for city_id, region in region_by_city(place.uf).items() if region == place.name]
    return list(municipalities().loc[ids, "name"])


def _script(variable: str, value: object) -> bytes:
    return f"var {variable} = {json.dumps(value, separators=(',', ':'))};\n".encode()
