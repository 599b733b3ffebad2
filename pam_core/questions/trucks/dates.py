"""Lays a route's working days on the calendar. Weekends and Brazil's national holidays are not working days."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import cast

import numpy as np

from pam_core.model import Fleet
from pam_core.model.calendar import Route

_YEARS = range(2000, 2101)


@dataclass(frozen=True)
class Span:
    """The first and last working days of a move or a stay."""

    first: date
    last: date


@dataclass(frozen=True)
class Timetable:
    """A move or a stay that takes no days has no span."""

    moves: tuple[Span | None, ...]
    """To each stop, then back to the base if the truck returns."""
    stays: tuple[Span | None, ...]


@cache
def _holidays(years: range, language: str) -> dict[date, str]:
    """Carnival and Corpus Christi are optional days off, not national holidays."""
    # Every command imports this module, and few need dates.
    import holidays

    return dict(holidays.country_holidays("BR", years=years, language="pt_BR" if language == "pt" else "en_US"))


@cache
def _working_days() -> np.busdaycalendar:
    return np.busdaycalendar(holidays=sorted(_holidays(_YEARS, "pt")))


def working_day(start: date, number: int) -> date:
    """Returns the working day with this number. Day 0 is the first on or after `start`."""
    return cast(date, np.busday_offset(start, number, roll="forward", busdaycal=_working_days()).item())


def holidays_in(span: Span, language: str) -> dict[date, str]:
    """Returns the holidays that fall on the span's weekdays, with their names."""
    named = _holidays(range(span.first.year, span.last.year + 1), language)
    return {day: name for day, name in sorted(named.items()) if span.first <= day <= span.last and day.weekday() < 5}


def timetable(route: Route, fleet: Fleet, moves: Sequence[int]) -> Timetable:
    """`moves` has the days of each leg."""
    start, done = fleet.first_day, 0
    spans: list[Span | None] = []
    lengths = [days for move, stop in zip(moves, route.stops, strict=False) for days in (move, stop.days)]
    for days in [*lengths, *moves[len(route.stops) :]]:
        spans.append(Span(working_day(start, done), working_day(start, done + days - 1)) if days else None)
        done += days
    return Timetable(tuple(spans[::2]), tuple(spans[1::2]))
