"""Labels for dates, legs and stops, which the sentences, tables, map and iCalendar file share."""

from datetime import date

from pam_core.questions.trucks.dates import Span
from pam_core.questions.trucks.unserved import Reason, Unserved
from pam_core.report import words
from pam_core.report.trucks.itinerary import Basis, Itinerary, Leg, Visit
from pam_core.text import Text, alphabetical, counted, joined, text

_MONTHS = Text(
    "January February March April May June July August September October November December",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
)
REASONS = {
    Reason.NO_ROAD: Text("no road: it needs a boat", "sem estrada: precisa de barco"),
    Reason.TOO_FEW: Text("too few exams in reach for a stop", "poucos exames ao alcance para uma parada"),
    Reason.DAYS: Text("too few truck days", "faltam dias de carreta"),
    Reason.KM: Text("the fleet's limit of km", "limite de km da frota"),
    Reason.NO_WAY: Text("no way there from a base", "não há caminho a partir de uma base"),
    Reason.NO_WAY_BACK: Text(
        "a truck can get there, but has no way back to its base", "a carreta chega lá, mas não tem como voltar à base"
    ),
    Reason.NO_HOST: Text("no town in reach may host a stop", "nenhuma cidade ao alcance pode receber a carreta"),
    Reason.TOO_FAR: Text(
        "too few days: the journey leaves none for a stay", "faltam dias: o caminho não deixa tempo para a parada"
    ),
    Reason.TOO_LARGE: Text("too few days: it does not fit in one stay", "faltam dias: não cabe em uma única parada"),
    Reason.STOPS_TAKEN: Text(
        "more exams than fit in one stay at each possible stop",
        "há mais exames do que cabem nas paradas possíveis, uma por cidade",
    ),
    Reason.NOT_FITTED: Text("no route was found for it", "não foi encontrada uma rota que a inclua"),
}


def trucks(count: int) -> Text:
    return counted(count, Text("truck", "carreta"), Text("trucks", "carretas"))


def days(count: int) -> Text:
    return counted(count, Text("working day", "dia útil"), Text("working days", "dias úteis"))


def km(length: float) -> Text:
    return text("{km} km", "{km} km", km=round(length, 1) if length < 100 else round(length))


def _day(day: date, *, month: bool = True, year: bool = True) -> Text:
    parts = [Text(str(day.day), "1º" if day.day == 1 else str(day.day))]
    name = Text(_MONTHS.en.split()[day.month - 1], _MONTHS.pt.split()[day.month - 1])
    parts += [name] * month + [Text(str(day.year), str(day.year))] * year
    return Text(" ".join(part.en for part in parts), " de ".join(part.pt for part in parts))


def period(span: Span | None) -> Text:
    """'from 3 to 18 March 2027'."""
    if span is None:
        return Text("in passing", "de passagem")
    first, last = span.first, span.last
    if first == last:
        return text("on {day}", "em {day}", day=_day(last))
    years = first.year != last.year
    start = _day(first, month=years or first.month != last.month, year=years)
    return text("from {first} to {last}", "de {first} a {last}", first=start, last=_day(last))


def message(city_id: str, visit: Visit) -> Text:
    """Tells a town where and when its women are served."""
    site, when = visit.city, period(visit.span)
    if city_id == site.id:
        return text("The truck is in your town {when}.", "A carreta fica na sua cidade {when}.", when=when)
    return text("Your women go to {site} {when}.", "Suas mulheres vão a {site} {when}.", site=site.name, when=when)


def still_unserved(left: Unserved) -> Text:
    why = REASONS[left.reason]
    return text("Still unserved: {exams} ({why})", "Ainda por fazer: {exams} ({why})", exams=left.exams, why=why)


def served(itinerary: Itinerary, visit: Visit) -> Text:
    """Lists the towns that a stop serves, its own first."""
    serves, site = visit.stop.serves, visit.city.id
    if not serves and site in itinerary.calendar.scenario.pinned:
        return Text("no exams: a required stop", "sem exames: parada obrigatória")
    if not serves:
        return Text("no exams: a stop on the way", "sem exames: parada no caminho")
    towns = sorted(serves, key=lambda town: (town != site, alphabetical(itinerary.name(town))))
    return joined((words.noted(itinerary.name(town), serves[town]) for town in towns), ", ")


def move(leg: Leg) -> Text:
    if leg.is_local:
        return text("Setting up or packing in {town}", "Montagem ou desmontagem em {town}", town=leg.origin.name)
    route = text("{a} → {b}, {km}", "{a} → {b}, {km}", a=leg.origin.name, b=leg.destination.name, km=km(leg.km))
    if leg.basis == Basis.GIVEN:
        return route
    return text("{route} ({basis})", "{route} (distância {basis})", route=route, basis=leg.basis.value)
