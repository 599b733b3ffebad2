"""Real coverage and real trips as tables."""

from collections.abc import Mapping

from pam_core.report import words
from pam_core.report.real_exams.figures import RealExams, by_home
from pam_core.report.tables import BASIS, CITY, CODE, EXAMS, REGION, Cell, Row, Table, make_table, measured
from pam_core.sources.datasus.codes import name_of
from pam_core.sources.datasus.production import Trip
from pam_core.text import Language, Text, alphabetical, text


def comparison_table(real: RealExams, language: Language) -> Table:
    scenario = real.outcome.plan.scenario

    def row(label: Text, trips: Mapping[Trip, int], scale: float) -> Row:
        total, need = sum(trips.values()), sum(map(real.need, real.cities))
        known = [(exams, real.legs[trip].length) for trip, exams in trips.items() if trip in real.legs]
        placed = sum(exams for exams, _ in known)
        return [
            label,
            round(total * scale),
            100 * total * scale / need if need else None,
            100 * sum(exams for (home, place), exams in trips.items() if home == place) / total if total else None,
            sum(exams * length for exams, length in known) / placed if placed else None,
            100 * sum(exams for exams, length in known if length > scenario.radius) / placed if placed else None,
        ]

    columns = [
        real.production.period,
        EXAMS,
        Text("Of the need (%)", "Da necessidade (%)"),
        Text("In their own city (%)", "Na própria cidade (%)"),
        measured(scenario, "Mean trip", "Viagem média"),
        text("Beyond {radius} (%)", "Além de {radius} (%)", radius=words.radius(scenario)),
    ]
    rows = [
        row(Text("Really done", "Realizado"), real.real_trips, 1),
        row(Text("In the plan", "No plano"), real.planned_trips, len(real.production.months) / 12),
    ]
    return make_table(language, Text("Real and planned", "Real e plano"), columns, rows)


def coverage_table(real: RealExams, language: Language) -> Table:
    """A row for each city, the worst covered first."""
    scenario, screening = real.outcome.plan.scenario, by_home(real.production.tally.screening)
    real_trip, planned_trip = real.mean_trips(real.real_trips), real.mean_trips(real.planned_trips)
    columns = [
        CODE,
        CITY,
        Text("Real coverage (%)", "Cobertura real (%)"),
        Text("Exams of its women", "Exames das moradoras"),
        Text("Of which screening", "De rastreamento"),
        Text("Need in the period", "Necessidade no período"),
        measured(scenario, "Real trip", "Viagem real"),
        measured(scenario, "Plan's trip", "Viagem no plano"),
        REGION,
    ]
    rows: list[list[Cell]] = [
        [
            city.id,
            city.name,
            None if (share := real.coverage(city)) is None else 100 * share,
            real.exams[city.id],
            screening[city.id],
            round(real.need(city)),
            real_trip.get(city.id),
            planned_trip.get(city.id),
            city.region,
        ]
        for city in sorted(real.cities, key=lambda city: (real.coverage(city) or 0, -real.need(city)))
    ]
    return make_table(language, Text("Real coverage", "Cobertura real"), columns, rows)


def trips_table(real: RealExams, language: Language) -> Table:
    """Every trip that was made or is planned, city by city."""
    share = len(real.production.months) / 12
    columns = [
        Text("Home", "Cidade da mulher"),
        Text("Place of the exam", "Cidade do exame"),
        Text("Real exams", "Exames reais"),
        Text("Plan's exams in the period", "Exames do plano no período"),
        measured(real.outcome.plan.scenario, "Trip", "Viagem"),
        BASIS,
    ]
    rows: list[Row] = []
    for trip in sorted(
        {*real.real_trips, *real.planned_trips}, key=lambda trip: (trip[0], -real.real_trips.get(trip, 0), trip)
    ):
        leg, (home, place) = real.legs.get(trip), trip
        rows.append(
            [
                name_of(home),
                name_of(place) if place else Text("not stated", "não informada"),
                real.real_trips.get(trip, 0),
                round(real.planned_trips[trip] * share),
                leg.length if leg else None,
                words.basis(leg.estimated) if leg and home != place else None,
            ]
        )
    rows.sort(key=lambda row: alphabetical(str(row[0])))
    return make_table(language, Text("Real trips", "Viagens reais"), columns, rows)


def all_tables(real: RealExams, language: Language) -> list[Table]:
    """The workbook's sheets. The last one gives the period and the caveats."""
    about = make_table(
        language, Text("About", "Sobre"), [Text("Note", "Nota")], [[note] for note in (real.headline, *real.notes)]
    )
    return [comparison_table(real, language), coverage_table(real, language), trips_table(real, language), about]
