"""What the map shows, as plain data for assets/plan_map.js to draw."""

from collections.abc import Iterator
from typing import Any

from pam_core.errors import InputError
from pam_core.model.instance import Instance
from pam_core.model.plan import Assignment
from pam_core.report import words
from pam_core.report.plans.outcome import CityOutcome, Outcome, Service
from pam_core.report.tables import SERVICE
from pam_core.text import Language, Text, listing, percent, text

# More circles than this stop being countable at a glance, so the host shows a number.
MOST_CIRCLES = 4
_MARKS = {Service.SHORT: "short", Service.OUT_OF_REACH: "unreached"}


def require_coordinates(instance: Instance) -> None:
    if unplaced := [city.name for city in instance.cities if city.lat is None]:
        raise InputError(
            text(
                "A map needs latitude and longitude (columns lat and lon), which are missing for {names}.",
                "O mapa precisa de latitude e longitude (colunas lat e lon), que faltam para {names}.",
                names=listing(unplaced),
            )
        )


def map_content(outcome: Outcome, language: Language) -> dict[str, Any]:
    """With no plan, just the cities, those named in the diagnosis marked."""
    position = outcome.instance.position
    journeys = [trip for trip in outcome.plan.assignments if trip.city != trip.site]
    # Where every trip is an estimate the legend says so once, and dots would only clutter.
    dot_estimates = not all(trip.estimated for trip in journeys)
    cities = [_city(outcome, city, language) for city in outcome.cities.values()]
    trips = [
        {
            "home": position[trip.city],
            "site": position[trip.site],
            "over": outcome.over_radius(trip),
            "dotted": trip.estimated and dot_estimates,
            "tip": [f"{outcome.name(trip.city)} → {outcome.name(trip.site)}", _trip_words(outcome, trip)(language)],
        }
        for trip in journeys
    ]
    return {
        "cities": cities,
        "trips": trips,
        "mostCircles": MOST_CIRCLES,
        "legendTitle": Text("Legend", "Legenda")(language),
        "legend": [[symbol, label(language)] for symbol, label in _legend(outcome, cities, trips)],
    }


def _city(outcome: Outcome, city: CityOutcome, language: Language) -> dict[str, Any]:
    plan = outcome.plan
    if plan.found:
        mark = _MARKS.get(city.service)
    else:
        mark = "unreached" if plan.diagnosis and city.city.id in plan.diagnosis.cities else None
    return {
        "name": city.city.name,
        "at": [city.city.lat, city.city.lon],
        "demand": city.demand,
        "units": city.units,
        "idle": city.idle_units,
        "change": city.units - city.city.units if plan.found and plan.scenario.keep_existing else 0,
        "mark": mark,
        "tip": [city.city.name, *(line(language) for line in _tooltip(outcome, city))],
    }


def _tooltip(outcome: Outcome, city: CityOutcome) -> Iterator[Text]:
    if city.city.region:
        yield text("Region: {name}", "Região: {name}", name=city.city.region)
    yield text("Demand: {exams} a year", "Demanda: {exams} por ano", exams=words.exams(city.demand))
    for trip in city.trips:
        if trip.site == trip.city:
            yield text("Done here: {exams}", "Feitos aqui: {exams}", exams=words.exams(trip.exams))
        else:
            yield text(
                "Goes to {site}: {trip}",
                "Vai para {site}: {trip}",
                site=outcome.name(trip.site),
                trip=_trip_words(outcome, trip),
            )
    if city.unserved and outcome.plan.found:
        yield text(
            "Left undone: {exams} ({why})",
            "Por fazer: {exams} ({why})",
            exams=words.exams(city.unserved),
            why=SERVICE[city.service],
        )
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
    return text(
        "{length}{mark}, {exams}",
        "{length}{mark}, {exams}",
        length=words.length(trip.distance, outcome.plan.scenario.measure),
        mark=Text(" (estimate)", " (estimativa)") if trip.estimated else "",
        exams=words.exams(trip.exams),
    )


def _legend(outcome: Outcome, cities: list[dict[str, Any]], trips: list[dict[str, Any]]) -> list[tuple[str, Text]]:
    """Only the symbols that are on the map."""
    found, radius = outcome.plan.found, words.radius(outcome.plan.scenario)
    marks = {city["mark"] for city in cities}
    dotted = any(trip["dotted"] for trip in trips)
    all_estimated = not dotted and any(trip.estimated for trip in outcome.plan.assignments)
    to_host = Text("Trip to the host", "Viagem até a sede")
    unreached = text("No unit within {radius}", "Sem mamógrafo em até {radius}", radius=radius)
    entries = [
        ("unit", Text("One unit", "Um mamógrafo"), found),
        ("many", Text("Several units", "Vários mamógrafos"), any(city["units"] > MOST_CIRCLES for city in cities)),
        ("idle", Text("Idle unit", "Mamógrafo sem uso"), any(city["idle"] for city in cities)),
        ("added", Text("Units gained", "Mamógrafos a mais"), any(city["change"] > 0 for city in cities)),
        ("removed", Text("Units given up", "Mamógrafos a menos"), any(city["change"] < 0 for city in cities)),
        ("city", Text("Served city", "Cidade atendida") if found else Text("City", "Cidade"), True),
        ("short", Text("Short of capacity", "Falta capacidade"), "short" in marks),
        ("unreached", unreached if found else Text("Stands in the way", "Impede o plano"), "unreached" in marks),
        ("trip", text("{it} (estimated)", "{it} (estimada)", it=to_host) if all_estimated else to_host, bool(trips)),
        ("dotted", Text("Estimated distance", "Distância estimada"), dotted),
        ("over", text("Over {radius}", "Acima de {radius}", radius=radius), any(trip["over"] for trip in trips)),
    ]
    return [(symbol, label) for symbol, label, shown in entries if shown]
