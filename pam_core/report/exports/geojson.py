"""An answer as GeoJSON: a point for each city and a line for each trip."""

import json
from collections.abc import Sequence
from typing import Any

from pam_core.report.document import Document
from pam_core.text import Language

Record = dict[str, Any]


def geojson_file(document: Document, cities: Sequence[Record], trips: Sequence[Record], language: Language) -> bytes:
    """The records become the features' properties. A city's has an "id", and a trip's a "city" and a "site"."""
    place = {city.id: [city.lon, city.lat] for city in document.drawing.cities}
    points = [_feature("Point", place[city["id"]], city) for city in cities]
    lines = [_feature("LineString", [place[trip["city"]], place[trip["site"]]], trip) for trip in trips]
    notes = (document.headline, *document.answer, document.proof, document.estimates)
    collection = {
        "type": "FeatureCollection",
        "notes": [note(language) for note in notes if note],
        "assumptions": {figure.label(language): figure.value(language) for figure in document.assumptions},
        "sources": [source(language) for source in document.sources],
        "features": points + lines,
    }
    return json.dumps(collection, ensure_ascii=False).encode()


def _feature(kind: str, coordinates: list[Any], properties: Record) -> Record:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
