"""A plan as GeoJSON: a point per city and a line per trip."""

import json
from typing import Any

from pam_core.report import assumptions
from pam_core.report.maps.drawing import require_coordinates
from pam_core.report.plans import narrative
from pam_core.report.plans.outcome import Outcome
from pam_core.text import Language


def geojson_file(outcome: Outcome, language: Language) -> bytes:
    instance, plan = outcome.instance, outcome.plan
    require_coordinates(instance)
    place = {city.id: [city.lon, city.lat] for city in instance.cities}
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


def _feature(kind: str, coordinates: list[Any], **properties: object) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
