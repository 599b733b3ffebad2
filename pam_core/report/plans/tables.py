"""A plan as tables."""

from pam_core.model import Assignment
from pam_core.report import words
from pam_core.report.defending.labels import shift_table
from pam_core.report.headings import (
    BASIS,
    CAPACITY,
    CITY,
    CODE,
    COVERED,
    DEMAND,
    GOES_TO,
    HOST,
    NOTE,
    REGION,
    SERVED,
    UNDONE,
    UNITS,
    YEARLY_EXAMS,
    mean_trip,
    measured,
)
from pam_core.report.outcome import CityOutcome, Outcome, Service, Totals, shifts_between
from pam_core.report.tables import Cell, Columns, Row, Table, covered_percent, make_table, tabulate
from pam_core.text import Language, Text, alphabetical, listing, text

SERVICE = {
    Service.SHORT: Text("short of capacity", "falta capacidade"),
    Service.OUT_OF_REACH: Text("no unit in reach", "sem mamógrafo ao alcance"),
}
_UTILISATION = Text("Utilisation (%)", "Ocupação (%)")


def _basis(trips: tuple[Assignment, ...]) -> Text | None:
    journeys = [trip.estimated for trip in trips if trip.city != trip.site]
    return words.basis(any(journeys)) if journeys else None


def by_host(outcome: Outcome, language: Language) -> Table:
    def longest_trip(host: CityOutcome) -> float | None:
        return max((float(visit.distance) for visit in host.visits), default=None)

    columns: Columns[CityOutcome] = {
        HOST: lambda host: host.city.name,
        UNITS: lambda host: host.units,
        YEARLY_EXAMS: lambda host: host.load,
        CAPACITY: lambda host: host.capacity,
        _UTILISATION: lambda host: 100 * host.load / host.capacity if host.capacity else None,
        Text("Idle units", "Sem uso"): lambda host: host.idle_units,
        measured(outcome.plan.scenario, "Longest trip", "Maior viagem"): longest_trip,
        BASIS: lambda host: _basis(host.visits),
        SERVED: lambda host: ", ".join(sorted((outcome.name(visit.city) for visit in host.visits), key=alphabetical)),
        CODE: lambda host: host.city.id,
    }
    return tabulate(language, Text("By host", "Por sede"), outcome.hosts, columns)


def by_city(outcome: Outcome, language: Language, *, far: Text | None = None, unserved: Text | None = None) -> Table:
    """One row per trip, and one for the exams that a city is left without. The keywords replace the usual notes."""
    length = measured(outcome.plan.scenario, "Trip", "Viagem")
    columns = [CODE, CITY, REGION, UNITS, YEARLY_EXAMS, GOES_TO, length, BASIS, NOTE]
    far = far or text("over {radius}", "acima de {radius}", radius=words.radius(outcome.plan.scenario))
    rows: list[Row] = []
    for city in sorted(outcome.members, key=lambda city: alphabetical(city.city.name)):
        lines: list[Row] = []
        for trip in city.trips:
            note = far if outcome.over_radius(trip) else None
            lines.append([trip.exams, outcome.name(trip.site), float(trip.distance), _basis((trip,)), note])
        if city.unserved or not lines:
            lines.append([city.unserved, None, None, None, unserved or SERVICE.get(city.service)])
        # Units stand on a city's first row only, so that the column adds up.
        rows += [
            [city.city.id, city.city.name, city.city.region, None if index else city.units, *line]
            for index, line in enumerate(lines)
        ]
    return make_table(language, Text("By city", "Por cidade"), columns, rows)


def shortfalls(outcome: Outcome, language: Language) -> Table:
    columns = [CITY, REGION, Text("Problem", "Problema"), DEMAND, UNDONE, UNITS]
    rows: list[Row] = [
        [city.city.name, city.city.region, label, city.demand, city.unserved, city.units]
        for service, label in SERVICE.items()
        for city in outcome.cities_with(service)
    ]
    return make_table(language, Text("Not served", "Sem atendimento"), columns, rows)


def by_region(outcome: Outcome, language: Language, today: Outcome | None = None) -> Table:
    scenario = outcome.plan.scenario
    titles = [UNITS, COVERED, mean_trip(scenario), measured(scenario, "Longest trip", "Maior viagem")]
    sides = [outcome] if today is None else [today, outcome]
    if today is not None:
        titles = [column for title in titles for column in _today_and_plan(title)]

    def row(name: str | Text, totals: list[Totals]) -> Row:
        paired = zip(*map(_region_figures, totals), strict=True)
        return [name, totals[-1].demand, *(cell for pair in paired for cell in pair)]

    names = sorted(outcome.regions, key=alphabetical) if any(outcome.regions) else []
    rows = [row(name or words.NOTHING, [side.region_totals[name] for side in sides]) for name in names]
    rows.append(row("Total", [side.totals for side in sides]))
    return make_table(language, Text("By region", "Por região"), [REGION, DEMAND, *titles], rows)


def _today_and_plan(heading: Text) -> list[Text]:
    return [text("{it}, today", "{it}, hoje", it=heading), text("{it}, plan", "{it}, plano", it=heading)]


def _region_figures(totals: Totals) -> list[Cell]:
    longest = None if totals.longest_trip is None else float(totals.longest_trip)
    return [totals.units, covered_percent(totals.served, totals.demand), totals.mean_trip, longest]


def gains_and_losses(today: Outcome, outcome: Outcome, language: Language) -> Table:
    shifts = shifts_between(outcome.instance, today.plan, outcome.plan)
    shifts.sort(key=lambda shift: shift.gain, reverse=True)
    titles = _today_and_plan(Text("Exams covered", "Exames cobertos"))
    titles += _today_and_plan(mean_trip(outcome.plan.scenario))
    return shift_table(language, Text("Who gains, who loses", "Quem ganha, quem perde"), titles, shifts)


def role(outcome: Outcome, city: CityOutcome) -> Text:
    elsewhere = [outcome.name(trip.site) for trip in city.trips if trip.site != city.city.id]
    parts = [text("hosts {units}", "sede de {units}", units=words.units(city.units))] if city.units else []
    if elsewhere:
        parts.append(text("goes to {sites}", "vai para {sites}", sites=listing(elsewhere)))
    if city.service != Service.FULL:
        parts.append(SERVICE[city.service])
    return listing(parts) if parts else words.NOTHING


def role_changes(left: Outcome, right: Outcome, language: Language) -> Table:
    """The cities of both plans whose units or hosts differ: those whose units do first, and then the largest."""
    a, b = left.cities, right.cities

    def changes(key: str) -> bool:
        sites = [{trip.site for trip in side[key].trips} for side in (a, b)]
        return a[key].units != b[key].units or sites[0] != sites[1]

    changed = [key for key in a if key in b and changes(key)]
    changed.sort(key=lambda key: (a[key].units == b[key].units, -b[key].demand))
    columns: Columns[str] = {
        CITY: right.name,
        Text("In A", "Em A"): lambda key: role(left, a[key]),
        Text("In B", "Em B"): lambda key: role(right, b[key]),
        measured(left.plan.scenario, "Trip in A", "Viagem em A"): lambda key: a[key].mean_trip,
        measured(right.plan.scenario, "Trip in B", "Viagem em B"): lambda key: b[key].mean_trip,
        DEMAND: lambda key: b[key].demand,
    }
    return tabulate(language, Text("Cities whose role changes", "Cidades que mudam de papel"), changed, columns)
