"""A calendar in plain sentences: what it achieves, and what is proven."""

import math
from collections.abc import Iterator

from pam_core.model import Calendar, Status, StopReason, tally
from pam_core.model.fleet import Origin
from pam_core.questions.trucks.demand import far_from_units
from pam_core.report import words
from pam_core.report.document import Figure
from pam_core.report.tables import covered_percent
from pam_core.report.trucks import labels
from pam_core.report.trucks.itinerary import Itinerary, Truck
from pam_core.text import Text, joined, percent, text


def headline(itinerary: Itinerary) -> Text:
    calendar, fleet = itinerary.calendar, itinerary.calendar.fleet
    need, exams = itinerary.need_by_road, calendar.exams
    if not calendar.demand.total:
        return _no_demand(itinerary)
    if not need:
        en = "No road reaches the towns that lack exams, so no truck can serve them."
        pt = "Nenhuma estrada chega às cidades onde faltam exames, e nenhuma carreta pode atendê-las."
    elif not fleet.fewest_trucks and not fleet.trucks:
        en = "There are no trucks, so all that is unserved stays so: {need}. "
        en += "Give a base some trucks, or ask how few would serve everyone."
        pt = "Não há carretas, e tudo o que falta continua por fazer: {need}. "
        pt += "Ponha carretas em uma base, ou pergunte quantas bastam para atender todas."
    elif not exams and not calendar.bound:
        en, pt = "No truck can do any of the {need} left.", "Nenhuma carreta consegue fazer o que falta: {need}."
    elif not exams and calendar.stop_reason != StopReason.FINISHED:
        en, pt = "No route has been found yet for the {need} left.", "Ainda não há rota para o que falta: {need}."
    elif fleet.recommended:
        en = "With {trucks}, {exams} more women are screened a year, driving {km}. That is {share} of the {need} "
        pt = "Com {trucks}, mais {exams} mulheres são rastreadas por ano, rodando {km}. São {share} dos {need} "
        en += "left where there is a road." if itinerary.for_a_boat else "left."
        pt += "que faltam onde há estrada." if itinerary.for_a_boat else "que faltam."
    elif exams == need:
        en = "With {trucks}, everyone left is served: {need}, driving {km}."
        pt = "Com {trucks}, todas as que faltam são atendidas: {need}, rodando {km}."
    else:
        en = "With {trucks}, {exams} of the {need} left are done ({share}), driving {km}."
        pt = "Com {trucks}, são feitos {exams} dos {need} que faltam ({share}), rodando {km}."
    trucks, km = labels.trucks(len(calendar.routes)), labels.km(calendar.km or 0)
    share = percent(covered_percent(exams, need) / 100 if need else 0, 1)
    return text(en, pt, need=words.exams(need), exams=exams, share=share, trucks=trucks, km=km)


def _no_demand(itinerary: Itinerary) -> Text:
    scenario, fleet = itinerary.calendar.scenario, itinerary.calendar.fleet
    from_today = fleet.origin == Origin.TODAY
    if fleet.recommended and (far_from_units(itinerary.instance, scenario) if from_today else tally(fleet.demand)):
        return text(
            "The cities that the trucks would serve are at the ceiling already, {ceiling} of their need, so no truck "
            "is needed. Raise the ceiling to plan for more.",
            "As cidades que as carretas atenderiam já estão no teto, de {ceiling} da necessidade, e nenhuma carreta é "
            "necessária. Aumente o teto para planejar mais.",
            ceiling=percent(fleet.ceiling, 0),
        )
    if fleet.recommended and from_today:
        return text(
            "Every city has a SUS screening unit within {radius}, so no truck is needed. To screen more women here, "
            "plan a budget for those units.",
            "Todas as cidades têm um mamógrafo do SUS a até {radius}, e nenhuma carreta é necessária. Para rastrear "
            "mais mulheres aqui, planeje um orçamento para esses mamógrafos.",
            radius=words.radius(scenario),
        )
    return Text(
        "Nothing is left to serve, so no truck is needed.",
        "Não resta ninguém sem atendimento, e nenhuma carreta é necessária.",
    )


def no_calendar(calendar: Calendar) -> Text:
    """Why there is no calendar. Only pinned stops can cause that, since trucks may otherwise stay at their base."""
    if calendar.status == Status.INFEASIBLE:
        return Text(
            "It is proven that the trucks cannot stop at every pinned city. Unpin some, or add trucks, days or km.",
            "Está provado que as carretas não conseguem parar em todas as sedes obrigatórias. Retire algumas, ou "
            "aumente as carretas, os dias ou os km.",
        )
    return Text(
        "No calendar that stops at every pinned city was found. That does not prove there is none.",
        "Não foi encontrado um calendário que pare em todas as sedes obrigatórias. Isso não prova que não exista.",
    )


def origin(itinerary: Itinerary) -> Text:
    """Where the trucks' demand comes from."""
    calendar, cities = itinerary.calendar, map(itinerary.instance.city, itinerary.calendar.demand.exams)
    told = text(
        "The demand is {origin}: {exams} a year in {cities}.",
        "A demanda é {origin}: {exams} por ano em {cities}.",
        origin=calendar.demand.origin,
        exams=words.exams(calendar.demand.total),
        cities=words.cities(len(calendar.demand.exams)),
    )
    if not calendar.fleet.recommended or all(city.resident_exams is not None for city in cities):
        return told
    if any(city.done is not None for city in itinerary.instance.cities):
        return joined([told, Text("Who is screened today is an estimate.", "O rastreamento de hoje é uma estimativa.")])
    unknown = Text(
        "Today's exams are unknown: they count as zero, and every unit counts as one of SUS.",
        "Os exames de hoje são desconhecidos: contam como zero, e todo mamógrafo conta como do SUS.",
    )
    return joined([told, unknown])


def proof(calendar: Calendar) -> Text:
    if calendar.status == Status.OPTIMAL and calendar.fleet.recommended:
        return Text(
            "Proven: no calendar is better under these assumptions.",
            "Provado: nenhum calendário é melhor com estas premissas.",
        )
    if calendar.status == Status.OPTIMAL and calendar.fleet.fewest_trucks:
        return Text(
            "Proven: no calendar does more exams, or as many with fewer trucks, or with these trucks in fewer km.",
            "Provado: nenhum calendário faz mais exames, nem os mesmos com menos carretas, nem com estas em menos km.",
        )
    if calendar.status == Status.OPTIMAL:
        return Text(
            "Proven: no calendar does more exams, or as many in fewer km.",
            "Provado: nenhum calendário faz mais exames, nem os mesmos em menos km.",
        )
    ending = None if calendar.stop_reason == StopReason.RUNNING else words.ENDINGS.get(calendar.stop_reason)
    return joined(filter(None, [*_partial_proof(calendar), ending]))


def _partial_proof(calendar: Calendar) -> Iterator[Text]:
    bound = calendar.bound if calendar.exams_bound is None else calendar.exams_bound
    if calendar.fleet.recommended and not calendar.fleet.fewest_trucks:
        yield _gap_in_value(calendar)
    elif calendar.exams == bound:
        yield Text("Proven: no calendar does more exams.", "Provado: nenhum calendário faz mais exames.")
    else:
        yield text(
            "Not proven best: no calendar does over {bound} exams, {more} more than this one.",
            "Sem prova de que é o melhor: nenhum calendário passa de {bound} exames, {more} a mais que este.",
            bound=bound,
            more=(bound or 0) - calendar.exams,
        )
    if calendar.trucks_bound == len(calendar.routes):
        yield Text("Proven: fewer trucks cannot do as many.", "Provado: menos carretas não fazem tantos exames.")
    elif calendar.trucks_bound is not None:
        yield text(
            "Fewer trucks might do, but not under {least}.",
            "Talvez bastem menos carretas, mas não menos de {least}.",
            least=max(calendar.trucks_bound, 1),
        )
    yield Text("Shorter routes may exist.", "Podem existir rotas mais curtas.")


def _gap_in_value(calendar: Calendar) -> Text:
    if not calendar.gap:
        return Text(
            "Proven: no calendar does more for the women.", "Provado: nenhum calendário faz mais pelas mulheres."
        )
    if not calendar.routes:
        return Text("Not proven best.", "Sem prova de que é o melhor.")
    return text(
        "Not proven best, but no calendar is more than {gap} better.",
        "Sem prova de que é o melhor, mas nenhum calendário o supera em mais de {gap}.",
        gap=percent(math.ceil(1000 * calendar.gap) / 1000, 1),
    )


def figures(itinerary: Itinerary) -> list[Figure]:
    calendar, served = itinerary.calendar, itinerary.visits_for
    last = Figure(Text("Still unserved", "Ainda por fazer"), words.figure(calendar.demand.total - calendar.exams))
    if calendar.fleet.recommended and served:
        need = sum(calendar.scenario.demand_of(itinerary.instance.city(key)) for key in served)
        before = sum(calendar.demand.screened.get(key, 0) for key in served)
        shares = {"a": percent(before / need, 0), "b": percent((before + calendar.exams) / need, 0)}
        last = Figure(Text("Their coverage", "Cobertura delas"), words.neutral("{a} → {b}", **shares))
    listed = [
        Figure(Text("Trucks", "Carretas"), words.figure(len(calendar.routes))),
        Figure(Text("Stops", "Paradas"), words.figure(len(itinerary.visits))),
        Figure(Text("Women's mean trip", "Viagem média"), words.length(itinerary.mean_trip, calendar.scenario.measure)),
        Figure(Text("Cities served", "Cidades atendidas"), words.figure(len(served))),
    ]
    return [*listed, last]


def truck_summary(truck: Truck, calendar: Calendar) -> Text:
    route, suggested = truck.route, calendar.fleet.fewest_trucks
    return text(
        "{truck}, {kind} {base}: {exams} in {days}, {km}.",
        "{truck}, {kind} {base}: {exams} em {days}, {km}.",
        truck=truck.name,
        kind=Text("suggested base", "base sugerida em") if suggested else Text("based in", "com base em"),
        base=truck.base.name,
        exams=words.exams(route.exams),
        days=labels.days(route.days),
        km=labels.km(route.km),
    )
