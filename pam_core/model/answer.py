"""What the answers to all questions share: a status, trips, a diagnosis, a saved form and a short display."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import Field, dataclass, field, fields, is_dataclass, replace
from enum import StrEnum
from html import escape
from types import UnionType
from typing import Any, Self, TypeVar, get_args, get_origin

from pam_core.errors import SolverError
from pam_core.model.scenario import Scenario
from pam_core.model.settings import Settings
from pam_core.text import Text, number

KeyT = TypeVar("KeyT")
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


def tally(counts: Iterable[tuple[KeyT, int]]) -> Counter[KeyT]:
    """Adds up the counts of each key, such as the exams of each site."""
    totals: Counter[KeyT] = Counter()
    for key, count in counts:
        totals[key] += count
    return totals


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
        return _read(cls, values)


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
        """Whether a failure left it unproven. Other work must not build on such an answer."""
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
        return _plain(self) | {"gap": self.gap}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """The reverse of `to_dict`. Run `check_plan` on the result before trusting it."""
        known = (entry for entry in _saved_fields(cls) if entry.name in values)  # An older release saved fewer.
        return cls(**{entry.name: _read(entry.type, values[entry.name]) for entry in known})

    def _figures(self) -> dict[str, float | None]:
        """Returns the figures that its `repr` shows beside the status and the gap."""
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


def _read(kind: Any, value: Any) -> Any:
    """The reverse of `_plain`, for a field that is declared as `kind`."""
    if isinstance(kind, UnionType):  # X | None
        return None if value is None else _read(get_args(kind)[0], value)
    if container := get_origin(kind):
        return dict(value) if container is dict else tuple(_read(get_args(kind)[0], each) for each in value)
    if issubclass(kind, Settings):
        return kind(**value)
    if isinstance(kind, type) and is_dataclass(kind):
        types = {entry.name: entry.type for entry in _saved_fields(kind)}
        return kind(**{name: _read(types[name], each) for name, each in value.items()})
    return kind(value) if issubclass(kind, StrEnum) else value
