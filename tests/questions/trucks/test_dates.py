from datetime import date

import pytest

from pam_core.questions.trucks.dates import Span, timetable, working_day
from tests.questions.trucks.road import worked_calendar


@pytest.mark.parametrize(
    ("start", "number", "day"),
    [
        (date(2027, 1, 1), 0, date(2027, 1, 4)),
        (date(2027, 3, 25), 1, date(2027, 3, 29)),  # Good Friday
        (date(2027, 2, 8), 1, date(2027, 2, 9)),  # Carnival is no national holiday.
        (date(2026, 11, 19), 1, date(2026, 11, 23)),  # Black Awareness Day
        (date(2027, 1, 1), 253, date(2027, 12, 31)),  # 261 weekdays, of which 7 are holidays
    ],
)
def test_working_days(start, number, day):
    assert working_day(start, number) == day


def test_moves_and_stays_follow_one_another():
    calendar = worked_calendar()
    times = timetable(calendar.routes[0], calendar.fleet, [1, 1, 1])
    assert times.stays == (Span(date(2027, 3, 3), date(2027, 3, 18)), Span(date(2027, 3, 22), date(2027, 4, 9)))
    assert [move.first for move in times.moves] == [date(2027, 3, 2), date(2027, 3, 19), date(2027, 4, 12)]
    assert timetable(calendar.routes[0], calendar.fleet, [0, 0]).moves == (None, None)
    assert timetable(calendar.routes[0], calendar.fleet, [2, 1]).moves[0] == Span(date(2027, 3, 2), date(2027, 3, 3))
