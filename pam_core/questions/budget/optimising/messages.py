"""The options sent to the worker that searches, and the state that it posts back."""

from dataclasses import dataclass

from pam_core.model import Criterion, Solver
from pam_core.questions.budget.optimising.solution import Solution


@dataclass(frozen=True)
class SearchOptions:
    criteria: tuple[Criterion, ...]
    solver: Solver
    seed: int
    tolerance: float = 0.0
    """The search for purchases may end this close to the bound."""
    least_exams: int = 0


@dataclass(frozen=True)
class SearchState:
    solution: Solution | None = None
    bound: float | None = None
    """No plan has a lower loss by the first criterion."""
    proven: tuple[Criterion, ...] = ()
    infeasible: bool = False
