"""Access by the cities' deprivation, rural share and race, in words and tables."""

from pam_core.questions.fairness.groups import NO_FIGURE, Dimension, Fairness, Group
from pam_core.report import words
from pam_core.report.defending import labels
from pam_core.report.document import Section
from pam_core.report.headings import mean_trip, measured
from pam_core.report.tables import Row, Table, covered_percent, make_table
from pam_core.sources.public.indicators import DEPRIVATION
from pam_core.text import Language, Text, joined, text

FAIRNESS = Text("Is it fair?", "O plano é justo?")
CITIES_NOT_WOMEN = Text(
    "These figures describe cities, not women: a poor, rural or Black woman in a rich city counts with her city.",
    "Estes números descrevem cidades, e não mulheres: uma mulher pobre, rural ou negra de uma cidade rica conta com a "
    "sua cidade.",
)
# Below this coverage, who gets today's exams depends more on the model's tie-break than on distance.
_SCARCE = 0.9
_NEAREST_FIRST = Text(
    "This is an estimate: scarce exams are given to the nearest women first, which may overstate the gap.",
    "É uma estimativa: os exames escassos vão primeiro às mulheres mais próximas, o que pode exagerar a diferença.",
)
_BEST_USE = Text(
    "“Today” is the best use of what exists, not a count of where women went.",
    "“Hoje” é o melhor uso do que existe, e não uma contagem de aonde as mulheres foram.",
)
_ADDED_TRIPS = Text(
    "“Today” is who is screened now. Trips are those of the added exams.",
    "“Hoje” é quem já é rastreada. As viagens são as dos exames a mais.",
)
_NOT_PROVEN = Text(
    "These figures rest on a plan that is not proven best.",
    "Estes números se apoiam em um plano sem prova de ser o melhor.",
)


def fairness_summary(fairness: Fairness) -> Text:
    """Compares the highest and lowest groups of the first dimension that has at least two."""
    for dimension, groups in fairness.groups.items():
        if len(known := [group for group in groups if group.label != NO_FIGURE]) > 1:
            ends = (_group_words(group, fairness) for group in (known[-1], known[0]))
            title = "" if dimension.indicator == DEPRIVATION else joined([dimension.title, Text(". ", ". ")], "")
            summary = text("{title}{ends}.", "{title}{ends}.", title=title, ends=joined(ends, ". "))
            return joined([summary, *_doubts(fairness)])
    if fairness.groups:
        return Text("These cities all fall in the same groups.", "Estas cidades caem todas nos mesmos grupos.")
    return Text(
        "There are no figures on deprivation, rural share or race for these cities: their ids must be IBGE codes.",
        "Não há dados de privação, zona rural ou raça para estas cidades: os códigos devem ser os do IBGE.",
    )


def _doubts(fairness: Fairness) -> list[Text]:
    today = fairness.everyone.today
    if fairness.estimated is None:
        return [_NEAREST_FIRST] if today and today.served < _SCARCE * today.need else []
    rough = text(
        "Today's coverage is an estimate in {count}. It takes no account of poverty, so the real gap may be wider.",
        "A cobertura de hoje é estimada em {count}. Ela ignora a pobreza, e a diferença real pode ser maior.",
        count=words.cities(fairness.estimated),
    )
    return [rough] if fairness.estimated else []


def _group_words(group: Group, fairness: Fairness) -> Text:
    was = group.today and covered_percent(group.today.served, group.today.need)
    trip = words.length(group.plan.mean_trip, fairness.scenario.measure)
    return text(
        "{label}: {share}% covered{today}{trip}",
        "{label}: {share}% de cobertura{today}{trip}",
        label=group.label,
        share=covered_percent(group.plan.served, group.plan.need),
        today="" if was is None else text(" ({was}% today)", " (hoje, {was}%)", was=was),
        trip="" if group.plan.mean_trip is None else text(", mean trip {it}", ", viagem média de {it}", it=trip),
    )


def fairness_sections(fairness: Fairness, language: Language) -> list[Section]:
    everyone, measure = fairness.everyone, fairness.scenario.measure
    lines = labels.shift_words(Text("Gain against today", "Ganham em relação a hoje"), everyone.gaining, measure)
    lines += labels.shift_words(Text("Lose against today", "Perdem em relação a hoje"), everyone.losing, measure)
    if everyone.today and not everyone.losing:
        lines.append(Text("No city loses against today.", "Nenhuma cidade perde em relação a hoje."))
    if everyone.today:
        lines.append(_BEST_USE if fairness.estimated is None else _ADDED_TRIPS)
    if not fairness.proven:
        lines.append(_NOT_PROVEN)
    return [
        Section(FAIRNESS, [fairness_summary(fairness), CITIES_NOT_WOMEN], lines),
        *(_section(fairness, dimension, language) for dimension in fairness.groups),
    ]


def fairness_sources(fairness: Fairness) -> list[Text]:
    return list(dict.fromkeys(dimension.indicator.credit.sentence for dimension in fairness.groups))


def _section(fairness: Fairness, dimension: Dimension, language: Language) -> Section:
    fifths = Text("The fifths are of the cities chosen here.", "Os quintos são das cidades escolhidas aqui.")
    note = joined([*([fifths] if dimension.indicator == DEPRIVATION else []), dimension.indicator.caveat])
    key = f"fairness_{dimension.title.en.split()[0].lower()}"
    return Section(dimension.title, [note], table=_table(fairness, dimension, language), key=key)


def _table(fairness: Fairness, dimension: Dimension, language: Language) -> Table:
    scenario, everyone = fairness.scenario, fairness.everyone
    columns = [dimension.title, Text("Cities", "Cidades"), Text("Need", "Necessidade")]
    trip_today = measured(scenario, "Trip today", "Viagem hoje")
    if everyone.today:
        columns += [
            Text("Covered today (%)", "Cobertura hoje (%)"),
            Text("Covered, plan (%)", "Cobertura, plano (%)"),
            trip_today,
            measured(scenario, "Trip, plan", "Viagem, plano"),
            Text("Net exams", "Saldo de exames"),
            Text("Gain", "Ganham"),
            Text("Lose", "Perdem"),
        ]
    else:
        columns += [Text("Covered (%)", "Cobertura (%)"), mean_trip(scenario)]
    if everyone.plan.far:
        columns.append(text("Exams beyond {radius}", "Exames além de {radius}", radius=words.radius(scenario)))

    def row(group: Group) -> Row:
        sides = [group.today, group.plan] if group.today else [group.plan]
        cells: Row = [group.label, group.cities, group.plan.need]
        cells += [covered_percent(side.served, side.need) for side in sides]
        cells += [side.mean_trip for side in sides]
        if group.today:
            cells += [group.plan.served - group.today.served, len(group.gaining), len(group.losing)]
        return [*cells, *([group.plan.far] if everyone.plan.far else [])]

    table = make_table(language, dimension.title, columns, [*map(row, fairness.groups[dimension]), row(everyone)])
    return table if fairness.estimated is None else table.without(trip_today(language))
