import io
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import icalendar
import numpy as np
import openpyxl
import pytest

from pam_core.errors import InputError
from pam_core.model import Status
from pam_core.model.calendar import Route, Stop
from pam_core.questions.trucks.dates import Span
from pam_core.report.api import report_for
from pam_core.report.trucks import cautions, ical, labels, sentences, tables
from pam_core.report.trucks.ical import ical_file
from pam_core.report.trucks.itinerary import Basis, Itinerary
from pam_core.report.trucks.layers import route_drawing
from tests.questions.trucks.road import worked_calendar
from tests.samples import AWKWARD_NAMES, awkward_instance


@pytest.fixture
def itinerary(tiny):
    return Itinerary(tiny, worked_calendar())


def test_each_town_is_told_where_and_when_or_why_not(itinerary):
    assert [row[:2] for row in tables.by_town(itinerary, "en").rows] == [
        ["Beta", "The truck is in your town from 3 to 18 March 2027."],
        ["Delta", "The truck is in your town from 22 March to 9 April 2027."],
        ["Épsilon", "Still unserved: 100 (too few truck days)."],
        ["Gama", "Your women go to Beta from 3 to 18 March 2027."],
    ]


def test_a_period_across_years_in_portuguese():
    span = Span(date(2027, 12, 1), date(2028, 1, 5))
    assert labels.period(span).pt == "de 1º de dezembro de 2027 a 5 de janeiro de 2028"


def test_only_what_is_proven_is_called_so():
    calendar = worked_calendar()
    assert sentences.proof(calendar).en.startswith("Not proven best: no calendar does over 1,300 exams, 100 more")
    full = replace(calendar, bound=1200)
    assert sentences.proof(full).en == "Proven: no calendar does more exams. Shorter routes may exist."
    assert "or as many in fewer km" in sentences.proof(replace(full, status=Status.OPTIMAL)).en


def test_estimated_and_river_legs_are_marked_everywhere(tiny):
    minutes, estimated = tiny.km.copy(), np.zeros((5, 5), bool)
    minutes[1, 3], estimated[0, 1] = 600, True
    itinerary = Itinerary(replace(tiny, minutes=minutes, estimated=estimated), worked_calendar())
    assert [leg.basis for leg in itinerary.legs] == [Basis.ESTIMATED, Basis.RIVER, Basis.GIVEN]
    strokes = [line.stroke for line in route_drawing(itinerary).lines if not line.stroke.detail]
    assert [(each.dash, each.alert) for each in strokes] == [("dotted", False), ("dotted", True), ("solid", False)]
    assert "probably by river" in tables.by_truck(itinerary, "en").rows[1][-2]
    assert "Beta → Delta" in cautions.estimates(itinerary).en
    assert "probably by river" in icalendar.Calendar.from_ical(ical_file(itinerary, "en")).events[2]["summary"]


def test_stops_are_numbered_on_the_map(itinerary):
    assert [(pin.city, pin.badge.words) for pin in route_drawing(itinerary).pins] == [
        ("a", "B"),
        ("b", "1"),
        ("d", "2"),
    ]


def test_icalendar_has_an_all_day_event_for_each_stay_and_move(itinerary):
    events = icalendar.Calendar.from_ical(ical_file(itinerary, "pt")).events
    assert len({event["uid"] for event in events}) == 5
    assert (events[1]["summary"], events[1].start, events[1].end) == (
        "Carreta 1: Beta",
        date(2027, 3, 3),
        date(2027, 3, 19),
    )
    assert "Sem atendimento: 26/03/2027" in events[3]["description"]


def events_of(instance, calendar, language="pt"):
    content = ical_file(Itinerary(instance, calendar), language)
    return {str(event["uid"]): event for event in icalendar.Calendar.from_ical(content).events}


def test_a_start_a_week_later_revises_the_same_events(tiny):
    calendar = worked_calendar()
    first = events_of(tiny, calendar)
    second = events_of(tiny, replace(calendar, fleet=replace(calendar.fleet, start="2027-03-09")))
    assert list(second) == list(first) and len(first) == 5
    for uid, event in second.items():
        assert event["sequence"] > first[uid]["sequence"] and event.start > first[uid].start


def test_another_base_order_language_or_a_town_less_keeps_the_events(tiny):
    calendar = worked_calendar()
    stops = Stop("d", 10, {"d": 500}), Stop("c", 12, {"c": 200})
    changed = replace(calendar, routes=(Route("b", 200.0, 25, stops),))
    fewer = replace(tiny, cities=tiny.cities[:4], km=tiny.km[:4, :4], minutes=None, estimated=None)
    assert list(events_of(fewer, changed, "en")) == list(events_of(tiny, calendar))


def test_a_trucks_own_file_has_the_events_of_the_fleets(tiny):
    calendar = replace(worked_calendar(), routes=2 * worked_calendar().routes)
    own = icalendar.Calendar.from_ical(report_for(tiny, calendar, "pt").export("ics-2")).events
    assert [event["uid"] for event in own] == list(events_of(tiny, calendar))[5:]


def test_other_areas_share_no_event(tiny):
    areas = [
        tiny,
        replace(tiny, name="Another state"),
        replace(tiny, cities=[replace(city, region="Another region") for city in tiny.cities]),
        replace(tiny, cities=[replace(city, name=f"Nova {city.name}") for city in tiny.cities]),
    ]
    assert len({uid for area in areas for uid in events_of(area, worked_calendar())}) == 4 * 5


def test_a_later_run_gives_a_higher_sequence_that_calendars_can_hold(monkeypatch):
    def first_of_a_run(now):
        monkeypatch.setattr(ical, "_last_sequence", 0)
        return ical._next_sequence(now)

    now = datetime(2027, 3, 1, tzinfo=UTC)
    times = [now.replace(year=2001), now, now + timedelta(seconds=1), now.replace(year=2090)]
    sequences = [first_of_a_run(time) for time in times]
    assert 0 <= sequences[0] < sequences[1] < sequences[2] < sequences[3] < 2**31


def test_a_calendar_with_nothing_to_do_gives_no_file(tiny):
    calendar = worked_calendar()
    no_days = replace(calendar.fleet, min_stay=0, move_days=0)
    for routes in ((), (Route("a", 80.0, 0, (Stop("b", 0, {}),)),)):
        with pytest.raises(InputError, match="no iCalendar file"):
            report_for(tiny, replace(calendar, fleet=no_days, routes=routes)).export("ics")


def test_the_workbook_has_real_dates_and_keeps_names_as_text():
    content = report_for(awkward_instance(), worked_calendar()).export("xlsx")
    workbook = openpyxl.load_workbook(io.BytesIO(content))
    assert workbook.sheetnames[:4] == ["By truck", "Fleet", "By town", "Still unserved"]
    assert workbook["By truck"]["D2"].value == datetime(2027, 3, 3)
    assert (workbook["Still unserved"]["A2"].value, workbook["Still unserved"]["A2"].data_type) == ("=1+1", "s")


@pytest.mark.parametrize("kind", ["map", "report"])
def test_the_pages_carry_the_calendar_and_no_name_acts(kind):
    html = report_for(awkward_instance(), worked_calendar()).export(kind).decode()
    assert "from 3 to 18 March 2027" in html
    assert AWKWARD_NAMES[2] not in html
