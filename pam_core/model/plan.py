"""The answer: where the units stand, who goes where, and how much of that is proven."""

from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from typing import Any

from pam_core.errors import SolverError
from pam_core.model.scenario import Scenario
from pam_core.text import Text


class Status(StrEnum):
    OPTIMAL = "optimal"
    """Proven best; for minimax and max-coverage, in the tie-break by travel too."""
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    """Proven that no plan exists."""
    UNKNOWN = "unknown"


class StopReason(StrEnum):
    RUNNING = "running"
    FINISHED = "finished"
    TIME_LIMIT = "time-limit"
    STOPPED = "stopped"
    ENGINE_FAILED = "engine-failed"


@dataclass(frozen=True)
class Assignment:
    """Exams of one city done at one site. `distance` is in the scenario's measure."""

    city: str
    site: str
    exams: int
    distance: float
    estimated: bool = False


@dataclass(frozen=True)
class Fix:
    """A way out of having no plan: `dataclasses.replace(scenario, **fix.changes)`. Values are JSON-ready."""

    label: Text
    changes: dict[str, Any]


@dataclass(frozen=True)
class Diagnosis:
    """Why there is no plan, in a manager's terms."""

    reason: Text
    fixes: tuple[Fix, ...] = ()
    cities: tuple[str, ...] = ()
    """Ids of the cities that the reason is about."""

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Diagnosis":
        fixes = tuple(Fix(Text(**fix["label"]), dict(fix["changes"])) for fix in values["fixes"])
        return cls(Text(**values["reason"]), fixes, tuple(values["cities"]))


class Answer:
    """How far an answer of any kind is proven."""

    scenario: Scenario
    status: Status
    stop_reason: StopReason
    objective: float | None
    bound: float | None
    seconds: float
    failure: Text | None
    """What failed while it was solved. That is about one run on one computer, so studies do not keep it."""

    def to_dict(self) -> dict[str, Any]:
        raise NotImplementedError

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Any:
        raise NotImplementedError

    @property
    def is_spoiled(self) -> bool:
        """A failure left it unproven, so it would mislead whatever is built on it."""
        return self.failure is not None and self.status != Status.INFEASIBLE and self.gap != 0

    def raise_for_failure(self) -> None:
        if self.failure and self.is_spoiled:
            raise SolverError(self.failure)

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def gap(self) -> float | None:
        """How much better the best plan could be, as a share of this plan's objective."""
        if self.objective is None or self.bound is None:
            return None
        room = abs(self.objective - self.bound)
        return room / self.objective if self.objective else float(room > 0)


@dataclass(frozen=True, kw_only=True)
class Plan(Answer):
    """Figures that do not exist are None.

    Where a city's demand is split, each trip counts in `total_distance` and `total_excess` by its share of that demand.
    """

    scenario: Scenario
    status: Status
    stop_reason: StopReason = StopReason.FINISHED
    objective: float | None = None
    bound: float | None = None
    """No plan does better: a lower bound, or an upper one for max-coverage."""
    penalty: float | None = None
    """The part of the objective that is the price of trips over the radius; 0 outside models 2 and 4."""
    total_distance: float | None = None
    total_travel: float | None = None
    """Exams × distance, summed."""
    max_distance: float | None = None
    total_excess: float | None = None
    seconds: float = 0.0
    units: dict[str, int] = field(default_factory=dict)
    """Only the cities that have some."""
    assignments: tuple[Assignment, ...] = ()
    diagnosis: Diagnosis | None = None
    failure: Text | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `pam solve --json` prints."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.name != "failure"}
        return values | {
            "scenario": self.scenario.to_dict(),
            "status": self.status.value,
            "stop_reason": self.stop_reason.value,
            "gap": self.gap,
            "units": dict(self.units),
            "assignments": [asdict(assignment) for assignment in self.assignments],
            "diagnosis": asdict(self.diagnosis) if self.diagnosis else None,
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Plan":
        """The reverse of `to_dict`. Run `check_plan` on the result before trusting it."""
        plain = {entry.name: values[entry.name] for entry in fields(cls) if entry.name != "failure"}
        return cls(
            **plain
            | {
                "scenario": Scenario(**values["scenario"]),
                "status": Status(values["status"]),
                "stop_reason": StopReason(values["stop_reason"]),
                "units": dict(values["units"]),
                "assignments": tuple(Assignment(**assignment) for assignment in values["assignments"]),
                "diagnosis": Diagnosis.from_dict(values["diagnosis"]) if values["diagnosis"] else None,
            }
        )
