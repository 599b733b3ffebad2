"""One solve through the public API, with the moments of its plans and the memory of all its processes."""

import contextlib
import threading
from dataclasses import dataclass

import psutil

from pam_core import Instance, Plan, Scenario, solve


@dataclass(frozen=True)
class Run:
    plan: Plan
    history: list[tuple[float, float]]
    """Seconds and objective of each plan reported."""
    megabytes: float
    """The peak of the resident memory of this process and its children, added up; 0 if not watched."""

    def seconds_to(self, objective: float = float("inf")) -> float:
        """Until the first plan at least this good."""
        return next((seconds for seconds, value in self.history if value <= objective + 1e-6), float("inf"))


def run(instance: Instance, scenario: Scenario, *, watch_memory: bool = False) -> Run:
    history: list[tuple[float, float]] = []
    done, peak = threading.Event(), [0.0]

    def note(plan: Plan) -> None:
        if plan.objective is not None:
            history.append((plan.seconds, plan.objective))

    def watch() -> None:
        while watch_memory and not done.wait(0.1):
            peak[0] = max(peak[0], _megabytes())

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        plan = solve(instance, scenario, on_plan=note)
    finally:
        done.set()
        watcher.join()
    note(plan)
    return Run(plan, history, peak[0])


def _megabytes() -> float:
    total, root = 0, psutil.Process()
    for process in [root, *root.children(recursive=True)]:
        with contextlib.suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 2**20
