"""A plan's map layers: units and trips as in the paper's Figure 2, over cities shaded by their access."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from pam_core.model import Assignment
from pam_core.report import words
from pam_core.report.maps.drawing import ESTIMATED_TRIP, LONG_TRIP, TRIP, Drawing, LegendRow, Line, Place, Shade, Stroke
from pam_core.report.maps.shades import access_scale
from pam_core.report.outcome import CityOutcome, Outcome, Service
from pam_core.report.plans.tables import SERVICE
from pam_core.report.today.screening import Screened
from pam_core.text import Text, joined, percent, text

_MARKS: dict[Service, Literal["short", "unreached"]] = {Service.SHORT: "short", Service.OUT_OF_REACH: "unreached"}


def plan_drawing(outcome: Outcome, screened: Screened | None = None) -> Drawing:
    """With no plan, it shows just the cities and marks those that the diagnosis names."""
    journeys = [trip for trip in outcome.plan.assignments if trip.city != trip.site]
    # Where every trip is an estimate the legend says so once, and dots would only clutter.
    all_estimated = all(trip.estimated for trip in journeys)

    def stroke(trip: Assignment) -> Stroke:
        dotted = trip.estimated and not all_estimated
        if outcome.over_radius(trip):
            return replace(LONG_TRIP, dash="dotted") if dotted else LONG_TRIP
        return ESTIMATED_TRIP if dotted else TRIP

    scale = access_scale(outcome.plan.scenario.radius, words.measure_symbol(outcome.plan.scenario.measure))
    places = {city_id: _place(outcome, city, scale) for city_id, city in outcome.cities.items()}
    if screened:
        for city in screened.cities:
            places[city.id] = replace(places[city.id], tip=[*places[city.id].tip, screened.sentence([city])])
    lines = [trip_line(outcome, trip, stroke(trip)) for trip in journeys]
    return Drawing(outcome.instance.cities, places, lines, legend=_legend(outcome, places, lines, all_estimated))


def trip_line(outcome: Outcome, trip: Assignment, stroke: Stroke) -> Line:
    ends = words.verbatim(f"{outcome.name(trip.city)} → {outcome.name(trip.site)}")
    return Line((trip.city, trip.site), [ends, _trip_words(outcome, trip)], stroke)


def _place(outcome: Outcome, city: CityOutcome, scale: list[Shade]) -> Place:
    plan, tip = outcome.plan, list(_tooltip(outcome, city))
    if not plan.found:
        return Place(tip, mark="unreached" if plan.diagnosis and city.city.id in plan.diagnosis.cities else None)
    if city.unserved:
        shade = scale[4 if city.unit_in_reach else 5]
    else:
        # Twin towns are 0 km apart in some road files, and their women still leave home.
        longest = max((max(trip.distance, 1e-9) for trip in city.trips if trip.site != trip.city), default=0)
        shade = scale[sum(longest > limit for limit in (0, plan.scenario.radius / 2, plan.scenario.radius))]
    change = city.units - city.city.units if plan.scenario.keep_existing else 0
    return Place(tip, shade if city.demand else None, city.units, city.idle_units, change, _MARKS.get(city.service))


def _tooltip(outcome: Outcome, city: CityOutcome) -> Iterator[Text]:
    if city.city.region:
        yield text("Region: {name}", "Região: {name}", name=city.city.region)
    if not city.city.is_neighbour:
        yield text("Demand: {exams} a year", "Demanda: {exams} por ano", exams=words.exams(city.demand))
    for trip in city.trips:
        if trip.site == trip.city:
            yield text("Done here: {exams}", "Feitos aqui: {exams}", exams=words.exams(trip.exams))
        else:
            site, how = outcome.name(trip.site), _trip_words(outcome, trip)
            yield text("Goes to {site}: {trip}", "Vai para {site}: {trip}", site=site, trip=how)
    if city.unserved and outcome.plan.found:
        undone = words.noted(words.exams(city.unserved), SERVICE[city.service])
        yield text("Left undone: {exams}", "Por fazer: {exams}", exams=undone)
    if city.units:
        yield text(
            "{units}; load {load} of {capacity} ({share})",
            "{units}; carga de {load} em {capacity} ({share})",
            units=words.units(city.units),
            load=city.load,
            capacity=city.capacity,
            share=percent(city.load / city.capacity if city.capacity else 0),
        )


def _trip_words(outcome: Outcome, trip: Assignment) -> Text:
    length = words.length(trip.distance, outcome.plan.scenario.measure)
    length = words.noted(length, Text("estimate", "estimativa")) if trip.estimated else length
    return joined([length, words.exams(trip.exams)], ", ")


def _legend(outcome: Outcome, places: dict[str, Place], lines: list[Line], all_estimated: bool) -> list[LegendRow]:
    """The legend, with only the symbols that are on the map."""
    found, radius = outcome.plan.found, words.radius(outcome.plan.scenario)
    marks, strokes = {place.mark for place in places.values()}, {line.stroke for line in lines}
    to_host = Text("Trip to the host", "Viagem até a sede")
    unreached = text("No unit within {radius}", "Sem mamógrafo em até {radius}", radius=radius)
    entries: list[tuple[LegendRow, bool]] = [
        (("city", Text("Served city", "Cidade atendida") if found else Text("City", "Cidade")), True),
        (("short", Text("Short of capacity", "Falta capacidade")), "short" in marks),
        (("unreached", unreached if found else Text("Stands in the way", "Impede o plano")), "unreached" in marks),
        ((TRIP, text("{it} (estimated)", "{it} (estimada)", it=to_host) if all_estimated else to_host), bool(lines)),
        ((ESTIMATED_TRIP, Text("Estimated distance", "Distância estimada")), any(s.dash == "dotted" for s in strokes)),
        ((LONG_TRIP, text("Over {radius}", "Acima de {radius}", radius=radius)), any(s.alert for s in strokes)),
    ]
    return [key for key, shown in entries if shown]
