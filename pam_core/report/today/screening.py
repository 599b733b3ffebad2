"""Who is screened today, city by city, with where the figures come from and how far to trust them."""

from collections.abc import Sequence
from functools import cached_property

from pam_core.model import City, Instance, Scenario
from pam_core.model.screening import screened_today
from pam_core.report import words
from pam_core.report.document import Figure, Section
from pam_core.report.headings import CITY, CODE, REGION
from pam_core.report.maps.drawing import Drawing, Place, Shade
from pam_core.report.maps.shades import LOW_BANDS, share_shade
from pam_core.report.tables import Columns, Table, covered_percent, tabulate
from pam_core.sources.files import FIELDS
from pam_core.text import Language, Text, alphabetical, joined, text

TYPICAL_ERROR = 12
"""The estimate's mean error in a city's coverage, in points; docs/results/screening.md measures it."""
SCREENED = Text("Screened today", "Rastreadas hoje")

_MOST_PRINTED_CITIES = 150
_ESTIMATE, _REAL = Text("estimate", "estimativa"), Text("real figure", "dado real")
_HOW = Text(
    "For real figures, download SIA's exams from DATASUS, or upload a TabNet or SISCAN table by residence.",
    "Para ter dados reais, baixe os exames do SIA no DATASUS ou envie uma tabela do TabNet ou do SISCAN por "
    "residência.",
)
_ROUGH = text(
    "a rough estimate from the exams billed to SUS: a city's coverage is typically off by about {points} points, "
    "barely better than the state's average",
    "uma estimativa grosseira, feita com os exames faturados no SUS: a cobertura de uma cidade costuma errar em "
    "cerca de {points} pontos, pouco melhor que usar a média do estado",
    points=TYPICAL_ERROR,
)
_UNKNOWN = Text("unknown, and counted as zero", "desconhecido e conta como zero")
_GIVEN = Text("Screened today: the user's own figures.", "Rastreadas hoje: valores informados pelo usuário.")


def origin(instance: Instance, scenario: Scenario) -> Text:
    """One or two sentences for any report that rests on `screened_today`."""
    cities = instance.members
    lacking = [city for city in cities if city.resident_exams is None]
    real = [source.description for source in instance.sources if source.topic == "screening"] or [_GIVEN]
    if not lacking:
        return joined(real)
    basis = _ROUGH if _has_estimate(instance) else _UNKNOWN
    if len(lacking) == len(cities):
        whole = text("Who is screened today is {basis}.", "O rastreamento de hoje é {basis}.", basis=basis)
        return joined([whole, _HOW])
    rest = text(
        "In {count} of the {total} cities it is {basis}.",
        "Em {count} das {total} cidades, o valor é {basis}.",
        count=len(lacking),
        total=len(cities),
        basis=basis,
    )
    return joined([*real, rest])


def _has_estimate(instance: Instance) -> bool:
    return any(city.done is not None or city.estimated_exams is not None for city in instance.cities)


class Screened:
    """The `cities` that have a real figure or an estimate. If there are none, there is nothing to show."""

    def __init__(self, instance: Instance, scenario: Scenario) -> None:
        self.instance, self.need, self.origin = instance, scenario.demand_of, origin(instance, scenario)
        self.exams, self.estimated = screened_today(instance, scenario)
        has_estimate = _has_estimate(instance)
        self.cities = [city for city in instance.members if has_estimate or city.id not in self.estimated]

    def _basis(self, cities: Sequence[City]) -> Text:
        estimated = sum(city.id in self.estimated for city in cities)
        if 0 < estimated < len(cities):
            return Text("partly an estimate", "em parte estimativa")
        return _ESTIMATE if estimated else _REAL

    def figure(self, cities: Sequence[City]) -> Figure:
        exams, need = sum(self.exams[city.id] for city in cities), sum(map(self.need, cities))
        value = words.noted(words.figure(exams), words.percent_down(exams / need)) if need else words.figure(exams)
        label = Text("Screened today, by home", "Rastreadas hoje, por residência")
        return Figure(words.noted(label, self._basis(cities)), value)

    def sentence(self, cities: Sequence[City]) -> Text:
        figure = self.figure(cities)
        return joined([figure.label, figure.value], ": ")

    def table(self, language: Language) -> Table:
        def coverage(city: City) -> float | None:
            return covered_percent(self.exams[city.id], self.need(city)) if self.need(city) else None

        columns: Columns[City] = {
            CODE: lambda city: city.id,
            CITY: lambda city: city.name,
            REGION: lambda city: city.region,
            Text("Need", "Necessidade"): self.need,
            FIELDS["resident_exams"]: lambda city: self.exams[city.id],
            Text("Of the need (%)", "Da necessidade (%)"): coverage,
            Text("Origin", "Origem"): lambda city: self._basis([city]),
        }
        return tabulate(language, SCREENED, sorted(self.cities, key=lambda city: alphabetical(city.name)), columns)

    def section(self, language: Language) -> Section:
        """For the A4 report, which a large state's cities would swell by many pages."""
        if len(self.cities) <= _MOST_PRINTED_CITIES:
            return Section(SCREENED, [self.origin], table=self.table(language).without(CODE(language)))
        elsewhere = Text("The Excel tables list every city.", "As tabelas em Excel trazem todas as cidades.")
        return Section(SCREENED, [self.origin, elsewhere])

    @cached_property
    def drawing(self) -> Drawing:
        basis, places = self._basis(self.cities), {}
        for city in filter(self.need, self.cities):
            band = share_shade(self.exams[city.id] / self.need(city), LOW_BANDS)
            shade = Shade(band.rank, band.colour, words.noted(band.label, basis))
            need = text("Need: {exams} a year", "Necessidade: {exams} por ano", exams=words.exams(self.need(city)))
            places[city.id] = Place([need, self.sentence([city])], shade)
        return Drawing(self.instance.cities, places)
