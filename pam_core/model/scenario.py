"""The question asked of an instance, its rules, and how long to look for the answer."""

import math
from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Any

from pam_core.errors import InputError
from pam_core.model.instance import MAX_COUNT, MAX_TRIP, City, Instance, Measure, is_within
from pam_core.text import Text, listing, text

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
        """False where a village's trip weighs as much as a big city's."""
        return self not in (Formulation.DISTANCE, Formulation.DISTANCE_SOFT)


class Solver(StrEnum):
    AUTO = "auto"
    CBC = "cbc"
    HIGHS = "highs"


# field: label, least, most, whole number
_RANGES: dict[str, tuple[Text, float, float, bool]] = {
    "units": (Text("Number of units", "Número de mamógrafos"), 0, MAX_UNITS, True),
    "capacity": (Text("Capacity", "Capacidade"), 1, MAX_COUNT, True),
    "radius": (Text("Radius", "Raio"), 0, MAX_TRIP, False),
    "max_units_per_city": (Text("Most units per city", "Máximo de mamógrafos por cidade"), 1, MAX_UNITS, True),
    "max_moves": (Text("Units that may move", "Mamógrafos que podem mudar"), 0, MAX_UNITS, True),
    "min_host_population": (Text("Least population of a host", "População mínima de uma sede"), 0, MAX_COUNT, True),
    "output_share": (Text("Real output", "Produção real"), 0.01, 1, False),
    "sus_share": (Text("Share of women who depend on SUS", "Parcela de mulheres que depende do SUS"), 0.01, 1, False),
    "time_limit": (Text("Time limit", "Tempo limite"), 0.01, 604_800, False),
    "seed": (Text("Seed", "Semente"), 0, 2**31 - 1, True),
}
_OPTIONAL = {"units", "max_units_per_city"}


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The defaults are the paper's models exactly; docs/models.md defines each rule."""

    formulation: Formulation = Formulation.TRAVEL
    units: int | None = None
    """The total, installed ones included. None with `keep_existing` means just those installed."""
    capacity: int = CAPACITY_2015
    radius: float = 60.0
    measure: Measure = Measure.KM
    max_units_per_city: int | None = None
    split_demand: bool = False
    keep_existing: bool = False
    max_moves: int = 0
    """With `keep_existing`: how many installed units may change city."""
    allowed_hosts: frozenset[str] | None = None
    min_host_population: int = 0
    pinned: frozenset[str] = frozenset()
    barred: frozenset[str] = frozenset()
    within_region: bool = False
    host_serves_itself: bool = False
    output_share: float = 1.0
    sus_share: float = 1.0
    solver: Solver = Solver.AUTO
    time_limit: float = 60.0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, kind in (("formulation", Formulation), ("measure", Measure), ("solver", Solver)):
            self._keep_choice(name, kind)
        for name in _RANGES:
            if getattr(self, name) is not None or name not in _OPTIONAL:
                self._keep_number(name)
        for name in ("allowed_hosts", "pinned", "barred"):
            ids = getattr(self, name)
            if ids is not None:
                object.__setattr__(self, name, frozenset([ids] if isinstance(ids, str) else map(str, ids)))

    def _keep_choice(self, name: str, kind: type[StrEnum]) -> None:
        value = str(getattr(self, name))
        if value not in list(kind):
            raise InputError(
                text(
                    "Unknown {name}: {value}. The choices are {choices}.",
                    "Valor desconhecido para {name}: {value}. As opções são {choices}.",
                    name=name,
                    value=value,
                    choices=listing(kind),
                )
            )
        object.__setattr__(self, name, kind(value))

    def _keep_number(self, name: str) -> None:
        label, least, most, whole = _RANGES[name]
        value = getattr(self, name)
        if not is_within(value, least, most, whole=whole):
            raise InputError(
                text(
                    "{label} must be {kind} from {least} to {most}, not {value}.",
                    "{label}: use {kind} de {least} a {most}, e não {value}.",
                    label=label,
                    kind=Text("a whole number", "um número inteiro") if whole else Text("a number", "um número"),
                    least=least,
                    most=most,
                    value=str(value),
                )
            )
        object.__setattr__(self, name, int(value) if whole else float(value))

    def demand_of(self, city: City) -> int:
        """Exams to plan for, to the nearest one."""
        share = self.sus_share if city.sus_share is None else city.sus_share
        return math.floor(city.demand * share + 0.5 + 1e-9)

    def capacity_at(self, city: City) -> int:
        """Whole exams that one unit really does there."""
        nominal = self.capacity if city.capacity is None else city.capacity
        return math.floor(nominal * self.output_share + 1e-9)

    def total_units(self, instance: Instance) -> int | None:
        """The units to place; None where their number is the question."""
        if self.formulation == Formulation.FEWEST_UNITS:
            return None
        if self.units is not None:
            return self.units
        if self.keep_existing:
            return instance.installed_units
        raise InputError(
            text(
                "Say how many units there are, or ask for the fewest units.",
                "Informe quantos mamógrafos há, ou peça o menor número de mamógrafos.",
            )
        )

    def to_dict(self) -> dict[str, Any]:
        """JSON-ready; `Scenario(**values)` reads it back."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        for name, value in values.items():
            if isinstance(value, frozenset):
                values[name] = sorted(value)
            elif isinstance(value, StrEnum):
                values[name] = value.value
        return values
