"""What the search is asked, and what it reports."""

from dataclasses import dataclass

from pam_core.model.investment import Criterion
from pam_core.model.scenario import Solver
from pam_core.questions.budget.optimising.solution import Solution


@dataclass(frozen=True)
class Goal:
    criteria: tuple[Criterion, ...]
    solver: Solver
    seed: int
    tolerance: float = 0.0
    """The search for purchases may end this close to the bound."""
    least_exams: int = 0


@dataclass(frozen=True)
class Progress:
    solution: Solution | None = None
    bound: float | None = None
    """No plan has a lower loss by the first criterion."""
    proven: tuple[Criterion, ...] = ()
    infeasible: bool = False
