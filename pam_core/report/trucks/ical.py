"""The calendar as an iCalendar file, for Outlook, Google Calendar and phones."""

import hashlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import icalendar

from pam_core.model import City, Instance
from pam_core.questions.trucks.dates import Span, holidays_in
from pam_core.report import words
from pam_core.report.trucks import labels
from pam_core.report.trucks.itinerary import Itinerary, Truck
from pam_core.text import Language, Text, text

_SEQUENCE_ORIGIN = datetime(2025, 1, 1, tzinfo=UTC)
_last_sequence = 0


def ical_file(itinerary: Itinerary, language: Language, only: Truck | None = None) -> bytes:
    """An all-day event for each stay and each move. A later file for the same area updates an earlier one's events."""
    trucks = [only] if only else itinerary.trucks
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//PAM//Trucks//EN")
    calendar.add("version", "2.0")
    name = only.name if only else Text("Mammography trucks", "Carretas de mamografia")
    calendar.add("x-wr-calname", name(language))
    now = datetime.now(UTC)
    sequence = _next_sequence(now)
    for truck in trucks:
        for event in _events(itinerary, truck, language):
            event.add("dtstamp", now)
            event.add("last-modified", now)
            event.add("sequence", sequence)
            calendar.add_component(event)
    content: bytes = calendar.to_ical()
    return content


def _next_sequence(now: datetime) -> int:
    """PAM keeps no record of earlier files, so the clock numbers the revisions. Its seconds fit 31 bits until 2093."""
    global _last_sequence
    _last_sequence = max(_last_sequence + 1, int((now - _SEQUENCE_ORIGIN).total_seconds()))
    return _last_sequence


def _area(instance: Instance) -> str:
    """An identity for the area that survives adding or dropping a town. Its name may be just "cidades.csv"."""
    largest = max(instance.cities, key=lambda city: (city.population or city.demand, city.id))
    return repr((instance.name, sorted({city.region or "" for city in instance.cities}), largest.id, largest.name))


def _events(itinerary: Itinerary, truck: Truck, language: Language) -> Iterator[icalendar.Event]:
    area = _area(itinerary.instance)

    def event(turn: str, span: Span, title: str, place: City, lines: list[str]) -> icalendar.Event:
        made = icalendar.Event()
        # A truck's third stay is the same event whatever its town and dates, so a change moves it and adds no other.
        identity = f"{area} {truck.number} {turn}"
        made.add("uid", f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@pam")
        made.add("dtstart", span.first)
        made.add("dtend", span.last + timedelta(days=1))
        made.add("summary", f"{truck.name(language)}: {title}")
        made.add("location", place.name)
        made.add("transp", "TRANSPARENT")
        if lines:
            made.add("description", "\n".join(lines))
        if place.lat is not None:
            made.add("geo", (place.lat, place.lon))
        return made

    for index, leg in enumerate(truck.legs):
        if leg.span:
            yield event(f"move {index}", leg.span, labels.move(leg)(language), leg.destination, [])
        if index < len(truck.visits) and (visit := truck.visits[index]).span:
            work = text(
                "Stop {number}: {exams} in {days}, Monday to Friday.",
                "Parada {number}: {exams} em {days}, de segunda a sexta.",
                number=visit.number,
                exams=words.exams(visit.stop.exams),
                days=labels.days(visit.stop.days),
            )
            closed = Text("Closed", "Sem atendimento")(language)
            off = [f"{closed}: {day:%d/%m/%Y}, {name}" for day, name in holidays_in(visit.span, language).items()]
            lines = [work(language), labels.served(itinerary, visit)(language), *off]
            yield event(f"stay {index}", visit.span, visit.city.name, visit.city, lines)
