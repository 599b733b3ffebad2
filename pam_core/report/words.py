"""Quantities and short labels, in both languages, from which every folder builds its sentences."""

import math

from pam_core.model import Formulation, Measure, Scenario, StopReason
from pam_core.model.scenario import GOALS
from pam_core.text import Text, counted, listing, number, percent, text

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
    """Puts the scenario's radius in place of "{radius}"."""
    return text(words.en, words.pt, radius=radius(scenario))


def measure_symbol(measure: Measure) -> str:
    return "km" if measure == Measure.KM else "min"


def length(value: float | None, measure: Measure) -> Text:
    """'12.5 km', '60 min'."""
    if value is None:
        return NOTHING
    return neutral("{value} {symbol}", value=round(value, 1), symbol=measure_symbol(measure))


def radius(scenario: Scenario) -> Text:
    return neutral("{value} {symbol}", value=scenario.radius, symbol=measure_symbol(scenario.measure))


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


def neutral(template: str, **values: object) -> Text:
    """Fills a template that has no words of its own, and so serves both languages."""
    return text(template, template, **values)


def percent_down(share: float) -> Text:
    """A percentage with one decimal, rounded down."""
    return percent(math.floor(share * 1000 + 1e-9) / 1000, 1)


def share(part: float) -> Text:
    """A part of a whole as a percentage, rounded down so that 100% means all of it."""
    return percent(1) if part >= 1 else percent_down(part)


def places(names: list[str], most: int = 5) -> Text:
    """All of a few cities; of many, their count and the first three."""
    if len(names) <= most:
        return listing(names)
    return noted(cities(len(names)), text("led by {names}", "sobretudo {names}", names=listing(names[:3])))


def noted(name: str | Text, note: object) -> Text:
    """'Mafra (3 exams)'."""
    return neutral("{name} ({note})", name=name, note=note)


def yes_or_no(fact: bool) -> Text:
    return Text("yes", "sim") if fact else Text("no", "não")


def basis(estimated: bool) -> Text:
    """Labels a distance as an estimate or not. Tables repeat it in every row, so that a copied row keeps it."""
    return Text("estimated", "estimada") if estimated else Text("given", "informada")
