"""A plan of fixed units: where they stand, who goes where, and how much of that is proven."""

from dataclasses import dataclass, field

from pam_core.model.answer import NOT_SAVED, Answer, Assignment, Diagnosis, Status, StopReason
from pam_core.model.scenario import Scenario
from pam_core.text import Text


@dataclass(frozen=True, kw_only=True, repr=False)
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
    failure: Text | None = field(default=None, metadata=NOT_SAVED)

    def _figures(self) -> dict[str, float | None]:
        return {
            "objective": self.objective,
            "units": sum(self.units.values()),
            "hosts": len(self.units),
            "exams": sum(trip.exams for trip in self.assignments),
            f"longest trip ({self.scenario.measure.value})": self.max_distance,
        }
