"""The routes on the map: a colour for each truck, numbered stops, and a thin line from each town to its stop."""

from collections.abc import Iterator

from pam_core.report import words
from pam_core.report.maps.drawing import ESTIMATED_TRIP, TRIP, Badge, Drawing, LegendRow, Line, Pin, Place, Stroke
from pam_core.report.maps.shades import LEFT_OUT, PARTLY_SERVED, SERVED_BY_TRUCK
from pam_core.report.trucks import labels
from pam_core.report.trucks.itinerary import Basis, Itinerary, Truck
from pam_core.text import Text, text

_COLOURS = ("#14713d", "#6a1b9a", "#222222", "#a14a00", "#0b4f9e", "#ad1457", "#006d77", "#5d5a00")
_GREY, _WEIGHT = "#555555", 3.0
_BASE = Badge("B", _GREY, square=True)


def colour_of(truck: Truck) -> str:
    return _COLOURS[(truck.number - 1) % len(_COLOURS)]


def route_drawing(itinerary: Itinerary) -> Drawing:
    trucks = itinerary.trucks
    lines = [line for truck in trucks for line in _lines(itinerary, truck)]
    return Drawing(itinerary.instance.cities, _places(itinerary), lines, list(_pins(itinerary)), list(_legend(trucks)))


def _places(itinerary: Itinerary) -> dict[str, Place]:
    places = {}
    for town, exams in itinerary.calendar.demand.exams.items():
        visits = itinerary.visits_for.get(town, [])
        tip = [text("Lacks {exams} a year", "Faltam {exams} por ano", exams=words.exams(exams))]
        tip += [labels.message(town, visit) for _, visit in visits]
        if left := itinerary.unserved.get(town):
            tip.append(labels.still_unserved(left))
        places[town] = Place(tip, SERVED_BY_TRUCK if not left else PARTLY_SERVED if visits else LEFT_OUT)
    return places


def _stroke(colour: str, basis: Basis) -> Stroke:
    return Stroke(colour, _WEIGHT, "solid" if basis == Basis.GIVEN else "dotted", alert=basis == Basis.RIVER)


def _lines(itinerary: Itinerary, truck: Truck) -> Iterator[Line]:
    for visit in truck.visits:
        for town in sorted(visit.stop.serves.keys() - {visit.city.id}):
            stroke = TRIP if itinerary.basis(town, visit.city.id) == Basis.GIVEN else ESTIMATED_TRIP
            tip = [words.verbatim(itinerary.name(town)), labels.message(town, visit)]
            yield Line((town, visit.city.id), tip, stroke)
    for leg in truck.legs:
        if not leg.is_local:
            stroke = _stroke(colour_of(truck), leg.basis)
            yield Line((leg.origin.id, leg.destination.id), [truck.name, labels.move(leg)], stroke)


def _pins(itinerary: Itinerary) -> Iterator[Pin]:
    for base in dict.fromkeys(truck.base for truck in itinerary.trucks):
        names = [truck.name for truck in itinerary.trucks if truck.base == base]
        yield Pin(base.id, _BASE, [words.verbatim(f"Base: {base.name}"), *names])
    for truck, visit in itinerary.visits:
        title = text("{a}, stop {n}: {b}", "{a}, parada {n}: {b}", a=truck.name, n=visit.number, b=visit.city.name)
        tip = [title, labels.period(visit.span), labels.served(itinerary, visit)]
        yield Pin(visit.city.id, Badge(str(visit.number), colour_of(truck)), tip)


def _legend(trucks: list[Truck]) -> Iterator[LegendRow]:
    if not trucks:
        return
    yield _BASE, Text("Base", "Base")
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
