"""The answer to a budget: what to buy where, who is then served, and how much of that is proven."""

from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from typing import Any

from pam_core.model.budget import Budget
from pam_core.model.plan import Answer, Assignment, Diagnosis, Status, StopReason
from pam_core.model.scenario import Scenario
from pam_core.text import Text


class Criterion(StrEnum):
    """What makes one plan better than another; each only decides among plans that tie in those before it."""

    EXAMS = "exams"
    COST = "cost"
    WORST_REGION = "worst-region"
    """Proven means that no plan lifts it by a whole exam."""
    TRAVEL = "travel"
    SPREAD = "spread"
    """Coverage as even as can be over the regions. Never proven."""


@dataclass(frozen=True, kw_only=True)
class Investment(Answer):
    """Figures that do not exist are None. The purchases list only the cities that have some."""

    scenario: Scenario
    budget: Budget
    status: Status
    """Optimal means that no plan has a higher objective; `proven` tells of the ties."""
    stop_reason: StopReason = StopReason.FINISHED
    objective: float | None = None
    """Exams served, today's included, each counted by its city's weight."""
    bound: float | None = None
    proven: tuple[Criterion, ...] = ()
    cost: float | None = None
    """Reais a year, to the centavo."""
    exams_today: int | None = None
    """The most that the exams already paid for can serve within the radius."""
    new_units: dict[str, int] = field(default_factory=dict)
    extra_exams: dict[str, int] = field(default_factory=dict)
    """At installed and new units alike."""
    truck_exams: dict[str, int] = field(default_factory=dict)
    """Paid for: a stop at its least size may serve fewer."""
    assignments: tuple[Assignment, ...] = ()
    """Every exam served, today's included. Trips beyond the radius are paid for."""
    seconds: float = 0.0
    diagnosis: Diagnosis | None = None
    """The `changes` of its fixes are fields of the budget."""
    failure: Text | None = None

    @property
    def exams(self) -> int:
        return sum(trip.exams for trip in self.assignments)

    @property
    def progress(self) -> tuple[object, ...]:
        """Changes when a page that follows the search has something new to show."""
        return self.cost, round(self.gap or 0, 3), self.assignments

    def to_dict(self) -> dict[str, Any]:
        """What `pam invest --json` prints."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.name != "failure"}
        return values | {
            "scenario": self.scenario.to_dict(),
            "budget": self.budget.to_dict(),
            "status": self.status.value,
            "stop_reason": self.stop_reason.value,
            "proven": [criterion.value for criterion in self.proven],
            "exams": self.exams if self.found else None,
            "gap": self.gap,
            "new_units": dict(self.new_units),
            "extra_exams": dict(self.extra_exams),
            "truck_exams": dict(self.truck_exams),
            "assignments": [asdict(assignment) for assignment in self.assignments],
            "diagnosis": asdict(self.diagnosis) if self.diagnosis else None,
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Investment":
        """The reverse of `to_dict`. Run `check_investment` on the result before trusting it."""
        plain = {entry.name: values[entry.name] for entry in fields(cls) if entry.name != "failure"}
        return cls(
            **plain
            | {
                "scenario": Scenario(**values["scenario"]),
                "budget": Budget(**values["budget"]),
                "status": Status(values["status"]),
                "stop_reason": StopReason(values["stop_reason"]),
                "proven": tuple(map(Criterion, values["proven"])),
                "assignments": tuple(Assignment(**assignment) for assignment in values["assignments"]),
                "diagnosis": Diagnosis.from_dict(values["diagnosis"]) if values["diagnosis"] else None,
            }
        )
