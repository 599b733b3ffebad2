"""Real trips on a map."""

from dataclasses import replace

from pam_core.report import words
from pam_core.report.maps.drawing import Drawing, Line, Stroke
from pam_core.sources.datasus.codes import name_of
from pam_core.sources.datasus.production import Production, by_home
from pam_core.sources.public.bundled import state_of
from pam_core.text import Text

REAL_TRIP = Stroke("#5e3c99", 1.5, detail=True)


def with_real_trips(drawing: Drawing, production: Production) -> Drawing:
    """Adds a line for each trip that a tenth or more of a city's exams took."""
    shown, trips = {city.id for city in drawing.cities}, production.tally.trips
    totals, period = by_home(trips), production.period
    # Only a few of another state's exams are billed here, so its cities get no line.
    homes = {city_id for city_id in shown if state_of(city_id) == production.state}
    lines = [
        Line((home, place), [words.verbatim(f"{name_of(home)} → {name_of(place)}"), words.exams(n), period], REAL_TRIP)
        for (home, place), n in trips.items()
        if home in homes and place in shown and home != place and n >= 0.1 * totals[home]
    ]
    key = Text("Real trip (10% of a city's exams or more)", "Viagem real (10% ou mais dos exames da cidade)")
    return replace(drawing, lines=lines, legend=[(REAL_TRIP, key)] if lines else [])
