"""A plan as tables."""

from pam_core.model.plan import Assignment
from pam_core.report import words
from pam_core.report.outcome import CityOutcome, Outcome, Service, Totals, totals_of
from pam_core.report.plans.changes import city_changes
from pam_core.report.tables import (
    BASIS,
    CAPACITY,
    CITY,
    CODE,
    COVERED,
    DEMAND,
    GOES_TO,
    NOTE,
    REGION,
    RESULT,
    SERVED,
    UNITS,
    YEARLY_EXAMS,
    Cell,
    Row,
    Table,
    covered_percent,
    make_table,
    measured,
)
from pam_core.text import Language, Text, alphabetical, listing, text

SERVICE = {
    Service.SHORT: Text("short of capacity", "falta capacidade"),
    Service.OUT_OF_REACH: Text("no unit in reach", "sem mamógrafo ao alcance"),
}


def _basis(trips: tuple[Assignment, ...]) -> Text | None:
    journeys = [trip.estimated for trip in trips if trip.city != trip.site]
    return words.basis(any(journeys)) if journeys else None


def by_host(outcome: Outcome, language: Language) -> Table:
    columns = [
        Text("Host", "Sede"),
        UNITS,
        YEARLY_EXAMS,
        CAPACITY,
        Text("Utilisation (%)", "Ocupação (%)"),
        Text("Idle units", "Sem uso"),
        measured(outcome.plan.scenario, "Longest trip", "Maior viagem"),
        BASIS,
        SERVED,
        CODE,
    ]
    rows: list[Row] = [
        [
            host.city.name,
            host.units,
            host.load,
            host.capacity,
            100 * host.load / host.capacity if host.capacity else None,
            host.idle_units,
            max((float(visit.distance) for visit in host.visits), default=None),
            _basis(host.visits),
            ", ".join(sorted((outcome.name(visit.city) for visit in host.visits), key=alphabetical)),
            host.city.id,
        ]
        for host in outcome.hosts
    ]
    return make_table(language, Text("By host", "Por sede"), columns, rows)


def by_city(outcome: Outcome, language: Language, *, far: Text | None = None, unserved: Text | None = None) -> Table:
    """One row per trip, and one for the exams that a city is left without. The keywords replace the usual notes."""
    columns = [
        CODE,
        CITY,
        REGION,
        UNITS,
        YEARLY_EXAMS,
        GOES_TO,
        measured(outcome.plan.scenario, "Trip", "Viagem"),
        BASIS,
        NOTE,
    ]
    far = far or text("over {radius}", "acima de {radius}", radius=words.radius(outcome.plan.scenario))
    rows: list[Row] = []
    for city in sorted(outcome.cities.values(), key=lambda city: alphabetical(city.city.name)):
        lines: list[Row] = [
            [
                trip.exams,
                outcome.name(trip.site),
                float(trip.distance),
                _basis((trip,)),
                far if outcome.over_radius(trip) else None,
            ]
            for trip in city.trips
        ]
        if city.unserved or not lines:
            lines.append([city.unserved, None, None, None, unserved or SERVICE.get(city.service)])
        # Units stand on a city's first row only, so that the column adds up.
        rows += [
            [city.city.id, city.city.name, city.city.region, None if index else city.units, *line]
            for index, line in enumerate(lines)
        ]
    return make_table(language, Text("By city", "Por cidade"), columns, rows)


def shortfalls(outcome: Outcome, language: Language) -> Table:
    columns = [CITY, REGION, Text("Problem", "Problema"), DEMAND, Text("Exams left undone", "Exames por fazer"), UNITS]
    rows: list[Row] = [
        [city.city.name, city.city.region, label, city.demand, city.unserved, city.units]
        for service, label in SERVICE.items()
        for city in outcome.cities_with(service)
    ]
    return make_table(language, Text("Not served", "Sem atendimento"), columns, rows)


def by_region(outcome: Outcome, language: Language, today: Outcome | None = None) -> Table:
    headings = [
        UNITS,
        COVERED,
        measured(outcome.plan.scenario, "Mean trip", "Viagem média"),
        measured(outcome.plan.scenario, "Longest trip", "Maior viagem"),
    ]
    sides = [outcome] if today is None else [today, outcome]
    if today is not None:
        headings = [column for heading in headings for column in _today_and_plan(heading)]
    totals = [
        {name: totals_of(cities) for name, cities in side.regions.items()} | {None: side.totals} for side in sides
    ]
    rows: list[Row] = []
    for region, planned in totals[-1].items():
        if region == "" and len(totals[-1]) == 2:
            continue
        paired = zip(*(_region_figures(side[region]) for side in totals), strict=True)
        name = "Total" if region is None else region or words.NOTHING
        rows.append([name, planned.demand, *(cell for pair in paired for cell in pair)])
    return make_table(language, Text("By region", "Por região"), [REGION, DEMAND, *headings], rows)


def _today_and_plan(heading: Text) -> list[Text]:
    return [text("{it}, today", "{it}, hoje", it=heading), text("{it}, plan", "{it}, plano", it=heading)]


def _region_figures(totals: Totals) -> list[Cell]:
    longest = None if totals.longest_trip is None else float(totals.longest_trip)
    return [totals.units, covered_percent(totals.served, totals.demand), totals.mean_trip, longest]


def gains_and_losses(today: Outcome, outcome: Outcome, language: Language) -> Table:
    columns = [
        CITY,
        RESULT,
        *_today_and_plan(Text("Exams covered", "Exames cobertos")),
        *_today_and_plan(measured(outcome.plan.scenario, "Mean trip", "Viagem média")),
    ]
    rows: list[Row] = [
        [
            change.after.city.name,
            Text("gains", "ganha") if change.gain > (0, 0) else Text("loses", "perde"),
            change.before.served,
            change.after.served,
            change.before.mean_trip,
            change.after.mean_trip,
        ]
        for change in city_changes(today, outcome)
        if change.gain != (0, 0)
    ]
    return make_table(language, Text("Who gains, who loses", "Quem ganha, quem perde"), columns, rows)


def role(outcome: Outcome, city: CityOutcome) -> Text:
    elsewhere = [outcome.name(trip.site) for trip in city.trips if trip.site != city.city.id]
    parts = [text("hosts {units}", "sede de {units}", units=words.units(city.units))] if city.units else []
    if elsewhere:
        parts.append(text("goes to {sites}", "vai para {sites}", sites=listing(elsewhere)))
    if city.service != Service.FULL:
        parts.append(SERVICE[city.service])
    return listing(parts) if parts else words.NOTHING


def role_changes(left: Outcome, right: Outcome, language: Language) -> Table:
    columns = [
        CITY,
        Text("In A", "Em A"),
        Text("In B", "Em B"),
        measured(left.plan.scenario, "Trip in A", "Viagem em A"),
        measured(right.plan.scenario, "Trip in B", "Viagem em B"),
        DEMAND,
    ]
    changed = [change for change in city_changes(left, right) if change.changes_role]
    changed.sort(key=lambda change: (change.before.units == change.after.units, -change.after.demand))
    rows: list[Row] = [
        [
            change.after.city.name,
            role(left, change.before),
            role(right, change.after),
            change.before.mean_trip,
            change.after.mean_trip,
            change.after.demand,
        ]
        for change in changed
    ]
    return make_table(language, Text("Cities whose role changes", "Cidades que mudam de papel"), columns, rows)
