"""A calendar in plain sentences: what it achieves, what is proven, and what to watch for."""

from collections.abc import Iterator
from datetime import timedelta

from pam_core.model import Calendar, Fleet, Status, StopReason
from pam_core.questions.trucks.unserved import Reason, cut_off_bases
from pam_core.report import words
from pam_core.report.document import Figure
from pam_core.report.tables import covered_percent
from pam_core.report.trucks import labels
from pam_core.report.trucks.itinerary import Basis, Itinerary, Truck
from pam_core.text import Text, joined, listing, percent, text

_A_DAYS_DRIVE = 500
_MANY_WOMEN = 1_000
_REMEDIES = {
    Reason.TOO_LARGE: Text(
        "Allow a city's demand to be split, or give it a fixed unit.",
        "Permita dividir a demanda de uma cidade, ou instale ali um mamógrafo fixo.",
    ),
    Reason.STOPS_TAKEN: Text("So much demand calls for a fixed unit.", "Tanta demanda pede um mamógrafo fixo."),
}


def _given_trucks(calendar: Calendar) -> int:
    return sum(count for _, count in calendar.fleet.bases)


def headline(calendar: Calendar) -> Text:
    need, exams, fleet = calendar.demand.total, calendar.objective or 0, calendar.fleet
    if not need:
        en = "Nothing is left to serve, so no truck is needed."
        pt = "Não resta ninguém sem atendimento, e nenhuma carreta é necessária."
    elif not fleet.fewest_trucks and not _given_trucks(calendar):
        en = "There are no trucks, so all that is unserved stays so: {need}. "
        en += "Give a base some trucks, or ask how few would serve everyone."
        pt = "Não há carretas, e tudo o que falta continua por fazer: {need}. "
        pt += "Ponha carretas em uma base, ou pergunte quantas bastam para atender todas."
    elif not exams and not calendar.bound:
        en, pt = "No truck can do any of the {need} left.", "Nenhuma carreta consegue fazer o que falta: {need}."
    elif not exams and calendar.stop_reason != StopReason.FINISHED:
        en, pt = "No route has been found yet for the {need} left.", "Ainda não há rota para o que falta: {need}."
    elif exams == need:
        en = "With {trucks}, everyone left is served: {need}, driving {km}."
        pt = "Com {trucks}, todas as que faltam são atendidas: {need}, rodando {km}."
    else:
        en = "With {trucks}, {exams} of the {need} left are done ({share}), driving {km}."
        pt = "Com {trucks}, são feitos {exams} dos {need} que faltam ({share}), rodando {km}."
    trucks, km = labels.trucks(len(calendar.routes)), labels.km(calendar.km or 0)
    share = percent(covered_percent(int(exams), need) / 100, 1)
    return text(en, pt, need=words.exams(need), exams=exams, share=share, trucks=trucks, km=km)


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


def origin(calendar: Calendar) -> Text:
    """Where the trucks' demand comes from."""
    return text(
        "The demand is {origin}: {exams} a year in {cities}.",
        "A demanda é {origin}: {exams} por ano em {cities}.",
        origin=calendar.demand.origin,
        exams=words.exams(calendar.demand.total),
        cities=words.cities(len(calendar.demand.exams)),
    )


def proof(calendar: Calendar) -> Text:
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
    if calendar.objective == calendar.bound:
        yield Text("Proven: no calendar does more exams.", "Provado: nenhum calendário faz mais exames.")
    else:
        yield text(
            "Not proven best: no calendar does over {bound} exams, {more} more than this one.",
            "Sem prova de que é o melhor: nenhum calendário passa de {bound} exames, {more} a mais que este.",
            bound=calendar.bound,
            more=(calendar.bound or 0) - (calendar.objective or 0),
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


def figures(itinerary: Itinerary) -> list[Figure]:
    calendar = itinerary.calendar
    left = calendar.demand.total - (calendar.objective or 0)
    return [
        Figure(Text("Trucks", "Carretas"), words.figure(len(calendar.routes))),
        Figure(Text("Stops", "Paradas"), words.figure(len(itinerary.visits))),
        Figure(Text("Cities served", "Cidades atendidas"), words.figure(len(itinerary.visits_for))),
        Figure(Text("Women's mean trip", "Viagem média"), words.length(itinerary.mean_trip, calendar.scenario.measure)),
        Figure(Text("Still unserved", "Ainda por fazer"), words.figure(left)),
    ]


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


def estimates(itinerary: Itinerary) -> Text | None:
    sentences = list(_estimates(itinerary))
    return joined(sentences) if sentences else None


def _estimates(itinerary: Itinerary) -> Iterator[Text]:
    legs = [leg for leg in itinerary.legs if not leg.is_local]
    if count := sum(leg.basis != Basis.GIVEN for leg in legs):
        yield text(
            "Legs whose length is an estimate, dotted on the map: {count} of {all}.",
            "Trechos com distância estimada, pontilhados no mapa: {count} de {all}.",
            count=count,
            all=len(legs),
        )
    if river := [f"{leg.origin.name} → {leg.destination.name}" for leg in legs if leg.basis == Basis.RIVER]:
        yield text(
            "Probably by river or ferry, so check that a truck can pass: {legs}.",
            "Provavelmente por rio ou balsa; confira se a carreta passa: {legs}.",
            legs=listing(river, most=5),
        )
    if count := sum(trip.estimated for trip in itinerary.trips):
        yield text(
            "Cities whose women's trip is an estimate: {count}.",
            "Cidades em que a viagem das mulheres é estimada: {count}.",
            count=count,
        )


def findings(itinerary: Itinerary) -> list[Text]:
    if not itinerary.calendar.demand.total:
        return []
    kinds = _fleet_findings, _unserved_findings, _spare_days, _route_findings
    return [finding for kind in kinds for finding in kind(itinerary)]


def _fleet_findings(itinerary: Itinerary) -> Iterator[Text]:
    calendar, fleet = itinerary.calendar, itinerary.calendar.fleet
    if (needed := fleet.min_stay + fleet.move_days * (2 - fleet.no_return)) > fleet.days:
        yield text(
            "One stay with its moves takes {needed}, and the year has {days}.",
            "Uma parada com seus deslocamentos leva {needed}, e o ano tem {days}.",
            needed=labels.days(needed),
            days=fleet.days,
        )
    if cut_off := cut_off_bases(itinerary.instance, calendar):
        yield text(
            "Cut off: no leg that a truck may drive leads from the base {bases} to another stop{back}.",
            "Base isolada: nenhum trecho que a carreta possa rodar leva de {bases} a outra parada{back}.",
            bases=listing(map(itinerary.name, cut_off)),
            back="" if fleet.no_return else Text(" and back", " e de volta"),
        )
    if not fleet.fewest_trucks and calendar.routes and (idle := _given_trucks(calendar) - len(calendar.routes)):
        yield text(
            "Left at base all year: {trucks}.", "Sem sair da base o ano todo: {trucks}.", trucks=labels.trucks(idle)
        )


def _spare_days(itinerary: Itinerary) -> Iterator[Text]:
    for truck in itinerary.trucks:
        if 2 * truck.route.days < itinerary.calendar.fleet.days:
            yield text(
                "{truck} works only {days} of its {year}, for {exams}.",
                "A {truck} trabalha só {days} dos seus {year}, para {exams}.",
                truck=truck.name,
                days=truck.route.days,
                year=labels.days(itinerary.calendar.fleet.days),
                exams=words.exams(truck.route.exams),
            )


def _unserved_findings(itinerary: Itinerary) -> Iterator[Text]:
    for reason, label in labels.REASONS.items():
        if left := [each for each in itinerary.unserved.values() if each.reason == reason]:
            told = text(
                "Still unserved ({reason}): {exams} in {names}.",
                "Ainda por fazer ({reason}): {exams} em {names}.",
                reason=label,
                exams=words.exams(sum(each.exams for each in left)),
                names=listing((itinerary.name(each.city) for each in left), most=5),
            )
            yield joined(filter(None, [told, _remedy(reason, itinerary.calendar.fleet)]))


def _remedy(reason: Reason, fleet: Fleet) -> Text | None:
    # With no limit on a leg's length, the cause can only be a missing distance.
    roads = Text("Allow longer legs", "Permita trechos mais longos")
    if fleet.max_leg is None:
        roads = Text("Give the missing distances", "Informe as distâncias que faltam")
    if reason == Reason.NO_WAY:
        return text("{roads}, or add a base nearby.", "{roads} ou crie uma base perto.", roads=roads)
    if reason == Reason.NO_WAY_BACK:
        return text(
            "A truck cannot stop in a town twice, not even on its way back. {roads}, add a base nearby, or switch on "
            "“{label}” ({flag}).",
            "A carreta não para duas vezes na mesma cidade, nem na volta. {roads}, crie uma base perto ou ligue "
            "“{label}” ({flag}).",
            roads=roads,
            label=Fleet.declared()["no_return"].label,
            flag=Fleet.declared()["no_return"].flag,
        )
    return _REMEDIES.get(reason)


def _route_findings(itinerary: Itinerary) -> Iterator[Text]:
    calendar, fleet = itinerary.calendar, itinerary.calendar.fleet
    visits = [visit for _, visit in itinerary.visits]
    if passed := [v.city.name for v in visits if v.city.id in calendar.demand.exams and v.city.id not in v.stop.serves]:
        yield text(
            "A truck stops in {names} and does not serve that town's own women. The rule that a host serves its own "
            "women prevents this.",
            "A carreta para em {names} sem atender as mulheres dali. A regra de que a sede atende as próprias mulheres "
            "evita isso.",
            names=listing(passed),
        )
    if outweighed := [
        f"{itinerary.name(town)} → {visit.city.name}"
        for visit in visits
        for town, exams in visit.stop.serves.items()
        if town != visit.city.id and exams >= _MANY_WOMEN and 2 * exams > visit.stop.exams
    ]:
        yield text(
            "Most of a stop's women come from one other town: {trips}. The plan counts the trucks' km before the "
            "women's; to have the truck go to that town, pin it as a host.",
            "A maioria das mulheres de uma parada vem de uma outra cidade: {trips}. O plano conta os km da carreta "
            "antes dos km das mulheres; para que a carreta vá a essa cidade, torne-a sede obrigatória.",
            trips=listing(outweighed, most=5),
        )
    if long := [v.city.name for v in visits if v.stop.exams >= calendar.scenario.capacity]:
        yield text(
            "In {names} the truck does a fixed unit's year of exams or more: compare with installing one there, or "
            "set a maximum stay.",
            "Em {names}, a carreta faz um ano de mamógrafo fixo ou mais: compare com instalar um ali, ou "
            "defina uma permanência máxima.",
            names=listing(long),
        )
    longest = max(itinerary.legs, key=lambda leg: leg.km, default=None)
    if longest and fleet.move_days and longest.km > _A_DAYS_DRIVE * fleet.move_days:
        yield text(
            "The longest leg ({leg}) is given only {days}. Allow more days for a move, limit the legs, or base a "
            "truck nearer.",
            "O trecho mais longo ({leg}) tem só {days}. Dê mais dias ao deslocamento, limite os trechos ou ponha uma "
            "base mais perto.",
            leg=labels.move(longest),
            days=labels.days(fleet.move_days),
        )
    if any(span.last >= fleet.first_day + timedelta(days=366) for truck in itinerary.trucks for span in truck.spans):
        yield text(
            "Without weekends and national holidays, {days} take more than a year.",
            "Sem fins de semana e feriados nacionais, {days} levam mais de um ano.",
            days=labels.days(max(route.days for route in calendar.routes)),
        )
