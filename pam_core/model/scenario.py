"""The question asked of an instance, its rules, and how long to look for the answer."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from pam_core.errors import InputError
from pam_core.model.instance import MAX_COUNT, MAX_TRIP, City, Instance, Measure
from pam_core.model.kinds import Cities, CityRanges, Number, OneOf, Several, Share, Switch, UnitCount
from pam_core.model.settings import Rule, Settings, common_setting, setting
from pam_core.text import Text

CAPACITY_2015 = 5_069
CAPACITY_2012 = 6_758
MAX_UNITS = 100_000


class Formulation(StrEnum):
    DISTANCE = "1"
    DISTANCE_SOFT = "2"
    TRAVEL = "3"
    TRAVEL_SOFT = "4"
    FEWEST_UNITS = "fewest-units"
    MINIMAX = "minimax"
    MAX_COVERAGE = "max-coverage"

    @property
    def soft_radius(self) -> bool:
        return self in (Formulation.DISTANCE_SOFT, Formulation.TRAVEL_SOFT)

    @property
    def strict_radius(self) -> bool:
        return not self.soft_radius and self != Formulation.MINIMAX

    @property
    def counts_women(self) -> bool:
        """Whether trips are weighted by exams. Otherwise a village's trip counts as much as a big city's."""
        return self not in (Formulation.DISTANCE, Formulation.DISTANCE_SOFT)


class Solver(StrEnum):
    AUTO = "auto"
    CBC = "cbc"
    HIGHS = "highs"


GOALS = {
    Formulation.TRAVEL: Text(
        "Least travel for all women; {radius} is a firm limit (model\u00a03)",
        "Menos viagem para o conjunto das mulheres; {radius} é limite firme (modelo\u00a03)",
    ),
    Formulation.TRAVEL_SOFT: Text(
        "Least travel for all women; may go over {radius} (model\u00a04)",
        "Menos viagem para o conjunto das mulheres; pode passar de {radius} (modelo\u00a04)",
    ),
    Formulation.DISTANCE: Text(
        "Shortest trips, every city counting the same; {radius} is a firm limit (model\u00a01)",
        "Viagens mais curtas, com toda cidade pesando igual; {radius} é limite firme (modelo\u00a01)",
    ),
    Formulation.DISTANCE_SOFT: Text(
        "Shortest trips, every city counting the same; may go over {radius} (model\u00a02)",
        "Viagens mais curtas, com toda cidade pesando igual; pode passar de {radius} (modelo\u00a02)",
    ),
    Formulation.FEWEST_UNITS: Text(
        "Fewest units that serve everyone within {radius}",
        "Menor número de mamógrafos para atender todas em até {radius}",
    ),
    Formulation.MAX_COVERAGE: Text(
        "Most exams within {radius}, then least travel",
        "Mais exames em até {radius} e, depois, menos viagem",
    ),
    Formulation.MINIMAX: Text(
        "Shortest possible longest trip, then least travel",
        "Encurtar a viagem mais longa e, depois, menos viagem",
    ),
}


class FormulationChoice(OneOf):
    """One of GOALS. The page splits the paper's four models into the two choices that tell them apart."""


_SOLVERS = {
    Solver.AUTO: Text("Automatic", "Automático"),
    Solver.CBC: Text("CBC", "CBC"),
    Solver.HIGHS: Text("HiGHS", "HiGHS"),
}
UNITS = UnitCount(0, MAX_UNITS, fitted_slider=True)
UNITS_LABEL = Text("Number of units", "Número de mamógrafos")


@dataclass(frozen=True, kw_only=True)
class Scenario(Settings):
    """The goal, the rules and the time limit of a search. The defaults give the paper's models exactly."""

    # On the page, "limits" are always in sight, "rules" hold for every question, "hosts" say where new units may go,
    # and "search" tunes the solver. A field with no group is set by the question.

    formulation: Formulation = common_setting(Formulation.TRAVEL, OneOf(GOALS), Text("Goal", "Objetivo"))
    units: int | None = setting(
        None, UNITS, UNITS_LABEL, help=Text("The total, installed ones included.", "O total, com os já instalados.")
    )
    """None with `keep_existing` means just those installed."""
    keep_existing: bool = common_setting(
        False,
        Switch(),
        Text("Installed units stay", "Os mamógrafos instalados ficam"),
        rule=Rule(Text("keep the existing units", "manter os mamógrafos existentes")),
    )
    max_moves: int = setting(
        0,
        Number(0, MAX_UNITS, whole=True),
        Text("Units that may be moved", "Mamógrafos que podem ser remanejados"),
        help=Text("Implies --keep-existing.", "Implica --keep-existing."),
    )
    """With `keep_existing`: how many installed units may change city."""
    capacity: int = common_setting(
        CAPACITY_2015,
        Number(1, MAX_COUNT, whole=True, step=100, presets=(CAPACITY_2015, CAPACITY_2012)),
        Text("Exams a year per unit", "Exames por ano por mamógrafo"),
        group="limits",
        help=Text(
            "5,069 is INCA's figure of 2015; 6,758 that of 2012.",
            "5.069 é o parâmetro do INCA de 2015; 6.758, o de 2012.",
        ),
    )
    measure: Measure = common_setting(
        Measure.KM,
        OneOf({Measure.KM: Text("km", "km"), Measure.MINUTES: Text("minutes", "minutos")}),
        Text("Measure trips in", "Medir as viagens em"),
        group="limits",
        flag="--minutes",
        flag_sets=Measure.MINUTES,
        needs=lambda instance: instance.minutes is not None and not instance.times_only,
    )
    radius: float = common_setting(
        60.0,
        Number(0, MAX_TRIP, slider=(5, 200)),
        Text("Travel limit", "Limite de viagem"),
        group="limits",
        in_measure=True,
        help=Text(
            "The Ministry of Health's rule is 60 km or 60 minutes.",
            "A regra do Ministério da Saúde é 60 km ou 60 minutos.",
        ),
    )
    split_demand: bool = common_setting(
        False,
        Switch(),
        Text("A city may be split between hosts", "Uma cidade pode ser dividida entre sedes"),
        group="rules",
        help=Text(
            "When off, all the women of a city go to one host, or none are served.",
            "Desligado, todas as mulheres de uma cidade vão para a mesma sede, ou nenhuma é atendida.",
        ),
        told=Text("a city may be split between hosts", "uma cidade pode ser dividida entre sedes"),
    )
    within_region: bool = common_setting(
        False,
        Switch(),
        Text("Women stay in their health region", "As mulheres ficam na sua região de saúde"),
        group="rules",
        told=Text("women stay in their health region", "as mulheres ficam na sua região de saúde"),
        rule=Rule(
            Text("women stay in their health region", "mulheres ficam na própria região de saúde"),
            reads=("region", Text("region", "a região")),
        ),
    )
    host_serves_itself: bool = common_setting(
        False,
        Switch(),
        Text("A host serves its own women first", "A sede atende primeiro as suas mulheres"),
        group="rules",
        told=Text("a host serves its own women first", "a sede atende primeiro as suas mulheres"),
        rule=Rule(Text("a host serves its own women first", "a sede atende primeiro as suas mulheres")),
    )
    output_share: float = common_setting(
        1.0,
        Share(0.01, slider=(1, 100)),
        Text("Share of capacity really used", "Parcela da capacidade de fato usada"),
        group="rules",
        help=Text(
            "SUS units ran at 29% in 2016 (Rodrigues et al. 2019).",
            "Os mamógrafos do SUS operaram a 29% em 2016 (Rodrigues et al. 2019).",
        ),
        told=Text("units do {value} of their capacity", "produção real de {value} da capacidade"),
    )
    sus_share: float = common_setting(
        1.0,
        Share(0.01, slider=(1, 100)),
        Text("Women who depend on SUS", "Mulheres que dependem do SUS"),
        group="rules",
        help=Text("For the cities with no share of their own.", "Para as cidades sem uma parcela própria."),
        told=Text("{value} of women depend on SUS", "{value} das mulheres dependem do SUS"),
    )
    max_units_per_city: int | None = common_setting(
        None,
        UnitCount(1, MAX_UNITS),
        Text("Maximum units per city", "Máximo de mamógrafos por cidade"),
        group="hosts",
        empty=Text("No limit", "Sem limite"),
        told=Text("at most {value} per city", "no máximo {value} por cidade"),
        rule=Rule(
            Text("maximum units per city", "máximo de mamógrafos por cidade"),
            has_room=lambda most, city, units: units < most,
        ),
    )
    min_host_population: int = common_setting(
        0,
        Number(0, MAX_COUNT, whole=True, step=5000),
        Text("Minimum population of a new host", "População mínima de uma nova sede"),
        group="hosts",
        needs=lambda instance: all(city.population is not None for city in instance.cities),
        told=Text(
            "only cities of {value} people or more receive units",
            "só recebem mamógrafo cidades com {value} habitantes ou mais",
        ),
        rule=Rule(
            Text("minimum population of a host", "população mínima de uma sede"),
            admits=lambda least, city: (city.population or 0) >= least,
            reads=("population", Text("population", "a população")),
        ),
    )
    allowed_hosts: frozenset[str] | None = common_setting(
        None,
        Cities(),
        Text("Only these may host", "Só estas podem ser sede"),
        group="hosts",
        flag="--may-host",
        empty=Text("Any city", "Qualquer cidade"),
        told=Text("may host: {value}", "podem ser sede: {value}"),
        rule=Rule(Text("allowed hosts", "sedes permitidas"), admits=lambda ids, city: city.id in ids),
    )
    pinned: frozenset[str] = common_setting(
        frozenset(),
        Cities(),
        Text("Must host", "Sede obrigatória"),
        group="hosts",
        flag="--pin",
        empty=Text("None", "Nenhuma"),
        told=Text("must host: {value}", "sede obrigatória: {value}"),
        rule=Rule(Text("pinned cities", "sedes obrigatórias"), forces_spending=True),
    )
    barred: frozenset[str] = common_setting(
        frozenset(),
        Cities(),
        Text("Must not host", "Sede proibida"),
        group="hosts",
        flag="--bar",
        empty=Text("None", "Nenhuma"),
        told=Text("must not host: {value}", "sede proibida: {value}"),
        rule=Rule(Text("barred cities", "sedes proibidas"), has_room=lambda ids, city, units: city.id not in ids),
    )
    unit_limits: frozenset[tuple[str, int, int]] = setting(
        frozenset(),
        CityRanges(MAX_UNITS),
        Text("Units in specific cities", "Mamógrafos em cidades específicas"),
        group="hosts",
        flag="--units-at",
        told=Text("units in {value}", "mamógrafos em {value}"),
        rule=Rule(
            Text("units in specific cities", "mamógrafos em cidades específicas"),
            has_room=lambda limits, city, units: all(units < most for key, _, most in limits if key == city.id),
            forces_spending=True,
        ),
        supported_by=("budget",),
    )
    """(id, least, most), installed units included."""
    solver: Solver = common_setting(Solver.AUTO, OneOf(_SOLVERS), Text("Solver", "Otimizador"), group="search")
    time_limit: float = common_setting(
        60.0, Number(0.01, 604_800, step=1), Text("Time limit (seconds)", "Tempo limite (segundos)"), group="search"
    )
    seed: int = common_setting(
        0, Number(0, 2**31 - 1, whole=True), Text("Random seed", "Semente aleatória"), group="search"
    )

    def demand_of(self, city: City) -> int:
        """Returns the exams to plan for in the city, to the nearest one."""
        share = self.sus_share if city.sus_share is None else city.sus_share
        return math.floor(city.demand * share + 0.5 + 1e-9)

    def capacity_at(self, city: City) -> int:
        """Returns the whole exams that one unit really does in the city."""
        nominal = self.capacity if city.capacity is None else city.capacity
        return city.unreserved(math.floor(nominal * self.output_share + 1e-9))

    def admits(self, city: City) -> bool:
        """Whether every rule on who may host lets the city receive units."""
        return all(
            each.rule.admits(value, city)
            for name, each in self.declared().items()
            if each.rule and each.rule.admits and (value := getattr(self, name)) != each.default
        )

    def may_receive(self, city: City) -> bool:
        return city.candidate and city.id not in self.barred and self.admits(city)

    def among(self, instance: Instance) -> Self:
        """Returns a copy that names only the instance's cities. A list left empty goes back to its default."""
        changes = {}
        for name, declared in self.declared().items():
            if isinstance(declared.kind, Several) and (value := getattr(self, name)) is not None:
                changes[name] = declared.kind.among(value, instance.position) or declared.default
        return replace(self, **changes)

    def total_units(self, instance: Instance) -> int | None:
        """Returns the number of units to place, or None where that number is the question."""
        if self.formulation == Formulation.FEWEST_UNITS:
            return None
        if self.units is not None:
            return self.units
        if self.keep_existing:
            return instance.installed_units
        raise InputError.saying(
            "Say how many units there are, or ask for the fewest units.",
            "Informe quantos mamógrafos há, ou peça o menor número de mamógrafos.",
        )
