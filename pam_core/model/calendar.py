"""The trucks' answer: each one's stops in order, whom they serve, and how much of that is proven."""

from dataclasses import dataclass, field, replace
from typing import Any

from pam_core.model.answer import NOT_SAVED, Answer, Status, StopReason
from pam_core.model.fleet import Fleet
from pam_core.model.scenario import Scenario
from pam_core.text import Text


@dataclass(frozen=True)
class Demand:
    """What the trucks are sent to do."""

    exams: dict[str, int]
    """By home city; only the cities that have some."""
    origin: Text
    """Completes "The demand is …"."""
    screened: dict[str, int] = field(default_factory=dict)
    """In a recommended calendar: the exams that each city's women get without the trucks, if any."""

    @property
    def total(self) -> int:
        return sum(self.exams.values())


@dataclass(frozen=True)
class Stop:
    city: str
    days: int
    serves: dict[str, int]
    """Exams by home city; empty at a stop that only bridges a long leg, or is pinned."""

    @property
    def exams(self) -> int:
        return sum(self.serves.values())


@dataclass(frozen=True)
class Route:
    """One truck's year. `days` counts its stays and its moves."""

    base: str
    km: float
    days: int
    stops: tuple[Stop, ...]

    @property
    def exams(self) -> int:
        return sum(stop.exams for stop in self.stops)


@dataclass(frozen=True, kw_only=True, repr=False)
class Calendar(Answer):
    """Figures that do not exist are None. It is optimal only when its objective and all its tie-breaks are proven."""

    scenario: Scenario
    fleet: Fleet
    demand: Demand
    status: Status
    stop_reason: StopReason = StopReason.FINISHED
    objective: float | None = None
    """Exams served. In a recommended calendar, their value: their worth less the cost of the women's travel."""
    bound: float | None = None
    """No calendar has a higher objective; with `fewest_trucks`, none with as many exams and as few trucks."""
    exams_bound: int | None = None
    """With `fewest_trucks`: no fleet does more exams."""
    km: float | None = None
    trucks_bound: int | None = None
    """With `fewest_trucks`: a lower bound on the trucks that serve as many exams, wherever they are based."""
    seconds: float = 0.0
    routes: tuple[Route, ...] = ()
    """Only the trucks that leave their base."""
    failure: Text | None = field(default=None, metadata=NOT_SAVED)

    @property
    def exams(self) -> int:
        return sum(route.exams for route in self.routes)

    def answers(self, scenario: Scenario, fleet: Fleet) -> bool:
        """Whether it was solved for these settings. The start date is ignored, since it changes no route."""
        return self.scenario == scenario and replace(self.fleet, start=fleet.start) == fleet

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"exams": self.exams if self.found else None, "trucks": len(self.routes)}

    def _figures(self) -> dict[str, float | None]:
        return {"exams": self.exams, "demand": self.demand.total, "trucks": len(self.routes), "km": self.km}
