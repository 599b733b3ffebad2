"""A calendar as tables: by truck, by town, and who is still unserved."""

from dataclasses import replace

from pam_core.questions.trucks.dates import Span
from pam_core.report import words
from pam_core.report.headings import BASIS, CITY, CODE, EXAMS, GOES_TO, REGION, SERVED, UNDONE, measured
from pam_core.report.tables import Row, Table, make_table
from pam_core.report.trucks import labels
from pam_core.report.trucks.itinerary import Itinerary, Leg, Truck
from pam_core.text import Language, Text, alphabetical

TRUCK = Text("Truck", "Carreta")
DAYS = Text("Working days", "Dias úteis")
FIRST, LAST = Text("From", "De"), Text("To", "Até")


def _dates(span: Span | None) -> Row:
    return [span.first, span.last] if span else [None, None]


def by_truck(itinerary: Itinerary, language: Language, only: Truck | None = None) -> Table:
    """A row for each stop, with the leg to it, and one for the way back."""
    stop, distance = Text("Stop", "Parada"), Text("Leg to it (km)", "Trecho até lá (km)")
    columns = [TRUCK, stop, CITY, FIRST, LAST, DAYS, EXAMS, distance, BASIS, SERVED]

    def driven(leg: Leg) -> Row:
        return [leg.km, None if leg.is_local else leg.basis.value]

    rows: list[Row] = []
    for truck in [only] if only else itinerary.trucks:
        for visit in truck.visits:
            work: Row = [visit.stop.days, visit.stop.exams, *driven(visit.arrival), labels.served(itinerary, visit)]
            rows.append([truck.number, visit.number, visit.city.name, *_dates(visit.span), *work])
        if back := truck.way_back:
            work = [None, None, *driven(back), Text("back to base", "volta à base")]
            rows.append([truck.number, None, truck.base.name, *_dates(back.span), *work])
    table = make_table(language, only.name if only else Text("By truck", "Por carreta"), columns, rows)
    return table.without(TRUCK(language)) if only else table


def by_town(itinerary: Itinerary, language: Language) -> Table:
    """A row for each stop that a town's women go to, and one for the exams that it is left without."""
    message, length = Text("What to tell it", "O que avisar"), measured(itinerary.calendar.scenario, "Trip", "Viagem")
    columns = [CITY, message, EXAMS, TRUCK, GOES_TO, FIRST, LAST, length, BASIS, REGION, CODE]
    rows: list[Row] = []
    for town in sorted(itinerary.calendar.demand.exams, key=lambda town: alphabetical(itinerary.name(town))):
        city = itinerary.instance.city(town)
        for truck, visit in itinerary.visits_for.get(town, ()):
            site = visit.city
            trip: Row = [itinerary.trip(town, site.id), None if site == city else itinerary.basis(town, site.id).value]
            told: Row = [labels.message(town, visit), visit.stop.serves[town], truck.number, site.name]
            rows.append([city.name, *told, *_dates(visit.span), *trip, city.region, town])
        if left := itinerary.unserved.get(town):
            why = words.neutral("{it}.", it=labels.still_unserved(left))
            rows.append([city.name, why, *[None] * 7, city.region, town])
    return make_table(language, Text("By town", "Por cidade"), columns, rows)


def still_unserved(itinerary: Itinerary, language: Language) -> Table:
    columns = [CITY, REGION, UNDONE, Text("Why", "Motivo")]
    rows: list[Row] = [
        [itinerary.name(town), itinerary.instance.city(town).region, left.exams, labels.REASONS[left.reason]]
        for town, left in itinerary.unserved.items()
    ]
    return make_table(language, Text("Still unserved", "Ainda sem atendimento"), columns, rows)


def brief_by_town(itinerary: Itinerary, language: Language) -> Table:
    """Only the towns that are served, and without the columns that the message repeats."""
    repeated = (GOES_TO, FIRST, LAST, REGION, CODE)
    table = by_town(itinerary, language).without(*(column(language) for column in repeated))
    return replace(table, rows=[row for row in table.rows if row[table.columns.index(EXAMS(language))]])


def fleet(itinerary: Itinerary, language: Language) -> Table:
    suggested = itinerary.calendar.fleet.fewest_trucks
    base = Text("Suggested base", "Base sugerida") if suggested else Text("Base", "Base")
    columns = [TRUCK, base, Text("Stops", "Paradas"), DAYS, EXAMS, Text("km", "km")]
    rows: list[Row] = [
        [truck.number, truck.base.name, len(truck.visits), truck.route.days, truck.route.exams, float(truck.route.km)]
        for truck in itinerary.trucks
    ]
    return make_table(language, Text("Fleet", "Frota"), columns, rows)
