"""The difference between two plans: what to buy or move, and who gains or loses."""

from collections import Counter
from dataclasses import dataclass

from pam_core.report import words
from pam_core.report.outcome import CityOutcome, Outcome
from pam_core.text import Text, text

# Mean trips that differ by less than this print alike, so they are no gain and no loss.
_NOTICEABLE = 0.05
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


@dataclass(frozen=True)
class Action:
    count: int
    destination: str
    origin: str | None = None
    """None for a purchase."""


@dataclass(frozen=True)
class CityChange:
    before: CityOutcome
    after: CityOutcome

    @property
    def gain(self) -> tuple[int, float]:
        """The extra exams served and the travel saved. A pair above (0, 0) is a gain."""
        shorter = (self.before.mean_trip or 0) - (self.after.mean_trip or 0)
        return self.after.served - self.before.served, self.after.served * shorter * (abs(shorter) >= _NOTICEABLE)

    @property
    def changes_role(self) -> bool:
        sites = [{trip.site for trip in side.trips} for side in (self.before, self.after)]
        return self.before.units != self.after.units or sites[0] != sites[1]


def actions(outcome: Outcome) -> list[Action]:
    """The moves and purchases that turn the installed units into the plan's. Moves are paired nearest first."""
    if not outcome.plan.scenario.keep_existing:
        return []
    difference = {city_id: city.units - city.city.units for city_id, city in outcome.cities.items()}
    wanted = Counter({city_id: count for city_id, count in difference.items() if count > 0})
    spare = Counter({city_id: -count for city_id, count in difference.items() if count < 0})
    km, position = outcome.instance.km, outcome.instance.position
    routes = [(origin, destination) for origin in spare for destination in wanted]
    moves = []
    for origin, destination in sorted(routes, key=lambda route: km[position[route[0]], position[route[1]]]):
        if count := min(spare[origin], wanted[destination]):
            moves.append(Action(count, destination, origin))
            spare[origin] -= count
            wanted[destination] -= count
    return [Action(count, destination) for destination, count in wanted.most_common() if count] + moves


def action_words(outcome: Outcome) -> list[Text]:
    return [
        text(
            "Buy {count} for {to}", "Comprar {count} para {to}", count=action.count, to=outcome.name(action.destination)
        )
        if action.origin is None
        else text(
            "Move {count} from {origin} to {to}",
            "Remanejar {count} de {origin} para {to}",
            count=action.count,
            origin=outcome.name(action.origin),
            to=outcome.name(action.destination),
        )
        for action in actions(outcome)
    ]


def city_changes(before: Outcome, after: Outcome) -> list[CityChange]:
    """Every city in both plans, from the greatest gain to the greatest loss."""
    shared = [CityChange(city, after.cities[key]) for key, city in before.cities.items() if key in after.cities]
    return sorted(shared, key=lambda change: change.gain, reverse=True)


def gain_words(today: Outcome, outcome: Outcome) -> Text:
    before, after, scenario = today.totals, outcome.totals, outcome.plan.scenario
    within = sum(trip.exams for trip in outcome.plan.assignments if not outcome.over_radius(trip))
    more = within - before.served
    gains = [change.gain for change in city_changes(today, outcome)]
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
