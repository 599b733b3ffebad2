"""The difference between two plans: what to buy or move, and who gains or loses."""

from collections import Counter

from pam_core.report import words
from pam_core.report.outcome import Outcome, shifts_between
from pam_core.text import Text, text

_BUY = ("Buy {count} for {to}", "Comprar {count} para {to}")
_MOVE = ("Move {count} from {origin} to {to}", "Remanejar {count} de {origin} para {to}")
_SERVED = {
    1: (
        "{exams} more a year within {radius} (from {was} to {now})",
        "mais {exams} por ano em até {radius} (de {was} para {now})",
    ),
    0: ("the same exams within {radius} ({now})", "os mesmos exames em até {radius} ({now})"),
    -1: (
        "{exams} fewer a year within {radius} (from {was} to {now})",
        "menos {exams} por ano em até {radius} (de {was} para {now})",
    ),
}
_NEWLY_SERVED = Text(", now counting women who went without", ", já contando quem ficava sem exame")


def actions(outcome: Outcome) -> list[tuple[str, Text]]:
    """The purchases and moves that turn the installed units into the plan's, each with the city that gets the units.

    Moves are paired nearest first.
    """
    if not outcome.plan.scenario.keep_existing:
        return []
    difference = {city_id: city.units - city.city.units for city_id, city in outcome.cities.items()}
    wanted = Counter({city_id: count for city_id, count in difference.items() if count > 0})
    spare = Counter({city_id: -count for city_id, count in difference.items() if count < 0})
    km, position, name = outcome.instance.km, outcome.instance.position, outcome.name
    routes = [(origin, destination) for origin in spare for destination in wanted]
    moves = []
    for origin, destination in sorted(routes, key=lambda route: km[position[route[0]], position[route[1]]]):
        if count := min(spare[origin], wanted[destination]):
            moves.append((destination, text(*_MOVE, count=count, origin=name(origin), to=name(destination))))
            spare[origin] -= count
            wanted[destination] -= count
    return [(key, text(*_BUY, count=count, to=name(key))) for key, count in wanted.most_common() if count] + moves


def action_words(outcome: Outcome) -> list[Text]:
    return [sentence for _, sentence in actions(outcome)]


def gain_words(today: Outcome | None, outcome: Outcome) -> Text | None:
    """What the plan gains against today's network, if that is known."""
    if not today:
        return None
    before, after, scenario = today.totals, outcome.totals, outcome.plan.scenario
    within = sum(trip.exams for trip in outcome.plan.assignments if not outcome.over_radius(trip))
    more = within - before.served
    gains = [shift.gain for shift in shifts_between(outcome.instance, today.plan, outcome.plan)]
    values = {
        "exams": words.exams(abs(more)),
        "radius": words.radius(scenario),
        "was": words.share(before.coverage),
        "now": words.share(within / after.demand if after.demand else 1),
    }
    lengthens = after.served > before.served and (after.mean_trip or 0) > (before.mean_trip or 0)
    return text(
        "Against today: {served} and a mean trip of {after} instead of {before}{why}. "
        "Cities that gain: {gain}; that lose: {lose}.",
        "Em relação a hoje: {served} e viagem média de {after} em vez de {before}{why}. "
        "Cidades que ganham: {gain}; que perdem: {lose}.",
        served=text(*_SERVED[(more > 0) - (more < 0)], **values),
        before=words.length(before.mean_trip, scenario.measure),
        after=words.length(after.mean_trip, scenario.measure),
        why=_NEWLY_SERVED if lengthens else "",
        gain=sum(gain > (0, 0) for gain in gains),
        lose=sum(gain < (0, 0) for gain in gains),
    )
