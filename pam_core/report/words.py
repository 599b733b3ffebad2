"""The names of things, in plain words and both languages."""

from pam_core.model.instance import Measure
from pam_core.model.plan import StopReason
from pam_core.model.scenario import GOALS, Formulation, Scenario
from pam_core.text import Text, counted, number, text

NOTHING = Text("–", "–")
ENDINGS = {
    StopReason.RUNNING: Text("The search had not finished.", "A busca ainda não tinha terminado."),
    StopReason.TIME_LIMIT: Text("The search reached its time limit.", "A busca chegou ao tempo limite."),
    StopReason.STOPPED: Text("The search was stopped.", "A busca foi interrompida."),
    StopReason.ENGINE_FAILED: Text(
        "Part of the solver failed during the search, so a much better plan may have been missed.",
        "Parte do otimizador falhou durante a busca, e um plano bem melhor pode ter ficado de fora.",
    ),
}
"""Why a search ended, unless it finished."""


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
