"""Real coverage and real trips as tables."""

from collections import Counter
from collections.abc import Mapping

from pam_core.model import City
from pam_core.report import words
from pam_core.report.headings import BASIS, CITY, CODE, EXAMS, REGION, mean_trip, measured
from pam_core.report.real_exams.figures import RealExams
from pam_core.report.tables import Columns, Row, Table, make_table, tabulate
from pam_core.sources.datasus.codes import name_of
from pam_core.sources.datasus.production import Trip, by_home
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
        mean_trip(scenario),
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

    def coverage(city: City) -> float | None:
        share = real.coverage(city)
        return None if share is None else 100 * share

    columns: Columns[City] = {
        CODE: lambda city: city.id,
        CITY: lambda city: city.name,
        Text("Real coverage (%)", "Cobertura real (%)"): coverage,
        Text("Exams of its women", "Exames das moradoras"): lambda city: real.exams[city.id],
        Text("Of which screening", "De rastreamento"): lambda city: screening[city.id],
        Text("Need in the period", "Necessidade no período"): lambda city: round(real.need(city)),
        measured(scenario, "Real trip", "Viagem real"): lambda city: real_trip.get(city.id),
        measured(scenario, "Plan's trip", "Viagem no plano"): lambda city: planned_trip.get(city.id),
        REGION: lambda city: city.region,
    }
    cities = sorted(real.cities, key=lambda city: (real.coverage(city) or 0, -real.need(city)))
    return tabulate(language, Text("Real coverage", "Cobertura real"), cities, columns)


def trips_table(real: RealExams, language: Language) -> Table:
    """Every trip that was made or is planned, city by city."""
    share, made, legs = len(real.production.months) / 12, Counter(real.real_trips), real.legs
    planned = Text("Plan's exams in the period", "Exames do plano no período")
    length, unknown = measured(real.outcome.plan.scenario, "Trip", "Viagem"), Text("not stated", "não informada")
    columns: Columns[Trip] = {
        Text("Home", "Cidade da mulher"): lambda trip: name_of(trip[0]),
        Text("Place of the exam", "Cidade do exame"): lambda trip: name_of(trip[1]) if trip[1] else unknown,
        Text("Real exams", "Exames reais"): lambda trip: made[trip],
        planned: lambda trip: round(real.planned_trips[trip] * share),
        length: lambda trip: legs[trip].length if trip in legs else None,
        BASIS: lambda trip: words.basis(legs[trip].estimated) if trip in legs and trip[0] != trip[1] else None,
    }
    trips = sorted({*made, *real.planned_trips}, key=lambda trip: (trip[0], -made[trip], trip))
    trips.sort(key=lambda trip: alphabetical(name_of(trip[0])))
    return tabulate(language, Text("Real trips", "Viagens reais"), trips, columns)


def real_tables(real: RealExams, language: Language) -> dict[str, Table]:
    """The workbook's sheets, by their keys in the public API. The last one gives the period and the caveats."""
    about = make_table(
        language, Text("About", "Sobre"), [Text("Note", "Nota")], [[note] for note in (real.headline, *real.notes)]
    )
    makers = {"real_and_planned": comparison_table, "real_coverage": coverage_table, "real_trips": trips_table}
    return {key: make(real, language) for key, make in makers.items()} | {"real_notes": about}
