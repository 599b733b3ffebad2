"""A yearly budget: the money, the prices, and what it may be spent on. docs/budget.md defines each."""

from dataclasses import asdict, dataclass, fields
from enum import StrEnum
from typing import Any

from pam_core.model.instance import City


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
            object.__setattr__(self, "cities", tuple(sorted(set(ids))))


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Money is in reais, and everything is for one year."""

    amount: float = 0.0
    exam_price: float = 45.0
    unit_cost: float = 300_000.0
    truck_price: float = 300.0
    truck_least: int = 600
    """A stop is paid for at least this many exams."""
    transport_radius: float | None = None
    """In km, whatever the scenario's measure. None pays for no transport."""
    transport_price: float = 0.099
    """For each km driven, there and back."""
    no_extra_exams: bool = False
    """Installed units do no more than today. A new unit's exams are still paid for."""
    no_new_units: bool = False
    no_trucks: bool = False
    max_rise: float | None = None
    """Installed units do at most this share more than they did: 0.5 is half as much again."""
    least_use: float = 0.0
    """Share of its capacity that a new unit must use, once the installed units of its city are full."""
    least_coverage: float = 0.0
    """Share of its need that every health region must get."""
    priority: float = 1.0
    """What an exam in `priority_cities` is worth, against 1 elsewhere."""
    priority_cities: frozenset[str] = frozenset()
    limits: tuple[Limit, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "priority_cities", frozenset(self.priority_cities))
        limits = (limit if isinstance(limit, Limit) else Limit(**limit) for limit in self.limits)
        object.__setattr__(self, "limits", tuple(limits))

    def weight_of(self, city: City) -> float:
        return city.weight * (self.priority if city.id in self.priority_cities else 1.0)

    def to_dict(self) -> dict[str, Any]:
        """JSON-ready; `Budget(**values)` reads it back."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return values | {
            "priority_cities": sorted(self.priority_cities),
            "limits": [asdict(limit) | {"kind": limit.kind.value} for limit in self.limits],
        }
