"""Solves changed scenarios briefly, to learn which changes would give a plan."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from pam_core.errors import InputError
from pam_core.model import Formulation, Instance, Plan, Scenario, Solver, Status
from pam_core.model.instance import MAX_TRIP
from pam_core.running.runner import Context
from pam_core.solving.diagnosis.contradictions import check_plan_rules
from pam_core.solving.diagnosis.obstacles import find_obstacle
from pam_core.solving.portfolio import strategies_for, strategy
from pam_core.solving.portfolio.coordinator import Coordinator
from pam_core.solving.portfolio.incumbent import Strategy
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.conversion import solution_from
from pam_core.solving.search.first_plan import completed, first_solution

_ENGINE_SECONDS, _ALL_ENGINES_SECONDS = 0.6, 2.5
_JUDGING_SECONDS = 1.5
_COUNTING_SECONDS, _NEARLY_COUNTED_SECONDS = 6.0, 1.5
"""A manager buys what this count says, so it gets longer, unless it is already within one unit of the least."""
_LAST_CHANCE_SECONDS = 0.4
"""Greedy rules may still start this long after the deadline."""


class Trials:
    """The trials of one diagnosis. Each takes `changes`, fields of the scenario, and perhaps a plan to start from."""

    def __init__(self, instance: Instance, scenario: Scenario, stop: threading.Event, deadline: float) -> None:
        self.instance, self.scenario, self.stop, self.deadline = instance, scenario, stop, deadline
        self._began = time.monotonic()
        self._found: dict[Scenario, Plan] = {}

    def found(self, changes: dict[str, Any]) -> Plan | None:
        """The plan that a trial has found with these changes."""
        return self._found.get(self._changed(changes))

    def any_plan(self, changes: dict[str, Any], hint: Plan | None = None) -> Plan | None:
        """A checked plan, if one turns up quickly."""
        if (trial := self._started(changes, hint)) is None:
            return None
        seconds = min(_ENGINE_SECONDS, self._began + _ALL_ENGINES_SECONDS - time.monotonic())
        return self._run(trial, [strategy("any_plan:find_any")], seconds, lambda: trial.best is not None)

    def good_plan(self, changes: dict[str, Any], hint: Plan | None = None) -> Plan | None:
        """A plan near enough to the best to judge the change by."""
        if (trial := self._started(changes, hint)) is None:
            return None
        strategies = strategies_for(trial.problem, Solver.AUTO)
        return self._run(trial, strategies, _JUDGING_SECONDS, lambda: trial.settled or trial.objective_is_proven)

    def fewest_units(self, *, within_limit: bool) -> Plan | None:
        """The fewest units that can be found in the time, under the same rules."""
        began = time.monotonic()
        changes: dict[str, Any] = {"formulation": Formulation.FEWEST_UNITS, "units": None}
        if (trial := self._started(changes if within_limit else changes | {"radius": MAX_TRIP}, None)) is None:
            return None

        def counted() -> bool:
            close = trial.best is not None and trial.best.units.sum() <= 1.02 * trial.bound + 1
            waited = time.monotonic() > began + _NEARLY_COUNTED_SECONDS
            return trial.settled or trial.objective_is_proven or (close and waited)

        self._run(trial, strategies_for(trial.problem, Solver.AUTO), _COUNTING_SECONDS, counted)
        return trial.final_plan()

    def _changed(self, changes: dict[str, Any]) -> Scenario:
        return replace(self.scenario, **changes | {"solver": Solver.AUTO})

    def _started(self, changes: dict[str, Any], hint: Plan | None) -> Coordinator | None:
        """With a greedy plan, if there is one. None where there is plainly no plan, or no time to look."""
        if self.stop.is_set() or time.monotonic() > self.deadline + _LAST_CHANCE_SECONDS:
            return None
        try:
            scenario = self._changed(changes)
            check_plan_rules(self.instance, scenario)
        except InputError:
            return None
        problem = build_problem(self.instance, scenario)
        if find_obstacle(self.instance, scenario, problem):
            return None
        blank = Plan(scenario=scenario, status=Status.UNKNOWN)
        trial = Coordinator(problem, Context(self.instance, blank, self.deadline, self.stop))
        hint = hint or self._found.get(scenario)
        hinted = hint and completed(problem, solution_from(self.instance, hint))
        if solution := hinted or first_solution(problem):
            trial.offer(solution)
        return trial

    def _run(
        self, trial: Coordinator, strategies: Iterable[Strategy], seconds: float, until: Callable[[], bool]
    ) -> Plan | None:
        trial.context.deadline = min(self.deadline, time.monotonic() + seconds)
        trial.run(strategies, until)
        if not (plan := trial.final_plan()).found:
            return None
        self._found[plan.scenario] = plan
        return plan
