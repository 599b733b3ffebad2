"""What a plan takes for granted, and where its figures come from."""

from collections.abc import Iterable, Iterator

from pam_core.model.instance import Instance
from pam_core.model.plan import Plan
from pam_core.model.scenario import Scenario
from pam_core.questions.asking import Question, question_of
from pam_core.report import words
from pam_core.report.document import Figure
from pam_core.report.plans.narrative import objective_words
from pam_core.text import Text, joined, listing, percent, text

PAPER = text(
    "Models: Corrêa, Lima, Silva-e-Souza, Penna and Souza, “Localização de mamógrafos: um estudo de caso na rede "
    "pública de saúde” (Universidade Federal de Ouro Preto).",
    "Modelos: Corrêa, Lima, Silva-e-Souza, Penna e Souza, “Localização de mamógrafos: um estudo de caso na rede "
    "pública de saúde” (Universidade Federal de Ouro Preto).",
)
BEST_USE = text(
    "Today's figures are the best that the installed units could do, not a record of where women really go.",
    "Os números de hoje são o melhor que os mamógrafos instalados poderiam fazer, e não um registro de aonde as "
    "mulheres de fato vão.",
)


def parameters(instance: Instance, plan: Plan) -> list[Figure]:
    scenario = plan.scenario
    regions = sorted({city.region for city in instance.cities if city.region}, key=words.alphabetical)
    area = words.cities(len(instance.cities))
    if regions:
        area = text("{area} in {regions}", "{area} em {regions}", area=area, regions=listing(regions, most=12))
    capacity = text("{exams} a year", "{exams} por ano", exams=words.exams(scenario.capacity))
    if own := sum(city.capacity is not None for city in instance.cities):
        capacity = text(
            "{capacity}; {count} with a figure of their own",
            "{capacity}; {count} com valor próprio",
            capacity=capacity,
            count=words.cities(own),
        )
    listed = [
        Figure(Text("Area", "Área"), area),
        Figure(Text("Goal", "Objetivo"), words.goal(scenario.formulation, scenario)),
        Figure(Text("Units", "Mamógrafos"), words.figure(sum(plan.units.values()))),
        Figure(Text("Capacity of a unit", "Capacidade de um mamógrafo"), capacity),
        Figure(Text("Travel limit", "Limite de viagem"), words.radius(scenario)),
    ]
    if in_force := rules(instance, scenario):
        listed.append(Figure(Text("Rules", "Regras"), joined(in_force, "; ")))
    listed.append(Figure(Text("Optimisation", "Otimização"), objective_words(plan)))
    return listed


def rules(instance: Instance, scenario: Scenario) -> list[Text]:
    """Every departure from the paper's models."""
    listed = []
    if scenario.keep_existing:
        listed.append(
            text(
                "the {count} installed are kept, and at most {moves} may move"
                if scenario.max_moves
                else "the {count} installed stay in place",
                "parte dos instalados hoje ({count}), remanejando no máximo {moves}"
                if scenario.max_moves
                else "os instalados hoje ({count}) ficam onde estão",
                count=instance.installed_units,
                moves=scenario.max_moves,
            )
        )
    if scenario.split_demand:
        listed.append(text("a city may be split between hosts", "uma cidade pode ser dividida entre sedes"))
    if scenario.within_region:
        listed.append(text("women stay in their health region", "as mulheres ficam na sua região de saúde"))
    if scenario.host_serves_itself:
        listed.append(text("a host serves its own women first", "a sede atende primeiro as suas mulheres"))
    if scenario.output_share < 1:
        share = percent(scenario.output_share)
        listed.append(text("units do {share} of their capacity", "produção real de {share} da capacidade", share=share))
    if scenario.sus_share < 1:
        share = percent(scenario.sus_share)
        listed.append(text("{share} of women depend on SUS", "{share} das mulheres dependem do SUS", share=share))
    return [*listed, *_host_rules(instance, scenario)]


def _host_rules(instance: Instance, scenario: Scenario) -> Iterator[Text]:
    def names(ids: Iterable[str]) -> Text:
        known = [instance.city(city_id).name for city_id in ids if city_id in instance.position]
        known.sort(key=words.alphabetical)
        return listing(known, most=20)

    if scenario.max_units_per_city is not None:
        yield text(
            "at most {most} per city", "no máximo {most} por cidade", most=words.units(scenario.max_units_per_city)
        )
    if scenario.min_host_population:
        yield text(
            "only cities of {least} people or more receive units",
            "só recebem mamógrafo cidades com {least} habitantes ou mais",
            least=scenario.min_host_population,
        )
    if scenario.allowed_hosts is not None:
        yield text("may host: {names}", "podem ser sede: {names}", names=names(scenario.allowed_hosts))
    if excluded := [city.id for city in instance.cities if not city.candidate]:
        yield text("receive no new unit: {names}", "não recebem novo mamógrafo: {names}", names=names(excluded))
    if scenario.pinned:
        yield text("must host: {names}", "sede obrigatória: {names}", names=names(scenario.pinned))
    if scenario.barred:
        yield text("must not host: {names}", "sede proibida: {names}", names=names(scenario.barred))


def sources(instance: Instance, plan: Plan, *, against_today: bool = False) -> list[Text]:
    """Each source with its caveat. The count of installed units is cited only where it is used."""
    uses_today = against_today or plan.scenario.keep_existing
    cited = [
        joined([source.description, source.caveat] if source.caveat else [source.description])
        for source in instance.sources
        if uses_today or source.topic != "units"
    ]
    if against_today or question_of(plan.scenario) == Question.TODAY:
        cited.append(BEST_USE)
    return [*cited, PAPER]
