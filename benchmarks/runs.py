"""One solve through the public API, with the moments of its plans and the memory of all its processes."""

import contextlib
import os
from dataclasses import dataclass

from benchmarks.memory import peak_memory
from pam_core import Instance, Plan, Scenario, solve


@dataclass(frozen=True)
class Run:
    plan: Plan
    history: list[tuple[float, float]]
    """Seconds and objective of each plan reported."""
    megabytes: float
    """The peak of the resident memory of this process and its children, added up; 0 if not watched."""
    seconds_to_bound: float
    """Until the bound came within a tenth of its last value."""

    def seconds_to(self, objective: float = float("inf")) -> float:
        """Until the first plan at least this good."""
        return next((seconds for seconds, value in self.history if value <= objective + 1e-6), float("inf"))


def run(instance: Instance, scenario: Scenario, *, watch_memory: bool = False) -> Run:
    history: list[tuple[float, float]] = []

    bounds: list[tuple[float, float]] = []

    def note(plan: Plan) -> None:
        bounds.append((plan.seconds, plan.bound or 0))
        if plan.objective is not None:
            history.append((plan.seconds, plan.objective))

    with peak_memory(os.getpid(), "rss") if watch_memory else contextlib.nullcontext([0.0]) as peak:
        plan = solve(instance, scenario, on_plan=note)
    note(plan)
    last = bounds[-1][1]
    return Run(plan, history, peak[0], next(seconds for seconds, bound in bounds if abs(bound - last) <= last / 10))
