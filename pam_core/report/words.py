"""The names of things, in plain words and both languages."""

import unicodedata

from pam_core.model.instance import Measure
from pam_core.model.scenario import Formulation, Scenario
from pam_core.questions.asking import Question
from pam_core.text import Text, counted, number, text

NOTHING = Text("–", "–")
QUESTIONS = {
    Question.PLACE: Text("Where should the units stand?", "Onde devem ficar os mamógrafos?"),
    Question.TODAY: Text("How is today's network doing?", "Como está a rede de hoje?"),
    Question.EXPAND: Text("What should we buy or move?", "O que comprar ou remanejar?"),
    Question.COVERAGE: Text("With too few units, whom can we serve?", "Com poucos mamógrafos, quem dá para atender?"),
    Question.MINIMAX: Text("How short can the longest trip be?", "Quão curta pode ser a viagem mais longa?"),
    Question.CURVE: Text("How many units are worth having?", "Quantos mamógrafos vale a pena ter?"),
}
_GOALS = {
    Formulation.TRAVEL: (
        "Least travel for all women; {radius} is a firm limit (model\u00a03)",
        "Menos viagem para o conjunto das mulheres; {radius} é limite firme (modelo\u00a03)",
    ),
    Formulation.TRAVEL_SOFT: (
        "Least travel for all women; may go over {radius} (model\u00a04)",
        "Menos viagem para o conjunto das mulheres; pode passar de {radius} (modelo\u00a04)",
    ),
    Formulation.DISTANCE: (
        "Shortest trips, every city counting the same; {radius} is a firm limit (model\u00a01)",
        "Viagens mais curtas, com toda cidade pesando igual; {radius} é limite firme (modelo\u00a01)",
    ),
    Formulation.DISTANCE_SOFT: (
        "Shortest trips, every city counting the same; may go over {radius} (model\u00a02)",
        "Viagens mais curtas, com toda cidade pesando igual; pode passar de {radius} (modelo\u00a02)",
    ),
    Formulation.FEWEST_UNITS: (
        "Fewest units that serve everyone within {radius}",
        "Menor número de mamógrafos para atender todas em até {radius}",
    ),
    Formulation.MAX_COVERAGE: (
        "Most exams within {radius}, then least travel",
        "Mais exames em até {radius} e, depois, menos viagem",
    ),
    Formulation.MINIMAX: (
        "Shortest possible longest trip, then least travel",
        "Encurtar a viagem mais longa e, depois, menos viagem",
    ),
}


def goal(formulation: Formulation, scenario: Scenario) -> Text:
    return text(*_GOALS[formulation], radius=radius(scenario))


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


def alphabetical(name: str) -> str:
    """Sort key that puts Água before Barra."""
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().casefold()
