"""The answer to a budget: what to buy where, who is then served, and how much of that is proven."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from pam_core.model.answer import NOT_SAVED, Answer, Assignment, Diagnosis, Status, StopReason
from pam_core.model.budget import Budget
from pam_core.model.instance import City
from pam_core.model.scenario import Scenario
from pam_core.model.spending import Spending
from pam_core.text import Text


class Criterion(StrEnum):
    """The lexicographic objectives, in order. Each only breaks the ties that the earlier ones leave."""

    EXAMS = "exams"
    """The objective. A recommended plan has only this one and cost."""
    COST = "cost"
    WORST_REGION = "worst-region"
    """Proven means that no plan lifts it by a whole exam."""
    TRAVEL = "travel"
    SPREAD = "spread"
    """Coverage as even as can be over the regions. Never proven."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Investment(Answer):
    """Figures that do not exist are None. The purchases list only the cities that have some."""

    scenario: Scenario
    budget: Budget
    status: Status
    """Optimal means that no plan has a higher objective. `proven` also lists the tie-breaks that are proven."""
    stop_reason: StopReason = StopReason.FINISHED
    objective: float | None = None
    """Exams served, today's included, each counted by its city's weight.

    In a recommended plan: the worth of the added exams, less their travel, and less cost ÷ `most_per_exam`.
    """
    bound: float | None = None
    proven: tuple[Criterion, ...] = ()
    cost: float | None = None
    """Reais a year, to the centavo."""
    exams_today: int | None = None
    """The most that today's exams can serve within the radius; in a recommended plan, the need that they do meet."""
    resident_exams: dict[str, int] = field(default_factory=dict)
    """In a recommended plan: the exams that each city's women get today, real or estimated."""
    new_units: dict[str, int] = field(default_factory=dict)
    extra_exams: dict[str, int] = field(default_factory=dict)
    """At the tariff, at installed and new units alike."""
    contracted_exams: dict[str, int] = field(default_factory=dict)
    truck_exams: dict[str, int] = field(default_factory=dict)
    """The exams paid for. A stop of the minimum size may serve fewer."""
    assignments: tuple[Assignment, ...] = ()
    """Every exam served; in a recommended plan, only the added ones. Trips beyond the radius are paid for."""
    seconds: float = 0.0
    diagnosis: Diagnosis | None = None
    """The `changes` of its fixes are fields of the budget."""
    failure: Text | None = field(default=None, metadata=NOT_SAVED)

    @property
    def exams(self) -> int:
        """Exams served, today's included."""
        kept = (self.exams_today or 0) if self.budget.recommended else 0
        return kept + sum(trip.exams for trip in self.assignments)

    def kept_for(self, city: City) -> int:
        """Returns the city's need that is met today and that no assignment lists."""
        return min(self.resident_exams.get(city.id, 0), self.scenario.demand_of(city))

    def bought(self, kind: Spending) -> dict[str, int]:
        """Returns the count at each city, for one of PURCHASES."""
        counts: dict[str, int] = getattr(self, kind.value)
        return counts

    @property
    def progress(self) -> tuple[object, ...]:
        """Changes when a page that follows the search has something new to show."""
        return self.cost, round(self.gap or 0, 3), self.assignments

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"exams": self.exams if self.found else None}

    def _figures(self) -> dict[str, float | None]:
        bought = {"cost (R$)": self.cost, "new units": sum(self.new_units.values())}
        return {"exams": self.exams, "exams today": self.exams_today, **bought}
