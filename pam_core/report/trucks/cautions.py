"""What to watch for in a calendar: estimated legs, who is left, and where the theoretical limit is foolish."""

from collections.abc import Iterator
from datetime import timedelta

from pam_core.model import Fleet, tally
from pam_core.questions.trucks.unserved import Reason, cut_off_bases
from pam_core.report import words
from pam_core.report.trucks import labels
from pam_core.report.trucks.itinerary import Basis, Itinerary
from pam_core.text import Text, joined, listing, text

_A_DAYS_DRIVE = 500
_MANY_WOMEN = 1_000
_REMEDIES = {
    Reason.TOO_LARGE: Text(
        "Allow a city's demand to be split, or give it a fixed unit.",
        "Permita dividir a demanda de uma cidade, ou instale ali um mamógrafo fixo.",
    ),
    Reason.STOPS_TAKEN: Text("So much demand calls for a fixed unit.", "Tanta demanda pede um mamógrafo fixo."),
}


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
    own = [_unserved_findings, _spare_days, _route_findings]
    if itinerary.calendar.fleet.recommended:
        own = [_left_by_road, _left_for_a_boat, _spare_days]
    return [finding for kind in (_fleet_findings, *own, _long_year) for finding in kind(itinerary)]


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
    if not fleet.fewest_trucks and calendar.routes and (idle := fleet.trucks - len(calendar.routes)):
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


def _left_by_road(itinerary: Itinerary) -> Iterator[Text]:
    """One sentence on the main reason. The table of who is unserved has each town's."""
    if not (left := [each for each in itinerary.unserved.values() if each.reason != Reason.NO_ROAD]):
        return
    reason = tally((each.reason, each.exams) for each in left).most_common(1)[0][0]
    told = text(
        "Still unserved: {exams} in {places}. The main reason: {reason}.",
        "Ainda por fazer: {exams} em {places}. Motivo principal: {reason}.",
        exams=words.exams(sum(each.exams for each in left)),
        places=words.places([itinerary.name(each.city) for each in left]),
        reason=labels.REASONS[reason],
    )
    yield joined(filter(None, [told, _remedy(reason, itinerary.calendar.fleet)]))


def _left_for_a_boat(itinerary: Itinerary) -> Iterator[Text]:
    if left := itinerary.for_a_boat:
        yield text(
            "For a boat, since the road file has no road there: {exams} a year in {names}.",
            "Para um barco, pois o arquivo de estradas não tem caminho por terra: {exams} por ano em {names}.",
            exams=words.exams(sum(each.exams for each in left)),
            names=listing((itinerary.name(each.city) for each in left), most=20),
        )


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
    if longest and fleet.move_days and not fleet.km_per_day and longest.km > _A_DAYS_DRIVE * fleet.move_days:
        yield text(
            "The longest leg ({leg}) is given only {days}. Allow more days for a move, limit the legs, or base a "
            "truck nearer.",
            "O trecho mais longo ({leg}) tem só {days}. Dê mais dias ao deslocamento, limite os trechos ou ponha uma "
            "base mais perto.",
            leg=labels.move(longest),
            days=labels.days(fleet.move_days),
        )


def _long_year(itinerary: Itinerary) -> Iterator[Text]:
    calendar, fleet = itinerary.calendar, itinerary.calendar.fleet
    if any(span.last >= fleet.first_day + timedelta(days=366) for truck in itinerary.trucks for span in truck.spans):
        yield text(
            "Without weekends and national holidays, {days} take more than a year.",
            "Sem fins de semana e feriados nacionais, {days} levam mais de um ano.",
            days=labels.days(max(route.days for route in calendar.routes)),
        )
