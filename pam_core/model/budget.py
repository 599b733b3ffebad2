"""A yearly budget: the money, the prices, and what it may be spent on. docs/budget.md defines each."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from typing import Any
from urllib.parse import quote, unquote

from pam_core.model.instance import MAX_COUNT, MAX_TRIP, MAX_WEIGHT, City, Instance
from pam_core.model.kinds import (
    Cities,
    Money,
    Number,
    Several,
    Share,
    Switch,
    as_list,
    range_in_words,
    read_count,
    refusal,
)
from pam_core.model.money import exact
from pam_core.model.scenario import Scenario
from pam_core.model.settings import Rule, Settings, setting
from pam_core.text import Text, joined, text


class Spending(StrEnum):
    """The values are the keys of `pam invest --json`."""

    EXTRA_EXAMS = "extra_exams"
    NEW_UNITS = "new_units"
    TRUCK_EXAMS = "truck_exams"
    TRANSPORT = "transport"


@dataclass(frozen=True)
class Limit:
    """Bounds on one kind of purchase, transport aside, summed over `cities`; over all of them where that is None."""

    kind: Spending
    cities: tuple[str, ...] | None = None
    least: int = 0
    most: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", Spending(self.kind))
        if self.cities is not None:
            ids = [self.cities] if isinstance(self.cities, str) else self.cities
            object.__setattr__(self, "cities", tuple(sorted(set(map(str, ids)))))


_LIMITED = {
    Spending.EXTRA_EXAMS: Text("extra exams", "exames a mais"),
    Spending.NEW_UNITS: Text("new units", "novos mamógrafos"),
    Spending.TRUCK_EXAMS: Text("truck exams", "exames em carreta"),
}


class Limits(Several):
    """A list of {"kind": "new_units", "least": 0, "most": 2, "cities": [id]}, or of "KIND:LEAST:MOST:ID,ID".

    With no most there is no upper bound, and with no cities the limit is on all of them together.
    """

    placeholder = "KIND:LEAST:MOST[:ID,ID]"

    def validate(self, value: Any, label: Text) -> tuple[Limit, ...]:
        return tuple(self._limit(item, label) for item in as_list(value))

    def _limit(self, item: object, label: Text) -> Limit:
        with suppress(TypeError, ValueError):  # A dict that makes no Limit is refused below.
            item = Limit(**item) if isinstance(item, Mapping) else item
        written = self._written(item) if isinstance(item, Limit) else item
        kind, *rest = str(written).split(":", 3)
        if kind in _LIMITED and len(rest) >= 2:
            least = read_count(rest[0], MAX_COUNT, label)
            most = read_count(rest[1], MAX_COUNT, label) if rest[1] else None
            cities = tuple(unquote(city) for city in rest[2].split(",") if city) if len(rest) > 2 else None
            if most is None or least <= most:
                return Limit(Spending(kind), cities, least, most)
        expected = Text("KIND:LEAST:MOST, such as new_units:0:2", "TIPO:MÍNIMO:MÁXIMO, como new_units:0:2")
        raise refusal(label, expected, written)

    def _written(self, limit: Limit) -> str:
        bounds = f"{limit.kind}:{limit.least}:{'' if limit.most is None else limit.most}"
        return bounds if limit.cities is None else f"{bounds}:{','.join(quote(city) for city in limit.cities)}"

    def plain(self, value: tuple[Limit, ...]) -> list[str]:
        return [self._written(limit) for limit in value]

    def in_words(self, value: tuple[Limit, ...], instance: Instance) -> Text:
        def told(limit: Limit) -> Text:
            bounds = range_in_words(limit.least, limit.most)
            if limit.cities is None:
                return text("{kind} in all: {n}", "{kind} no total: {n}", kind=_LIMITED[limit.kind], n=bounds)
            names = Cities().in_words(frozenset(limit.cities), instance)
            return text("{kind} in {at}: {n}", "{kind} em {at}: {n}", kind=_LIMITED[limit.kind], at=names, n=bounds)

        return joined(map(told, value), "; ")


MONEY = Money()
_PRICE = Money(most=10**9)


@dataclass(frozen=True, kw_only=True)
class Budget(Settings):
    """The money for one year, the prices, and what it may be spent on. Give it to `invest`."""

    key = "budget"

    amount: float = setting(
        0.0,
        MONEY,
        Text("Budget for one year", "Orçamento de um ano"),
        group="main",
        flag="--budget",
        help=Text(
            "New money, beyond what pays for today's exams. Write 1500000, R$ 1.500.000,00 or 1.5 million.",
            "Dinheiro novo, além do que já paga os exames de hoje. Escreva 1500000, R$ 1.500.000,00 ou 1,5 milhão.",
        ),
    )
    exam_price: float = setting(
        45.0,
        _PRICE,
        Text("An extra exam", "Um exame a mais"),
        group="prices",
        source=Text(
            "SIGTAP tariff, August 2026 (procedure 0204030188), not a cost: cities top it up by as much as double "
            "(CNM 2024), and Agora Tem Especialistas pays R$ 99.90.",
            "Valor do SIGTAP, agosto de 2026 (procedimento 0204030188), e não um custo: há municípios que o "
            "complementam em até o dobro (CNM 2024), e o Agora Tem Especialistas paga R$ 99,90.",
        ),
    )
    unit_cost: float = setting(
        300_000.0,
        _PRICE,
        Text("A new unit, per year", "Um mamógrafo novo, por ano"),
        group="prices",
        when=lambda budget: budget.buys_units,
        source=Text(
            "R$ 1.2 million (SES-MG, Resolução 8.891) over 10 years, plus R$ 180,000 a year to run. The 10 years and "
            "the running cost are our assumptions, with no source.",
            "R$ 1,2 milhão (SES-MG, Resolução 8.891) em 10 anos, mais R$ 180.000 de custeio por ano. Os 10 anos e o "
            "custeio são premissas nossas, sem fonte.",
        ),
    )
    truck_price: float = setting(
        300.0,
        _PRICE,
        Text("An exam in a truck", "Um exame em carreta"),
        group="prices",
        when=lambda budget: budget.buys_trucks,
        source=Text(
            "São Paulo's programme in 2023, from press figures: R$ 5.7 million for 19,000 exams. The tariff is "
            "R$ 65.20.",
            "Programa de São Paulo em 2023, segundo a imprensa: R$ 5,7 milhões por 19.000 exames. O valor de tabela "
            "é R$ 65,20.",
        ),
    )
    truck_least: int = setting(
        600,
        Number(0, 1_000_000, whole=True, step=50),
        Text("Minimum exams paid per stop", "Mínimo de exames pagos por parada"),
        group="prices",
        when=lambda budget: budget.buys_trucks,
        source=Text(
            "12 days of 50 exams, as São Paulo ran one stop (press).",
            "12 dias de 50 exames, como em uma parada de São Paulo (imprensa).",
        ),
    )
    transport_price: float = setting(
        0.099,
        Money(most=10**4),
        Text("Transport, per km driven", "Transporte, por km rodado"),
        group="prices",
        when=lambda budget: budget.transport_radius is not None,
        source=Text(
            "SIGTAP pays R$ 4.95 for each 50 km (TFD). We assume that it is proportional, and pay both ways.",
            "O SIGTAP paga R$ 4,95 a cada 50 km (TFD). Supomos que seja proporcional, e pagamos ida e volta.",
        ),
    )
    buys_extra_exams: bool = setting(
        True,
        Switch(),
        Text("More exams at installed units", "Mais exames nos mamógrafos instalados"),
        group="spending",
        flag="--no-extra-exams",
        help=Text("When off, only new units do extra exams.", "Desligado, só os mamógrafos novos fazem exames a mais."),
        told=Text("installed units do no more than today", "os mamógrafos instalados não fazem mais que hoje"),
    )
    buys_units: bool = setting(
        True,
        Switch(),
        Text("New units", "Novos mamógrafos"),
        group="spending",
        flag="--no-new-units",
        told=Text("no new units", "sem novos mamógrafos"),
    )
    buys_trucks: bool = setting(
        True,
        Switch(),
        Text("Truck stops", "Paradas de carreta"),
        group="spending",
        flag="--no-trucks",
        told=Text("no trucks", "sem carretas"),
    )
    max_rise: float | None = setting(
        None,
        Share(0, 100),
        Text("Maximum increase in output", "Aumento máximo da produção"),
        group="spending",
        when=lambda budget: budget.buys_extra_exams,
        empty=Text("Up to capacity", "Até a capacidade"),
        help=Text(
            "Compared with what the city's units did: 100% is double. Units that did no SUS exam then do none.",
            "Sobre o que os mamógrafos da cidade fizeram: 100% é o dobro. Os que não fizeram exame pelo SUS seguem "
            "sem fazer.",
        ),
        told=Text("output rises by {value} at most", "a produção aumenta no máximo {value}"),
    )
    least_use: float = setting(
        0.0,
        Share(),
        Text("Minimum use of a new unit", "Uso mínimo de um mamógrafo novo"),
        group="spending",
        when=lambda budget: budget.buys_units,
        help=Text(
            "As a share of its capacity, once its city's installed units are full.",
            "Em parcela da capacidade, depois de lotados os mamógrafos já instalados na cidade.",
        ),
        told=Text("a new unit is used to {value} at least", "um mamógrafo novo tem uso de ao menos {value}"),
        rule=Rule(Text("minimum use of a new unit", "uso mínimo de um mamógrafo novo")),
    )
    transport_radius: float | None = setting(
        None,
        Number(0, MAX_TRIP, step=10),
        Text("Paid transport, up to (km)", "Transporte pago, até (km)"),
        group="spending",
        empty=Text("None", "Nenhum"),
        help=Text(
            "For women beyond the travel limit. One way, and always in km.",
            "Para as mulheres além do limite de viagem. Só a ida, e sempre em km.",
        ),
        told=Text("transport is paid up to {value} km", "transporte pago até {value} km"),
    )
    least_coverage: float = setting(
        0.0,
        Share(),
        Text("Minimum coverage in every region", "Cobertura mínima de cada região"),
        group="fairness",
        told=Text("every region gets {value} of its need at least", "cada região tem ao menos {value} de cobertura"),
        rule=Rule(Text("minimum coverage", "cobertura mínima"), forces_spending=True),
    )
    priority: float = setting(
        1.0,
        Number(1, MAX_WEIGHT, step=0.5),
        Text("Weight of the most deprived cities", "Peso das cidades de maior privação"),
        group="fairness",
        help=Text(
            "With 2, one exam there is worth two elsewhere. With 1 there is no priority.",
            "Com 2, um exame nelas vale dois nas demais. Com 1 não há prioridade.",
        ),
        told=Text("an exam in a priority city counts as {value}", "um exame em cidade prioritária conta como {value}"),
    )
    priority_cities: frozenset[str] = setting(
        frozenset(),
        Cities(),
        Text(
            "Cities with priority, in place of the most deprived",
            "Cidades prioritárias, no lugar das de maior privação",
        ),
        flag="--priority-city",
        per_area=True,
    )
    limits: tuple[Limit, ...] = setting(
        (),
        Limits(),
        Text("Limits on purchases", "Limites de compra"),
        flag="--limit",
        per_area=True,
        told=Text("{value}", "{value}"),
        rule=Rule(Text("limits on purchases", "limites de compra"), forces_spending=True),
    )
    target: float | None = setting(
        None,
        Share(),
        Text("What would it take to reach this coverage?", "Quanto custaria chegar a esta cobertura?"),
        group="target",
        flag="--target-coverage",
        display_only=True,
    )

    @property
    def centavos(self) -> int:
        return math.floor(exact(self.amount) * 100)

    def weight_of(self, city: City) -> float:
        return round(city.weight * self.priority, 9) if city.id in self.priority_cities else city.weight

    def done_at(self, city: City) -> int:
        """Returns the exams already paid for in the city, or 0 where that is unknown."""
        return city.done or 0

    def spare_at(self, scenario: Scenario, city: City) -> int:
        """Returns the exams that the city's installed units may add."""
        done = self.done_at(city)
        spare = max(0, scenario.capacity_at(city) * city.units - done) if self.buys_extra_exams else 0
        return spare if self.max_rise is None else min(spare, math.floor(exact(self.max_rise) * done))
