"""The coverage and the trips that SIA's billed exams show, beside a plan's: figures, tables and map layers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pam_core.model import City, Measure, tally
from pam_core.report import words
from pam_core.report.headings import BASIS, CITY, CODE, EXAMS, REGION, mean_trip, measured
from pam_core.report.maps.drawing import Drawing, Line, Place, Stroke
from pam_core.report.maps.shades import share_shade
from pam_core.report.outcome import Outcome
from pam_core.report.tables import Columns, Row, Table, make_table, tabulate
from pam_core.sources.datasus.codes import name_of
from pam_core.sources.datasus.production import Production, Trip
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES, STATE_BY_CODE, STATES, municipalities
from pam_core.sources.roads.trips import trips_between
from pam_core.text import Language, Text, alphabetical, percent, text

_REAL_TRIP = Stroke("#5e3c99", 1.5, detail=True)
_SOURCE = Text(
    "Source: SIA-SUS production files of the Ministry of Health (DATASUS); approved screening and diagnostic exams.",
    "Fonte: arquivos de produção do SIA-SUS, Ministério da Saúde (DATASUS); exames aprovados de rastreamento e "
    "diagnósticos.",
)


@dataclass(frozen=True)
class Leg:
    length: float
    estimated: bool


@dataclass(frozen=True)
class RealExams:
    """Only the chosen cities of the production's state are homes; their women may have gone anywhere in it."""

    production: Production
    outcome: Outcome
    detour: float

    @cached_property
    def cities(self) -> list[City]:
        state = self.production.state
        return [city for city in self.outcome.instance.cities if STATE_BY_CODE.get(city.id[:2]) == state]

    @cached_property
    def real_trips(self) -> dict[Trip, int]:
        homes = {city.id for city in self.cities}
        return {trip: exams for trip, exams in self.production.tally.trips.items() if trip[0] in homes}

    @cached_property
    def planned_trips(self) -> Counter[Trip]:
        trips = (trip for city in self.cities for trip in self.outcome.cities[city.id].trips)
        return +tally(((trip.city, trip.site), trip.exams) for trip in trips)

    @cached_property
    def exams(self) -> Counter[str]:
        """The exams that each city's own women had."""
        return _by_home(self.real_trips)

    def need(self, city: City) -> float:
        """The city's need in the months that the files cover."""
        return self.outcome.cities[city.id].demand * len(self.production.months) / 12

    def coverage(self, city: City) -> float | None:
        return self.exams[city.id] / self.need(city) if self.need(city) else None

    @cached_property
    def legs(self) -> dict[Trip, Leg]:
        """The length of each trip that has one. For a trip out of the selection it comes from the state's roads."""
        instance, measure = self.outcome.instance, self.outcome.plan.scenario.measure
        wanted = {*self.real_trips, *self.planned_trips}
        legs = _legs(wanted, instance.position, instance.trips(measure), instance.estimated)
        if outside := {trip for trip in wanted if trip[1] not in instance.position}:
            seats = municipalities().loc[municipalities().index.intersection([end for trip in outside for end in trip])]
            ends = [City(city_id, name, 0, lat, lon) for city_id, name, _, lat, lon in seats.itertuples()]
            trips = trips_between(ends, self.detour, True)
            if (lengths := trips.km if measure == Measure.KM else trips.minutes) is not None:
                legs |= _legs(outside, {city.id: row for row, city in enumerate(ends)}, lengths, trips.estimated)
        return legs

    def mean_trips(self, trips: Mapping[Trip, int]) -> dict[str, float]:
        """The mean length of these trips, by home city."""
        known = {trip: exams for trip, exams in trips.items() if trip in self.legs}
        travel = _by_home({trip: exams * self.legs[trip].length for trip, exams in known.items()})  # type: ignore[misc]
        return {home: travel[home] / exams for home, exams in _by_home(known).items()}

    @property
    def headline(self) -> Text:
        need, done = sum(map(self.need, self.cities)), self.exams.total()
        return text(
            "In {period}, women of these cities had {exams} through SUS: {share} of the need of that period. "
            "Cities with none: {none} of {count}.",
            "Em {period}, as mulheres destas cidades fizeram {exams} pelo SUS: {share} da necessidade do período. "
            "Cidades sem nenhum: {none} de {count}.",
            period=self.production.period,
            exams=words.exams(done),
            share=percent(done / need) if need else "–",
            none=sum(not self.exams[city.id] for city in self.cities),
            count=len(self.cities),
        )

    @property
    def notes(self) -> Iterator[Text]:
        yield text(
            "Only exams billed in {state} are seen: a city whose women go to another state looks worse than it is. "
            "Private exams are not seen either. Months are those of the bill, and diagnostic exams count "
            "per breast.",
            "Só aparecem os exames faturados no estado ({state}): a cidade cujas mulheres vão a outro estado "
            "parece pior do que é. Exames privados também não aparecem. Os meses são os do faturamento, e os "
            "exames diagnósticos contam por mama.",
            state=STATES[self.production.state],
        )
        yield Text(
            "A trip runs from the address on the bill to the city of the establishment; an exam in a mobile unit "
            "may count as a trip to its base.",
            "A viagem vai do endereço informado na fatura à cidade do estabelecimento; um exame em unidade móvel "
            "pode contar como viagem até a sede dela.",
        )
        yield from self.production.warnings
        if len(self.production.months) < 12:
            yield Text(
                "The year is not whole: need and the plan's exams are cut in proportion, though months differ.",
                "O ano está incompleto: a necessidade e os exames do plano são proporcionais aos meses lidos, "
                "embora um mês seja diferente do outro.",
            )
        if any(self.outcome.cities[city.id].unserved for city in self.cities):
            yield Text(
                "The plan's mean trip leaves out the women that it does not serve, who may really travel far.",
                "A viagem média do plano não conta as mulheres que ele deixa sem atendimento, e que na realidade "
                "podem viajar longe.",
            )
        if any((self.coverage(city) or 0) > 1 for city in self.cities):
            yield Text(
                "Coverage can pass 100%: after a campaign, or where women give an address that is not their home.",
                "A cobertura pode passar de 100%: depois de um mutirão, ou onde se informa um endereço que não é o "
                "de casa.",
            )
        if any(leg.estimated for leg in self.legs.values()):
            yield Text("Some trips' lengths are estimates.", "Algumas distâncias são estimativas.")
        homes = _by_home(self.production.tally.trips)
        for new in NEW_MUNICIPALITIES.values():
            if homes[new.id] and self.outcome.instance.position.keys() & new.parents:
                yield text(
                    "{name} has no need of its own in PAM's data, so its women's {exams} count for no city.",
                    "{name} não tem necessidade própria nos dados do PAM; suas mulheres fizeram {exams}, "
                    "que não contam para nenhuma cidade.",
                    name=new.name,
                    exams=words.exams(homes[new.id]),
                )
        yield _SOURCE


def _by_home(trips: Mapping[Trip, int]) -> Counter[str]:
    return tally((home, amount) for (home, _), amount in trips.items())


def _legs(
    trips: Iterable[Trip], position: Mapping[str, int], lengths: np.ndarray, estimated: np.ndarray | None
) -> dict[Trip, Leg]:
    places = {trip: (position[trip[0]], position[trip[1]]) for trip in trips if set(trip) <= position.keys()}
    return {
        trip: Leg(float(lengths[at]), estimated is not None and bool(estimated[at]))
        for trip, at in places.items()
        if np.isfinite(lengths[at])
    }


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
    scenario, screening = real.outcome.plan.scenario, _by_home(real.production.tally.screening)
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


def real_drawing(real: RealExams) -> Drawing:
    """Cities shaded by real coverage, with a line for each trip that a tenth or more of a city's exams took."""
    places = {}
    for city in real.cities:
        if (share := real.coverage(city)) is not None:
            tip = text("{share} of the need", "{share} da necessidade", share=percent(share))
            places[city.id] = Place([words.exams(real.exams[city.id]), tip], share_shade(share))
    lines = [
        Line((home, place), [words.verbatim(f"{name_of(home)} → {name_of(place)}"), words.exams(exams)], _REAL_TRIP)
        for (home, place), exams in real.real_trips.items()
        if home != place and place in real.outcome.instance.position and exams >= 0.1 * real.exams[home]
    ]
    key = Text("Real trip (10% of a city's exams or more)", "Viagem real (10% ou mais dos exames da cidade)")
    return Drawing(real.outcome.instance.cities, places, lines, legend=[(_REAL_TRIP, key)] if lines else [])
