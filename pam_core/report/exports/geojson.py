"""A plan as GeoJSON: a point per city and a line per trip."""

import json
from typing import Any

from pam_core.report import assumptions
from pam_core.report.maps.drawing import Shade, require_coordinates
from pam_core.report.plans import narrative
from pam_core.report.plans.layers import plan_drawing
from pam_core.report.plans.outcome import Outcome
from pam_core.text import Language


def geojson_file(outcome: Outcome, language: Language) -> bytes:
    instance, plan = outcome.instance, outcome.plan
    require_coordinates(instance)
    place = {city.id: [city.lon, city.lat] for city in instance.cities}
    marks = plan_drawing(outcome).places
    points = [
        _feature(
            "Point",
            place[city_id],
            id=city_id,
            name=city.city.name,
            region=city.city.region,
            demand=city.demand,
            served=city.served,
            units=city.units,
            load=city.load,
            capacity=city.capacity,
            **_access(marks[city_id].shade, language),
        )
        for city_id, city in outcome.cities.items()
    ]
    lines = [
        _feature(
            "LineString",
            [place[trip.city], place[trip.site]],
            city=trip.city,
            site=trip.site,
            exams=trip.exams,
            distance=trip.distance,
            measure=plan.scenario.measure.value,
            estimated=trip.estimated,
            over_radius=outcome.over_radius(trip),
        )
        for trip in plan.assignments
        if trip.city != trip.site
    ]
    notes = [narrative.headline(outcome), narrative.proof(plan), narrative.estimate_notice(outcome)]
    collection = {
        "type": "FeatureCollection",
        "notes": [note(language) for note in notes if note],
        "sources": [source(language) for source in assumptions.sources(instance, plan)],
        "features": points + lines,
    }
    return json.dumps(collection, ensure_ascii=False).encode()


def _access(shade: Shade | None, language: Language) -> dict[str, str | None]:
    """The map's shade, so that a GIS can draw the same picture."""
    return {"access": shade.label(language) if shade else None, "colour": shade.colour if shade else None}


def _feature(kind: str, coordinates: list[Any], **properties: object) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
