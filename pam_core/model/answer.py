"""What the answers to all questions share: a status, trips, a diagnosis, a saved form and a short display."""

from collections.abc import Iterator
from dataclasses import Field, dataclass, field, fields, is_dataclass, replace
from enum import StrEnum
from html import escape
from typing import Any, Self

from pam_core.errors import SolverError
from pam_core.model.scenario import Scenario
from pam_core.model.settings import Settings
from pam_core.text import Text, number

NOT_SAVED = {"saved": False}
"""Marks a field that is about one run on one computer, so that neither JSON nor a study carries it."""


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
    """A change that gives a plan: `dataclasses.replace(scenario, **fix.changes)`. Values are JSON-ready."""

    label: Text
    changes: dict[str, Any]
    start: Any = field(default=None, compare=False, repr=False, metadata=NOT_SAVED)
    """The answer found for the changed question, if any. Pass it as `start`, and the search cannot miss it."""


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
    """The base class of a Plan, an Investment and a Calendar."""

    scenario: Scenario
    status: Status
    stop_reason: StopReason
    objective: float | None
    bound: float | None
    seconds: float
    diagnosis: Diagnosis | None = None
    failure: Text | None
    """What failed while it was solved."""

    @property
    def may_improve(self) -> bool:
        """Whether a further search could find a better answer."""
        return self.status in (Status.FEASIBLE, Status.UNKNOWN)

    def as_stopped(self) -> Self:
        """The answer of a search that is still running, as it would be if that were stopped now."""
        if self.stop_reason != StopReason.RUNNING:
            return self
        return self.amended(stop_reason=StopReason.STOPPED)

    def amended(self, **changes: Any) -> Self:
        return replace(self, **changes)  # type: ignore[type-var]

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

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as the commands print them with `--json`."""
        plain: dict[str, Any] = _plain(self)
        return plain | {"gap": self.gap}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """The reverse of `to_dict`. Run `check_plan` on the result before trusting it."""
        readers = {
            "scenario": lambda rules: Scenario(**rules),
            "status": Status,
            "stop_reason": StopReason,
            "assignments": lambda trips: tuple(Assignment(**trip) for trip in trips),
            "diagnosis": lambda diagnosis: Diagnosis.from_dict(diagnosis) if diagnosis else None,
            **cls._readers(),
        }
        saved = {entry.name: values[entry.name] for entry in _saved_fields(cls)}
        return cls(**saved | {name: read(saved[name]) for name, read in readers.items() if name in saved})

    @classmethod
    def _readers(cls) -> dict[str, Any]:
        """For each further field that is not a plain value, the function that reads it back."""
        return {}

    def _figures(self) -> dict[str, float | None]:
        """What its short display shows beside the status and the gap."""
        raise NotImplementedError

    def _shown(self) -> Iterator[tuple[str, str]]:
        yield "status", self.status.value
        if self.found:
            yield from ((name, number(value, "en")) for name, value in self._figures().items() if value is not None)
        if self.status == Status.FEASIBLE and self.gap is not None:
            yield "gap", f"{self.gap:.2%}"
        if self.diagnosis:
            yield "reason", self.diagnosis.reason.en
        if self.failure:
            yield "failure", self.failure.en

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {'; '.join(f'{name}: {value}' for name, value in self._shown())}>"

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in self._shown())
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"


def _saved_fields(record: Any) -> list[Field]:
    return [entry for entry in fields(record) if entry.metadata != NOT_SAVED]


def _plain(value: Any) -> Any:
    if isinstance(value, Settings):
        return value.to_dict()
    if is_dataclass(value):
        return {entry.name: _plain(getattr(value, entry.name)) for entry in _saved_fields(value)}
    if isinstance(value, dict):
        return dict(value)
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return value.value if isinstance(value, StrEnum) else value
