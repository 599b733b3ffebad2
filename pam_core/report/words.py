"""The names of things, in plain words and both languages."""

from pam_core.model.instance import Measure
from pam_core.model.scenario import GOALS, Formulation, Scenario
from pam_core.text import Text, counted, number, text

NOTHING = Text("–", "–")


def goal(formulation: Formulation, scenario: Scenario) -> Text:
    return filled(GOALS[formulation], scenario)


def filled(words: Text, scenario: Scenario) -> Text:
    """With its {radius} gap filled."""
    return text(words.en, words.pt, radius=radius(scenario))


def measure_symbol(measure: Measure) -> str:
    return "km" if measure == Measure.KM else "min"


def length(value: float | None, measure: Measure) -> Text:
    """'12.5 km', '60 min'."""
    if value is None:
        return NOTHING
    return text("{value} {symbol}", "{value} {symbol}", value=round(value, 1), symbol=measure_symbol(measure))


def radius(scenario: Scenario) -> Text:
    return text("{value} {symbol}", "{value} {symbol}", value=scenario.radius, symbol=measure_symbol(scenario.measure))


def figure(value: float | None) -> Text:
    return NOTHING if value is None else Text(number(value, "en"), number(value, "pt"))


def units(count: int) -> Text:
    return counted(count, Text("unit", "mamógrafo"), Text("units", "mamógrafos"))


def cities(count: int) -> Text:
    return counted(count, Text("city", "cidade"), Text("cities", "cidades"))


def exams(count: int) -> Text:
    return counted(count, Text("exam", "exame"), Text("exams", "exames"))


def verbatim(words: str) -> Text:
    return Text(words, words)
