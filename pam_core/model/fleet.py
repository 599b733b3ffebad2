"""The trucks: where they are based, how they work, and how far they may drive."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Self

from pam_core.model.instance import MAX_COUNT, MAX_TRIP, City
from pam_core.model.kinds import CityCounts, Day, Number, OneOf, Share, Switch
from pam_core.model.money import exact
from pam_core.model.scenario import Scenario
from pam_core.model.settings import setting
from pam_core.model.worth import Worth, is_recommended
from pam_core.text import Text

MAX_TRUCKS = 1_000
MAX_DAYS = 1_000_000
_MAX_STAY, _KM_PER_DAY = 22, 400.0
"""What the recommended calendar takes where the setting is left empty."""
_SAO_PAULO = Text("São Paulo's programme, from the press.", "Programa de São Paulo, segundo a imprensa.")
_ASSUMED = Text("Our assumption.", "Premissa nossa.")
_NO_LIMIT = Text("no limit", "sem limite")


class Origin(StrEnum):
    """Where the trucks' demand comes from."""

    TODAY = "today"
    PLAN = "plan"
    BUDGET = "budget"


ORIGINS = {
    Origin.TODAY: Text(
        "what today's units could not do within the radius",
        "o que os mamógrafos de hoje não conseguiriam fazer no raio",
    ),
    Origin.PLAN: Text("what the chosen plan leaves unserved", "o que o plano escolhido deixa sem atendimento"),
    Origin.BUDGET: Text("the truck exams of the budget plan", "a parte das carretas no plano do orçamento"),
}


@dataclass(frozen=True, kw_only=True)
class Fleet(Worth):
    """The trucks, their bases and their working year. Give it to `plan_trucks`, which sets what is handed over."""

    key = "fleet"

    fewest_trucks: bool = setting(
        False,
        Switch(),
        Text("How few trucks would serve everyone?", "Quantas carretas bastam para atender todas?"),
        group="fleet",
        help=Text("PAM finds the number and suggests the bases.", "O PAM calcula o número e sugere as bases."),
    )
    bases: tuple[tuple[str, int], ...] = setting(
        (),
        CityCounts(MAX_TRUCKS),
        Text("Bases and their trucks", "Bases e suas carretas"),
        group="fleet",
        flag="--base",
        when=lambda fleet: not fleet.fewest_trucks,
        per_area=True,
    )
    start: date | None = setting(
        None,
        Day(),
        Text("Start date", "Data de início"),
        group="fleet",
        empty=Text("the first of next month", "o dia 1º do mês que vem"),
        display_only=True,
    )
    exams_per_day: int = setting(
        50,
        Number(1, MAX_COUNT, whole=True),
        Text("Exams a day", "Exames por dia"),
        group="assumptions",
        source=_SAO_PAULO,
    )
    days: int = setting(
        240,
        Number(0, MAX_DAYS, whole=True),
        Text("Working days a year", "Dias de trabalho por ano"),
        group="assumptions",
        source=_ASSUMED,
    )
    min_stay: int = setting(
        12,
        Number(0, MAX_DAYS, whole=True),
        Text("Minimum stay (working days)", "Permanência mínima (dias úteis)"),
        group="assumptions",
        source=_SAO_PAULO,
    )
    max_stay: int | None = setting(
        None,
        Number(1, MAX_DAYS, whole=True),
        Text("Maximum stay (working days)", "Permanência máxima (dias úteis)"),
        group="assumptions",
        empty=_NO_LIMIT,
        help=Text(
            "It is 22 in a recommended plan. With no limit, a truck may spend its year where the demand is densest.",
            "É de 22 no plano recomendado. Sem limite, a carreta pode passar o ano onde a demanda é mais densa.",
        ),
        source=Text("The federal trucks stay 30 calendar days.", "As carretas federais ficam 30 dias corridos."),
        suggested=_MAX_STAY,
    )
    min_use: float = setting(
        0.0,
        Share(),
        Text("Share of a minimum stay that a stop must fill", "Parte da permanência mínima que a parada deve ocupar"),
        group="assumptions",
        when=is_recommended,
        source=Text(
            "Our assumption: 300 exams, at 12 days of 50. Without it, spare days go to stops for a few dozen women.",
            "Premissa nossa: 300 exames, com 12 dias de 50. Sem ela, os dias livres viram paradas para poucas dezenas "
            "de mulheres.",
        ),
        suggested=0.5,
    )
    to_larger_towns: bool = setting(
        False,
        Switch(),
        Text("Trips only to larger towns", "Viagem só a cidade maior"),
        group="assumptions",
        when=is_recommended,
        help=Text(
            "No woman travels to a town smaller than hers, unless no truck may stop in hers.",
            "Nenhuma mulher viaja a uma cidade menor que a dela, a não ser que a carreta não possa parar na dela.",
        ),
        source=Text(
            "Our assumption. Without it, trucks stay in the villages around a large town, for that town's women.",
            "Premissa nossa. Sem ela, as carretas ficam nos povoados em volta de uma cidade grande, para atender as "
            "mulheres desta.",
        ),
        suggested=True,
    )
    move_days: int = setting(
        1,
        Number(0, MAX_DAYS, whole=True),
        Text("Days for each move", "Dias para cada deslocamento"),
        group="assumptions",
        help=Text(
            "To pack up, drive and set up, even between a base and a stop in the same town.",
            "Para desmontar, viajar e montar, mesmo entre a base e uma parada na mesma cidade.",
        ),
        source=_ASSUMED,
    )
    km_per_day: float | None = setting(
        None,
        Number(1, MAX_TRIP),
        Text("Km that a truck drives in a day", "Km que a carreta roda por dia"),
        group="assumptions",
        empty=_NO_LIMIT,
        help=Text(
            "A move takes a day for each such stretch begun, and at least the days for each move. It is 400 in a "
            "recommended plan.",
            "O deslocamento leva um dia por trecho desses iniciado, e no mínimo os dias de cada deslocamento. São 400 "
            "no plano recomendado.",
        ),
        source=_ASSUMED,
        suggested=_KM_PER_DAY,
    )
    max_leg: float | None = setting(
        None,
        Number(0, MAX_TRIP),
        Text("Maximum drive between stops (km)", "Distância máxima entre paradas (km)"),
        group="sidebar",
        empty=_NO_LIMIT,
        help=Text(
            "To go farther, a truck stops on the way, for the minimum stay. A recommended plan has no empty stop.",
            "Para ir mais longe, a carreta para no caminho e cumpre a permanência mínima. O plano recomendado não tem "
            "parada vazia.",
        ),
    )
    max_km: float | None = setting(
        None,
        Number(0, MAX_COUNT),
        Text("Maximum km for the whole fleet", "Máximo de km de toda a frota"),
        group="sidebar",
        empty=_NO_LIMIT,
    )
    no_return: bool = setting(
        False,
        Switch(),
        Text("Trucks need not return to base", "As carretas não precisam voltar à base"),
        group="sidebar",
    )
    stop_anywhere: bool = setting(
        False,
        Switch(),
        Text("Trucks may stop where no unit may be installed", "As carretas podem parar onde não se instala mamógrafo"),
        group="sidebar",
        help=Text(
            "As in a budget plan: only barred cities get no truck. When off, the minimum population, the allowed hosts "
            "and the candidates hold for stops too.",
            "Como no plano do orçamento: só as sedes proibidas ficam sem carreta. Desligado, a população mínima, a "
            "lista de sedes e as candidatas valem também para as paradas.",
        ),
        per_area=True,
    )
    origin: Origin = setting(Origin.TODAY, OneOf(ORIGINS), Text("Demand", "Demanda"), flag=None, per_area=True)
    demand: tuple[tuple[str, int], ...] = setting(
        (), CityCounts(), Text("Exams by city", "Exames por cidade"), flag=None, per_area=True
    )
    """Handed over by another question, unless the origin is today's network."""
    stops: tuple[tuple[str, int], ...] = setting(
        (), CityCounts(), Text("Exams by stop", "Exames por parada"), flag=None, per_area=True
    )
    """A recommended budget's stops, and the exams that it pays for at each. Trucks then stop nowhere else."""
    transport_radius: float | None = setting(
        None, Number(0, MAX_TRIP), Text("Paid transport", "Transporte pago"), flag=None, per_area=True
    )
    """How far that budget pays to carry women to its stops."""

    @property
    def trucks(self) -> int:
        return sum(count for _, count in self.bases)

    @property
    def longest_stay(self) -> int | None:
        return max(_MAX_STAY, self.min_stay) if self.recommended and self.max_stay is None else self.max_stay

    @property
    def daily_km(self) -> float | None:
        return _KM_PER_DAY if self.recommended and self.km_per_day is None else self.km_per_day

    @property
    def least_exams(self) -> int:
        """Of a stop that is not pinned. A budget has decided already that its stops are worth making."""
        if not self.recommended:
            return 0
        return 1 if self.stops else max(1, math.ceil(exact(self.min_use) * self.min_stay * self.exams_per_day))

    def in_force(self) -> Self:
        """Returns a copy to show, with what the recommended calendar takes for each empty setting."""
        return replace(self, max_stay=self.longest_stay, km_per_day=self.daily_km)

    def may_stop(self, scenario: Scenario, city: City) -> bool:
        if self.stops and city.id not in dict(self.stops):
            return False
        return city.id not in scenario.barred if self.stop_anywhere else scenario.may_receive(city)

    def sent_to(self, origin: Origin, demand: Mapping[str, int]) -> Self:
        """Returns a copy with another answer's demand. A budget buys stops anywhere, so its trucks may stop there."""
        sent = replace(self, origin=origin, demand=tuple(demand.items()), stop_anywhere=origin == Origin.BUDGET)
        return replace(sent, stops=(), transport_radius=None)

    @property
    def first_day(self) -> date:
        today = date.today()
        return self.start or date(today.year + today.month // 12, today.month % 12 + 1, 1)
