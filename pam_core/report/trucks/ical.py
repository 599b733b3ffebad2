"""The calendar as an iCalendar file, for Outlook, Google Calendar and phones."""

import hashlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import icalendar

from pam_core.model.instance import City
from pam_core.questions.trucks.dates import Span, holidays_in
from pam_core.report import words
from pam_core.report.trucks import phrases
from pam_core.report.trucks.itinerary import Itinerary, Truck
from pam_core.text import Language, Text, text


def ical_file(itinerary: Itinerary, language: Language, only: Truck | None = None) -> bytes:
    """An all-day event for each stay and each move."""
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//PAM//Trucks//EN")
    calendar.add("version", "2.0")
    name = only.name if only else Text("Mammography trucks", "Carretas de mamografia")
    calendar.add("x-wr-calname", name(language))
    for truck in [only] if only else itinerary.trucks:
        for event in _events(itinerary, truck, language):
            calendar.add_component(event)
    content: bytes = calendar.to_ical()
    return content


def _events(itinerary: Itinerary, truck: Truck, language: Language) -> Iterator[icalendar.Event]:
    def event(span: Span, title: str, place: City, lines: list[str]) -> icalendar.Event:
        made = icalendar.Event()
        # The same event keeps its id, so that importing a calendar twice does not double it.
        identity = f"{itinerary.instance.name} {truck.number} {truck.base.id} {place.id} {span}"
        made.add("uid", f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@pam")
        made.add("dtstamp", datetime.now(UTC))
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
            yield event(leg.span, phrases.move(leg)(language), leg.destination, [])
        if index < len(truck.visits) and (visit := truck.visits[index]).span:
            work = text(
                "Stop {number}: {exams} in {days}, Monday to Friday.",
                "Parada {number}: {exams} em {days}, de segunda a sexta.",
                number=visit.number,
                exams=words.exams(visit.stop.exams),
                days=phrases.days(visit.stop.days),
            )
            closed = Text("Closed", "Sem atendimento")(language)
            off = [f"{closed}: {day:%d/%m/%Y}, {name}" for day, name in holidays_in(visit.span, language).items()]
            lines = [work(language), phrases.served(itinerary, visit)(language), *off]
            yield event(visit.span, visit.city.name, visit.city, lines)
