"""Would it survive? The same question under other capacities, needs, distances and prices."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from pam_core.model.plan import Status
from pam_core.model.scenario import CAPACITY_2012, CAPACITY_2015, Formulation
from pam_core.questions.defending.proposal import Change, Item, Proposal
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.text import Text, text

TIE = 0.001
"""Plans closer than this share count as equal: the table shows coverage to a tenth of a percent."""
_SHIFTS = (
    (Text("Need 20% up", "Necessidade 20% maior"), Change(need=1.2)),
    (Text("Need 20% down", "Necessidade 20% menor"), Change(need=0.8)),
    (Text("Distances 10% up", "Distâncias 10% maiores"), Change(distances=1.1)),
    (Text("Distances 10% down", "Distâncias 10% menores"), Change(distances=0.9)),
    (Text("Prices 25% up", "Preços 25% maiores"), Change(prices=1.25)),
    (Text("Prices 25% down", "Preços 25% menores"), Change(prices=0.75)),
)


@dataclass(frozen=True)
class Showing:
    """An answer's figures without its instance, which for a future is a whole new table of distances."""

    status: Status
    objective: float
    need: int
    exams: int
    travel: float
    purchases: Mapping[Item, int]

    @classmethod
    def of(cls, answer: Proposal) -> "Showing":
        need = sum(map(answer.scenario.demand_of, answer.instance.cities))
        return cls(answer.result.status, answer.objective, need, answer.exams, answer.travel, answer.purchases)

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)


@dataclass(frozen=True)
class Future:
    label: Text
    best: Showing
    """The best plan for that future."""
    kept: Showing
    """That future with the units where the plan puts them."""
    gain: float = 0.0
    """How much better `best` is at the goal; 0 in a tie."""
    saving: float = 0.0
    """In a tie, the reais that it saves, or else the travel; 0 if that is a tie too."""


@dataclass(frozen=True)
class Sensitivity:
    futures: tuple[Future, ...]

    @property
    def with_a_plan(self) -> list[Future]:
        return [future for future in self.futures if future.best.found]

    def firm(self, item: Item, planned: int) -> int:
        """How much of a purchase is made in every future that has a plan."""
        return min((min(planned, future.best.purchases.get(item, 0)) for future in self.with_a_plan), default=0)


def survival(answer: Proposal, time_budget: TimeBudget) -> Sensitivity:
    asked = [
        (text("{exams} exams a unit", "{exams} exames por mamógrafo", exams=capacity), Change(capacity=capacity))
        for capacity in (CAPACITY_2015, CAPACITY_2012)
        if capacity != answer.scenario.capacity
    ] + [(label, change) for label, change in _SHIFTS if answer.has_prices or change.prices == 1]
    futures = []
    for index, (label, change) in enumerate(asked):
        # With its units fixed a question is nearly always easy, so that solve counts for half.
        time_budget.expect((len(asked) - index) * 3 // 2 + 1)
        best = time_budget.ask(label, answer, change)
        kept = best
        if best.result.status != Status.INFEASIBLE and not (best.found and best.units == answer.units):
            kept = time_budget.ask(label, answer, replace(change, fixed_units=True))
        futures.append(_future(label, best, kept))
    return Sensitivity(tuple(futures))


def _future(label: Text, best: Proposal, kept: Proposal) -> Future:
    """The plan's own units win a tie, so that no purchase is dropped for a difference that she cannot see."""
    gain, saving = _advantage(best, kept) if best.found and kept.found else (0.0, 0.0)
    if gain or saving or not kept.found:
        return Future(label, Showing.of(best), Showing.of(kept), gain, saving)
    return Future(
        label, replace(Showing.of(kept), status=best.result.status if best.found else Status.FEASIBLE), Showing.of(kept)
    )


def _advantage(best: Proposal, kept: Proposal) -> tuple[float, float]:
    """At the goal, or else in what breaks its ties: money or travel, where they are part of the goal."""
    gain = kept.loss_against(best)
    scale = Showing.of(kept).need if kept.goal == Formulation.MAX_COVERAGE else kept.objective
    if gain > TIE * scale:
        return gain, 0.0
    if gain < -1e-6 or kept.goal not in (Formulation.MAX_COVERAGE, Formulation.MINIMAX):
        return 0.0, 0.0
    ours, theirs = ((each.cost or 0.0) if each.has_prices else each.travel for each in (kept, best))
    return 0.0, ours - theirs if ours - theirs > TIE * ours else 0.0
