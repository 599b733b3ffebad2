"""What a plan takes for granted, and where its figures come from."""

from collections.abc import Mapping

from pam_core.model import Instance, Plan, Scenario, Settings, Source
from pam_core.model.kinds import Cities
from pam_core.questions.question import is_today
from pam_core.report import words
from pam_core.report.document import Figure
from pam_core.report.outcome import Outcome
from pam_core.text import Text, alphabetical, joined, listing, text

PAPER = text(
    "Models: Corrêa, Lima, Silva-e-Souza, Penna and Souza, {title} (Universidade Federal de Ouro Preto).",
    "Modelos: Corrêa, Lima, Silva-e-Souza, Penna e Souza, {title} (Universidade Federal de Ouro Preto).",
    title="“Localização de mamógrafos: um estudo de caso na rede pública de saúde”",
)
BEST_USE = text(
    "Today's figures are the best that the installed units could do, not a record of where women really go.",
    "Os números de hoje são o melhor que os mamógrafos instalados poderiam fazer, e não um registro de aonde as "
    "mulheres de fato vão.",
)
_OF_TODAY = ("units", "exams", "screening")
_THE_USERS = Text("The user's figure.", "Valor informado pelo usuário.")


def parameters(instance: Instance, plan: Plan) -> list[Figure]:
    scenario = plan.scenario
    regions = sorted({city.region for city in instance.members if city.region}, key=alphabetical)
    area = words.cities(len(instance.members))
    if regions:
        area = text("{area} in {regions}", "{area} em {regions}", area=area, regions=listing(regions, most=12))
    capacity = text("{exams} a year", "{exams} por ano", exams=words.exams(scenario.capacity))
    if own := sum(city.capacity is not None for city in instance.cities):
        some = text("{n} with a figure of their own", "{n} com valor próprio", n=words.cities(own))
        capacity = joined([capacity, some], "; ")
    listed = [
        Figure(Text("Area", "Área"), area),
        Figure(Text("Goal", "Objetivo"), words.goal(scenario.formulation, scenario)),
        Figure(Text("Units", "Mamógrafos"), words.figure(sum(plan.units.get(city.id, 0) for city in instance.members))),
        Figure(Text("Capacity of a unit", "Capacidade de um mamógrafo"), capacity),
        Figure(Text("Travel limit", "Limite de viagem"), words.radius(scenario)),
    ]
    if in_force := rules(instance, scenario):
        listed.append(Figure(Text("Rules", "Regras"), joined(in_force, "; ")))
    listed.append(Figure(Text("Optimisation", "Otimização"), objective_words(plan)))
    return listed


def rules(instance: Instance, scenario: Scenario) -> list[Text]:
    """The rules in force that depart from the paper's models."""
    listed = []
    if scenario.keep_existing:
        kept = ("the {count} installed stay in place", "os instalados hoje ({count}) ficam onde estão")
        moved = (
            "the {count} installed are kept, and at most {moves} may move",
            "parte dos instalados hoje ({count}), remanejando no máximo {moves}",
        )
        sentence = moved if scenario.max_moves else kept
        listed.append(text(*sentence, count=instance.member_units, moves=scenario.max_moves))
    listed += scenario.departures(instance)
    if excluded := frozenset(city.id for city in instance.members if not city.candidate):
        names = Cities().in_words(excluded, instance)
        listed.append(text("receive no new unit: {names}", "não recebem novo mamógrafo: {names}", names=names))
    return listed


def chosen(
    instance: Instance, choices: Settings, group: str | None = None, notes: Mapping[str, Text] | None = None
) -> list[Figure]:
    """Lists each setting that has a control, or those of one group.

    A default value is followed by its source, and any value by the setting's entry in `notes`.
    """
    listed = []
    for name, declared in choices.declared().items():
        if declared.group and group in (None, declared.group) and (not declared.when or declared.when(choices)):
            value = getattr(choices, name)
            shown = declared.in_words(value, instance)
            if declared.source:
                origin = _THE_USERS if declared.is_users(value) else declared.source
                shown = joined([shown, origin], ". ")
            listed.append(Figure(declared.label, joined(filter(None, [shown, (notes or {}).get(name)]))))
    return listed


def cite(source: Source) -> Text:
    return joined(filter(None, [source.description, source.caveat]))


def sources(outcome: Outcome, today: Outcome | None = None) -> list[Text]:
    """Each source with its caveat. The count of installed units is cited only where it is used."""
    scenario, listed = outcome.plan.scenario, outcome.instance.sources
    cited = [cite(each) for each in listed if today or scenario.keep_existing or each.topic not in _OF_TODAY]
    return [*cited, BEST_USE, PAPER] if today or is_today(scenario) else [*cited, PAPER]


def objective_words(plan: Plan) -> Text:
    """The objective, the bound and the time, for the reader who knows the paper."""
    objective = words.figure(plan.objective)
    if plan.penalty and plan.objective is not None:
        objective = text(
            "{objective} = {distance} for distance + {penalty} of penalty for {excess} over the limit",
            "{objective} = {distance} de distância + {penalty} de penalidade por {excess} acima do limite",
            objective=objective,
            distance=plan.objective - plan.penalty,
            penalty=plan.penalty,
            excess=words.length(plan.total_excess, plan.scenario.measure),
        )
    return text(
        "Objective {objective}; bound {bound}; {seconds} s.",
        "Objetivo {objective}; limitante {bound}; {seconds} s.",
        objective=objective,
        bound=words.figure(plan.bound),
        seconds=plan.seconds,
    )
