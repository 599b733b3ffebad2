"""Sensitivity analysis ("Would it survive?"): the same question under other capacities, needs, distances and prices."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from pam_core.model import Formulation, Status
from pam_core.questions.defending.solved import TIE, Purchase, Solved, WhatIf
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.text import Text

_SHIFTS = (
    (Text("Need 20% up", "Necessidade 20% maior"), WhatIf(need=1.2)),
    (Text("Need 20% down", "Necessidade 20% menor"), WhatIf(need=0.8)),
    (Text("Distances 10% up", "Distâncias 10% maiores"), WhatIf(distances=1.1)),
    (Text("Distances 10% down", "Distâncias 10% menores"), WhatIf(distances=0.9)),
    (Text("Prices 25% up", "Preços 25% maiores"), WhatIf(prices=1.25)),
    (Text("Prices 25% down", "Preços 25% menores"), WhatIf(prices=0.75)),
)


@dataclass(frozen=True)
class Metrics:
    """An answer's figures without its instance, which in a variant may hold its own matrix of distances."""

    status: Status
    objective: float
    need: int
    exams: int
    travel: float
    purchases: Mapping[Purchase, int]
    mean_trip: float | None
    is_close: bool

    @classmethod
    def of(cls, answer: Solved) -> "Metrics":
        need = sum(map(answer.scenario.demand_of, answer.instance.cities))
        figures = answer.objective, need, answer.exams, answer.travel
        return cls(answer.result.status, *figures, answer.purchases, answer.mean_trip, answer.is_close)

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)


@dataclass(frozen=True)
class Variant:
    label: Text
    best: Metrics
    """The best plan under the changed assumption."""
    kept: Metrics
    """The result with the units fixed where the plan puts them."""
    gain: float = 0.0
    """How much better `best` is at the goal; 0 in a tie."""
    saving: float = 0.0
    """In a tie, the reais that it saves, or else the travel; 0 if that is a tie too."""


@dataclass(frozen=True)
class Sensitivity:
    variants: tuple[Variant, ...]

    @property
    def with_a_plan(self) -> list[Variant]:
        return [variant for variant in self.variants if variant.best.found]

    def firm(self, item: Purchase, planned: int) -> int:
        """How much of a purchase is made in every variant that has a plan."""
        return min((min(planned, variant.best.purchases.get(item, 0)) for variant in self.with_a_plan), default=0)


def changes_to_try(answer: Solved) -> list[tuple[Text, WhatIf]]:
    shifts = ((label, change) for label, change in _SHIFTS if answer.has_prices or change.prices == 1)
    return [*answer.other_assumptions(), *shifts]


def sensitivity(answer: Solved, time_budget: TimeBudget) -> Sensitivity:
    asked, variants = changes_to_try(answer), []
    for index, (label, change) in enumerate(asked):
        # With its units fixed a question is nearly always easy, so that solve counts for half.
        time_budget.expect((len(asked) - index) * 3 // 2 + 1)
        best = time_budget.ask(label, answer, change)
        kept = best
        if best.result.status != Status.INFEASIBLE and not (best.found and answer.same_sites(best)):
            kept = time_budget.ask(label, answer, replace(change, fixed_units=True))
        variants.append(_variant(label, best, kept))
    return Sensitivity(tuple(variants))


def _variant(label: Text, best: Solved, kept: Solved) -> Variant:
    """The plan's own units win a tie, so that no purchase is dropped for a difference too small to show."""
    gain, saving = _advantage(best, kept) if best.found and kept.found else (0.0, 0.0)
    if gain or saving or not kept.found:
        return Variant(label, Metrics.of(best), Metrics.of(kept), gain, saving)
    status = best.result.status if best.found else Status.FEASIBLE
    return Variant(label, replace(Metrics.of(kept), status=status, is_close=best.is_close), Metrics.of(kept))


def _advantage(best: Solved, kept: Solved) -> tuple[float, float]:
    """Returns the gain in the objective or, in a tie, the saving in its tie-break: money or travel."""
    gain = kept.loss_against(best)
    scale = Metrics.of(kept).need if kept.formulation == Formulation.MAX_COVERAGE else kept.objective
    if gain > TIE * scale:
        return gain, 0.0
    if gain < -1e-6 or kept.formulation not in (Formulation.MAX_COVERAGE, Formulation.MINIMAX):
        return 0.0, 0.0
    ours, theirs = ((each.cost or 0.0) if each.has_prices else each.travel for each in (kept, best))
    return 0.0, ours - theirs if ours - theirs > TIE * ours else 0.0
