"""Real coverage and real trips on a map."""

from pam_core.report import words
from pam_core.report.maps.drawing import Drawing, Line, Place, Stroke
from pam_core.report.maps.shades import share_shade
from pam_core.report.real_exams.figures import RealExams
from pam_core.sources.datasus.codes import name_of
from pam_core.text import Text, percent, text

REAL_TRIP = Stroke("#5e3c99", 1.5, detail=True)


def real_drawing(real: RealExams) -> Drawing:
    """Cities shaded by real coverage, with a line for each trip that a tenth or more of a city's exams took."""
    places = {}
    for city in real.cities:
        if (share := real.coverage(city)) is not None:
            tip = text("{share} of the need", "{share} da necessidade", share=percent(share))
            places[city.id] = Place([words.exams(real.exams[city.id]), tip], share_shade(share))
    lines = [
        Line((home, place), [words.verbatim(f"{name_of(home)} → {name_of(place)}"), words.exams(exams)], REAL_TRIP)
        for (home, place), exams in real.real_trips.items()
        if home != place and place in real.outcome.instance.position and exams >= 0.1 * real.exams[home]
    ]
    key = Text("Real trip (10% of a city's exams or more)", "Viagem real (10% ou mais dos exames da cidade)")
    return Drawing(real.outcome.instance.cities, places, lines, legend=[(REAL_TRIP, key)] if lines else [])
