"""A plan told in plain words: the answer, its figures, how much is proven, and what may surprise."""

import math
from collections.abc import Iterator

import numpy as np

from pam_core.model import Formulation, Plan, Status
from pam_core.questions.question import is_today
from pam_core.report import words
from pam_core.report.document import Figure
from pam_core.report.outcome import CityOutcome, Outcome, Service
from pam_core.report.today.anomalies import uncounted_where_bought
from pam_core.report.today.sentences import output_caution, today_figures
from pam_core.text import Text, joined, listing, percent, text

# A host this much smaller than a city it serves looks like a mistake, and needs explaining.
_VILLAGE_RATIO = 3
_VILLAGE = 10_000
_PRIMARY_GOALS = {
    Formulation.MAX_COVERAGE: Text("no plan covers more exams", "nenhum plano cobre mais exames"),
    Formulation.MINIMAX: Text("the longest trip cannot be shorter", "a maior viagem não pode ser mais curta"),
}


def headline(outcome: Outcome) -> Text:
    totals, scenario = outcome.totals, outcome.plan.scenario
    if not totals.demand:
        en, pt = "No exams are needed in these cities.", "Não há exames a fazer nestas cidades."
    elif not totals.units:
        en = "No unit is counted here, and {served} of the {demand} exams a year ({share}) can be done within {radius}."
        pt = "Não consta mamógrafo aqui, e dá para fazer {served} dos {demand} exames do ano ({share}) em até {radius}."
    elif totals.served < totals.demand:
        en = "With {units} in {hosts}, {served} of the {demand} exams a year ({share}) can be done within {radius}."
        pt = "Com {units} em {hosts}, dá para fazer {served} dos {demand} exames do ano ({share}) em até {radius}."
    elif not totals.travelling:
        en = "With {units} in {hosts}, all {demand} exams a year can be done, and no woman leaves her city."
        pt = "Com {units} em {hosts}, dá para fazer todos os {demand} exames do ano, e ninguém sai da sua cidade."
    else:
        en = "With {units} in {hosts}, all {demand} exams a year can be done; "
        en += "a woman travels {mean} on average, and none more than {longest}."
        pt = "Com {units} em {hosts}, dá para fazer todos os {demand} exames do ano; "
        pt += "cada mulher viaja em média {mean}, e nenhuma mais que {longest}."
    if borrowed := sum(city.borrowed for city in outcome.members):
        en += " That counts {borrowed} done by neighbours*."
        pt += " A conta inclui {borrowed} nas cidades vizinhas*."
    values = {
        "units": words.units(totals.units),
        "hosts": words.cities(totals.hosts),
        "borrowed": words.exams(borrowed),
        "served": totals.served,
        "demand": totals.demand,
        "share": words.share(totals.coverage),
        "radius": words.radius(scenario),
        "mean": words.length(totals.mean_trip or 0, scenario.measure),
        "longest": words.length(totals.longest_trip or 0, scenario.measure),
    }
    return text(en, pt, **values)


def figures(outcome: Outcome) -> list[Figure]:
    totals, scenario = outcome.totals, outcome.plan.scenario
    if is_today(scenario):
        return today_figures(outcome)
    mark = Text(" (est.)", " (estim.)") if any(trip.estimated for trip in outcome.plan.assignments) else ""
    mean, longest = (words.length(trip, scenario.measure) for trip in (totals.mean_trip, totals.longest_trip))
    utilisation = words.NOTHING if totals.utilisation is None else words.share(totals.utilisation)
    listed = [
        Figure(Text("Units", "Mamógrafos"), words.figure(totals.units)),
        Figure(Text("Host cities", "Cidades-sede"), words.figure(totals.hosts)),
        Figure(text("Mean trip{mark}", "Viagem média{mark}", mark=mark), mean),
        Figure(text("Longest trip{mark}", "Maior viagem{mark}", mark=mark), longest),
        Figure(Text("Women who travel", "Mulheres que viajam"), words.figure(totals.travelling)),
        Figure(Text("Utilisation", "Ocupação"), utilisation),
    ]
    if scenario.formulation == Formulation.MAX_COVERAGE:
        listed.insert(2, Figure(Text("Exams covered", "Exames cobertos"), words.share(totals.coverage)))
    return listed


def proof(plan: Plan) -> Text:
    """What is proven about this plan, and no more."""
    if plan.status == Status.OPTIMAL:
        if is_today(plan.scenario):
            return text(
                "Proven: the best possible use of the installed units.",
                "Comprovado: é o melhor uso possível dos mamógrafos instalados.",
            )
        return text("Proven best, under these assumptions.", "Comprovadamente o melhor, com estas premissas.")
    valid = Text("A valid plan, not proven best:", "Plano válido, sem prova de ser o melhor:")
    return joined([valid, _gap_words(plan)])


def proof_and_ending(plan: Plan) -> Text:
    return joined(filter(None, [proof(plan), words.ENDINGS.get(plan.stop_reason)]))


def _gap_words(plan: Plan) -> Text:
    formulation, gap = plan.scenario.formulation, plan.gap
    if gap is None or plan.bound is None:
        return text("how far it is from the best is not known.", "não se sabe a que distância está do melhor.")
    if gap == 0 and formulation in _PRIMARY_GOALS:
        return text(
            "it is proven that {settled}, but the mean trip might still fall.",
            "está provado que {settled}, mas a viagem média talvez possa cair.",
            settled=_PRIMARY_GOALS[formulation],
        )
    if formulation == Formulation.FEWEST_UNITS:
        return text(
            "it is proven that no plan has fewer than {least}.",
            "está provado que nenhum plano tem menos de {least}.",
            least=words.units(math.ceil(plan.bound - 1e-6)),
        )
    rounded_up = percent(math.ceil(gap * 1000 - 1e-9) / 1000, 1)
    return text("at most {gap} from the best possible.", "está a no máximo {gap} do melhor possível.", gap=rounded_up)


def estimate_notice(outcome: Outcome) -> Text | None:
    if outcome.instance.estimated is None or not outcome.instance.has_estimates:
        return None
    trips = [trip for trip in outcome.plan.assignments if trip.city != trip.site]
    estimated = sum(trip.estimated for trip in trips)
    count = len(outcome.instance.cities)
    pairs = int(np.count_nonzero(outcome.instance.estimated))
    if pairs == count * (count - 1):
        return text(
            "Distances are estimates made from the straight line, not road routes.",
            "As distâncias são estimativas feitas a partir da linha reta, e não trajetos por estrada.",
        )
    if not outcome.plan.found:
        return text(
            "Of the {all} distances between these cities, estimates: {pairs}. The others are by road.",
            "Das {all} distâncias entre estas cidades, são estimativas: {pairs}. As demais são por estrada.",
            all=count * (count - 1),
            pairs=pairs,
        )
    if not estimated:
        return text(
            "Some distances between these cities are estimates, but this plan uses none of them.",
            "Algumas distâncias entre estas cidades são estimativas, mas este plano não usa nenhuma delas.",
        )
    return text(
        "Some distances are estimates, not road routes. Trips of this plan that are estimates: {estimated} of {all}.",
        "Algumas distâncias são estimativas, e não trajetos por estrada. Viagens estimadas neste plano: "
        "{estimated} de {all}.",
        estimated=estimated,
        all=len(trips),
    )


def findings(outcome: Outcome) -> list[Text]:
    """What is wrong or odd in the plan, worst first."""
    return [*_shortfalls(outcome), *_long_trips(outcome), *_surprises(outcome)]


def _shortfalls(outcome: Outcome) -> Iterator[Text]:
    sentences = {
        Service.OUT_OF_REACH: (
            "{count} with no unit within {radius}: {names}.",
            "{count} sem mamógrafo em até {radius}: {names}.",
        ),
        Service.SHORT: (
            "{count} with exams left undone for lack of capacity: {names}.",
            "{count} com exames por fazer por falta de capacidade: {names}.",
        ),
    }
    for service, sentence in sentences.items():
        if cities := outcome.cities_with(service):
            yield text(
                *sentence,
                radius=words.radius(outcome.plan.scenario),
                count=words.cities(len(cities)),
                names=listing(words.noted(city.city.name, words.exams(city.unserved)) for city in cities),
            )


def _long_trips(outcome: Outcome) -> Iterator[Text]:
    scenario = outcome.plan.scenario
    longest = {trip.city: trip.distance for trip in sorted(outcome.plan.assignments, key=lambda trip: trip.distance)}
    far = sorted((city for city, length in longest.items() if length > scenario.radius), key=lambda c: -longest[c])
    if far:
        yield text(
            "Women from {count} travel more than {radius}: {names}.",
            "Mulheres de {count} viajam mais de {radius}: {names}.",
            count=words.cities(len(far)),
            radius=words.radius(scenario),
            names=listing(words.noted(outcome.name(key), words.length(longest[key], scenario.measure)) for key in far),
        )


def _surprises(outcome: Outcome) -> Iterator[Text]:
    scenario, hosts = outcome.plan.scenario, outcome.hosts
    if idle := sorted((host for host in hosts if host.idle_units), key=lambda host: -host.idle_units):
        yield text(
            "{count} idle, since the others in the same city already do all its exams: {names}.",
            "{count} sem uso, pois os demais da mesma cidade já dão conta dos exames: {names}.",
            count=words.units(outcome.totals.idle_units),
            names=listing(words.noted(host.city.name, host.idle_units) for host in idle),
        )
    if sent_away := [host for host in hosts if _sends_own_women_away(host)]:
        yield text(
            "These hosts serve other cities while women of their own go elsewhere, because that fits the units' "
            "capacity better: {names}. The rule “a host serves its own women first” prevents it.",
            "Estas sedes atendem outras cidades enquanto mulheres delas mesmas viajam, porque assim a capacidade "
            "se encaixa melhor: {names}. A regra “a sede atende primeiro as suas mulheres” evita isso.",
            names=listing(host.city.name for host in sent_away),
        )
    if scenario.formulation == Formulation.FEWEST_UNITS and outcome.totals.travelling:
        yield text(
            "This goal only counts units. For the least travel with these {units}, choose model 3.",
            "Este objetivo só conta mamógrafos. Para a menor viagem com estes {units}, escolha o modelo 3.",
            units=words.figure(outcome.totals.units),
        )
    if not scenario.formulation.counts_women:
        note = Text(
            "Models 1 and 2 do not count how many women travel.", "Os modelos 1 e 2 não contam quantas mulheres viajam."
        )
        yield joined([note, *_village_example(outcome)])


def _sends_own_women_away(host: CityOutcome) -> bool:
    own = host.city.id
    return any(trip.site != own for trip in host.trips) and any(visit.city != own for visit in host.visits)


def _village_example(outcome: Outcome) -> Iterator[Text]:
    lopsided = [
        trip for trip in outcome.plan.assignments if trip.exams > _VILLAGE_RATIO * outcome.cities[trip.site].demand
    ]
    if lopsided:
        trip = max(lopsided, key=lambda trip: trip.exams)
        yield text(
            "So {women} women of {city} go to the much smaller {site}. Models 3 and 4 count them.",
            "Por isso {women} mulheres de {city} vão a {site}, bem menor. Os modelos 3 e 4 levam isso em conta.",
            women=trip.exams,
            city=outcome.name(trip.city),
            site=outcome.name(trip.site),
        )


def cautions(outcome: Outcome, today: Outcome | None) -> list[Text]:
    """The warnings on a plan that adds to today's network."""
    if is_today(outcome.plan.scenario) or not outcome.plan.scenario.keep_existing:
        return []
    return list(filter(None, [output_caution(today) if today else None, *purchase_cautions(outcome)]))


def purchase_cautions(outcome: Outcome) -> list[Text]:
    """Warnings about the cities where a plan or a budget puts new units."""
    return list(filter(None, [_villages(outcome), uncounted_where_bought(outcome)]))


def _villages(outcome: Outcome) -> Text | None:
    """Warns of new units in small towns, which neighbours' exams may fill but which may be hard to staff."""
    small = sorted(
        (city.population, city.name)
        for city in outcome.instance.cities
        if city.population and city.population < _VILLAGE and outcome.plan.units.get(city.id, 0) > city.units
    )
    if not small:
        return None
    return text(
        "Units go to towns of under {size} people: {names}. Check that they can staff one, or set a minimum population "
        "for a new host.",
        "Há mamógrafo para cidades com menos de {size} habitantes: {names}. Confira se elas conseguem manter a equipe, "
        "ou defina a população mínima de uma nova sede.",
        size=_VILLAGE,
        names=listing((words.noted(name, people) for people, name in small), most=3),
    )
