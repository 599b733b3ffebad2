"""The routes on the map: a colour for each truck, numbered stops, and a thin line from each town to its stop."""

from collections.abc import Iterator

from pam_core.report import words
from pam_core.report.maps.drawing import (
    ESTIMATED_TRIP,
    TRIP,
    Badge,
    Drawing,
    LegendRow,
    Line,
    Pin,
    Place,
    Shade,
    Stroke,
)
from pam_core.report.trucks import labels
from pam_core.report.trucks.itinerary import Basis, Itinerary, Truck
from pam_core.text import Text, text

_COLOURS = ("#14713d", "#6a1b9a", "#222222", "#a14a00", "#0b4f9e", "#ad1457", "#006d77", "#5d5a00")
_GREY, _WEIGHT = "#555555", 3.0
_SERVED = Shade(0, "#91bfdb", Text("Served by a truck", "Atendida por carreta"))
_PARTLY = Shade(1, "#fee090", Text("Partly served", "Atendida em parte"))
_LEFT = Shade(2, "#fc8d59", Text("Still unserved", "Ainda sem atendimento"))


def colour_of(truck: Truck) -> str:
    return _COLOURS[(truck.number - 1) % len(_COLOURS)]


def route_drawing(itinerary: Itinerary) -> Drawing:
    trucks = itinerary.trucks
    return Drawing(
        itinerary.instance.cities,
        _places(itinerary),
        [line for truck in trucks for line in _lines(itinerary, truck)],
        [*_bases(trucks), *(pin for truck in trucks for pin in _stops(itinerary, truck))],
        list(_keys(trucks)),
    )


def _places(itinerary: Itinerary) -> dict[str, Place]:
    left, places = {each.city: each for each in itinerary.unserved}, {}
    for town, exams in itinerary.calendar.demand.exams.items():
        visits = itinerary.visits_for.get(town, [])
        tip = [text("Lacks {exams} a year", "Faltam {exams} por ano", exams=words.exams(exams))]
        tip += [labels.message(town, visit) for _, visit in visits]
        if each := left.get(town):
            tip.append(
                text(
                    "Still unserved: {exams} ({reason})",
                    "Ainda por fazer: {exams} ({reason})",
                    exams=each.exams,
                    reason=labels.REASONS[each.reason],
                )
            )
        places[town] = Place(tip, _SERVED if not each else _PARTLY if visits else _LEFT)
    return places


def _stroke(colour: str, basis: Basis) -> Stroke:
    return Stroke(colour, _WEIGHT, "solid" if basis == Basis.GIVEN else "dotted", alert=basis == Basis.RIVER)


def _lines(itinerary: Itinerary, truck: Truck) -> Iterator[Line]:
    for visit in truck.visits:
        for town in sorted(visit.stop.serves.keys() - {visit.city.id}):
            stroke = TRIP if itinerary.basis(town, visit.city.id) == Basis.GIVEN else ESTIMATED_TRIP
            yield Line(
                (town, visit.city.id), [words.verbatim(itinerary.name(town)), labels.message(town, visit)], stroke
            )
    for leg in truck.legs:
        if not leg.is_local:
            yield Line(
                (leg.origin.id, leg.destination.id),
                [truck.name, labels.move(leg)],
                _stroke(colour_of(truck), leg.basis),
            )


def _bases(trucks: list[Truck]) -> Iterator[Pin]:
    for base in dict.fromkeys(truck.base for truck in trucks):
        names = [truck.name for truck in trucks if truck.base == base]
        yield Pin(base.id, Badge("B", _GREY, square=True), [text("Base: {a}", "Base: {a}", a=base.name), *names])


def _stops(itinerary: Itinerary, truck: Truck) -> Iterator[Pin]:
    for visit in truck.visits:
        title = text("{a}, stop {n}: {b}", "{a}, parada {n}: {b}", a=truck.name, n=visit.number, b=visit.city.name)
        tip = [title, labels.period(visit.span), labels.served(itinerary, visit)]
        yield Pin(visit.city.id, Badge(str(visit.number), colour_of(truck)), tip)


def _keys(trucks: list[Truck]) -> Iterator[LegendRow]:
    if not trucks:
        return
    yield Badge("B", _GREY, square=True), Text("Base", "Base")
    yield Badge("1", _GREY), Text("Stop, in order", "Parada, em ordem")
    for first in trucks[: len(_COLOURS)]:
        numbers = ", ".join(str(truck.number) for truck in trucks if colour_of(truck) == colour_of(first))
        yield Stroke(colour_of(first), _WEIGHT), text("Truck {n}", "Carreta {n}", n=numbers)
    yield TRIP, Text("Women's trip to the stop", "Viagem das mulheres até a parada")
    drawn = {leg.basis for truck in trucks for leg in truck.legs}
    if Basis.ESTIMATED in drawn:
        yield _stroke(_GREY, Basis.ESTIMATED), Text("Estimated leg", "Trecho estimado")
    if Basis.RIVER in drawn:
        yield _stroke(_GREY, Basis.RIVER), Text("Probably by river", "Provavelmente por rio")
