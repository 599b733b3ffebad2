"""The coverage and the trips that the billed exams show, beside a plan's."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pam_core.model import City, Measure, tally
from pam_core.report import words
from pam_core.report.outcome import Outcome
from pam_core.sources.datasus.production import Production, Trip, by_home
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES, STATE_BY_CODE, STATES, municipalities
from pam_core.sources.roads.trips import trips_between
from pam_core.text import Text, percent, text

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
        return by_home(self.real_trips)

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
        travel = by_home({trip: exams * self.legs[trip].length for trip, exams in known.items()})  # type: ignore[misc]
        return {home: travel[home] / exams for home, exams in by_home(known).items()}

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
        homes = by_home(self.production.tally.trips)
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


def _legs(
    trips: Iterable[Trip], position: Mapping[str, int], lengths: np.ndarray, estimated: np.ndarray | None
) -> dict[Trip, Leg]:
    places = {trip: (position[trip[0]], position[trip[1]]) for trip in trips if set(trip) <= position.keys()}
    return {
        trip: Leg(float(lengths[at]), estimated is not None and bool(estimated[at]))
        for trip, at in places.items()
        if np.isfinite(lengths[at])
    }
