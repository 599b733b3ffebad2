"""Tries other scenarios for a diagnosis, and remembers the plans found so that a fix works the moment it is applied."""

import threading
import time
from collections import OrderedDict
from dataclasses import replace
from typing import Any

from pam_core.errors import InputError
from pam_core.model.instance import MAX_TRIP, Instance
from pam_core.model.plan import Plan, StopReason
from pam_core.model.scenario import Formulation, Scenario, Solver
from pam_core.solving.diagnosis.contradictions import check_rules
from pam_core.solving.diagnosis.obstacles import find_obstacle
from pam_core.solving.portfolio import any_plan_lane, lanes_for
from pam_core.solving.portfolio.coordinator import Coordinator
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.conversion import solution_from
from pam_core.solving.search.first_plan import completed, first_solution

_REMEMBERED = 16
_ENGINE_SECONDS, _ALL_ENGINES_SECONDS = 0.6, 2.5
_JUDGING_SECONDS = 1.5
_COUNTING_SECONDS, _NEARLY_COUNTED_SECONDS = 6.0, 1.5
"""A manager buys what this count says, so it gets longer, unless it is already within one unit of the least."""
_plans: OrderedDict[tuple[str, Scenario], Plan] = OrderedDict()
_plans_lock = threading.Lock()


def _key(instance: Instance, scenario: Scenario) -> tuple[str, Scenario]:
    return instance.fingerprint, replace(scenario, solver=Solver.AUTO, time_limit=1, seed=0)


def remembered(instance: Instance, scenario: Scenario) -> Plan | None:
    return _plans.get(_key(instance, scenario)) if _plans else None


def _remember(instance: Instance, plan: Plan) -> None:
    key = _key(instance, plan.scenario)
    with _plans_lock:
        _plans[key] = plan
        _plans.move_to_end(key)
        if len(_plans) > _REMEMBERED:
            _plans.popitem(last=False)


class Trials:
    """Engines run for a few seconds and never past `deadline`; greedy rules, for a moment longer."""

    def __init__(self, instance: Instance, scenario: Scenario, stop: threading.Event, deadline: float) -> None:
        self.instance, self.scenario, self.stop, self.deadline = instance, scenario, stop, deadline
        self._began = time.monotonic()

    def _race(self, changes: dict[str, Any]) -> Coordinator | None:
        """None where that scenario plainly has no plan, or there is no time to look."""
        if self.stop.is_set() or time.monotonic() > self.deadline + 0.4:
            return None
        try:
            scenario = replace(self.scenario, solver=Solver.AUTO, **changes)
            check_rules(self.instance, scenario)
        except InputError:
            return None
        problem = build_problem(self.instance, scenario)
        if find_obstacle(self.instance, scenario, problem):
            return None
        return Coordinator(self.instance, scenario, problem, self.stop)

    def _started(self, changes: dict[str, Any], hint: Plan | None) -> Coordinator | None:
        if (coordinator := self._race(changes)) is None:
            return None
        hint = hint or remembered(self.instance, coordinator.scenario)
        hinted = hint and completed(coordinator.problem, solution_from(self.instance, hint))
        if solution := hinted or first_solution(coordinator.problem):
            coordinator.offer(solution)
        return coordinator

    def _kept(self, coordinator: Coordinator) -> Plan | None:
        if coordinator.best is None:
            return None
        _remember(self.instance, plan := coordinator.plan(StopReason.FINISHED))
        return plan

    def any_plan(self, changes: dict[str, Any], hint: Plan | None = None) -> Plan | None:
        """A checked plan for the changed scenario, if one turns up quickly."""
        if (coordinator := self._started(changes, hint)) is None:
            return None
        deadline = min(self.deadline, self._began + _ALL_ENGINES_SECONDS, time.monotonic() + _ENGINE_SECONDS)
        coordinator.run([any_plan_lane()], deadline, until=lambda: coordinator.best is not None)
        return self._kept(coordinator)

    def good_plan(self, changes: dict[str, Any], hint: Plan | None = None) -> Plan | None:
        """Near enough to the best to judge the change by."""
        if (coordinator := self._started(changes, hint)) is None:
            return None
        deadline = min(self.deadline, time.monotonic() + _JUDGING_SECONDS)
        coordinator.run(
            lanes_for(coordinator.problem, Solver.AUTO),
            deadline,
            until=lambda: coordinator.settled or coordinator.objective_is_proven,
        )
        return self._kept(coordinator)

    def fewest_units(self, *, within_limit: bool) -> Plan | None:
        """The fewest units that can be found in the time, under the same rules."""
        began = time.monotonic()
        changes: dict[str, Any] = {"formulation": Formulation.FEWEST_UNITS, "units": None}
        if not within_limit:
            changes["radius"] = MAX_TRIP
        if (coordinator := self._race(changes)) is None:
            return None
        if known := remembered(self.instance, coordinator.scenario):
            return known
        if solution := first_solution(coordinator.problem):
            coordinator.offer(solution)

        def counted() -> bool:
            close = coordinator.best is not None and coordinator.best.units.sum() <= 1.02 * coordinator.bound + 1
            waited = time.monotonic() > began + _NEARLY_COUNTED_SECONDS
            return coordinator.settled or coordinator.objective_is_proven or (close and waited)

        deadline = min(self.deadline, began + _COUNTING_SECONDS)
        plan = coordinator.plan(coordinator.run(lanes_for(coordinator.problem, Solver.AUTO), deadline, until=counted))
        if plan.found and counted():
            _remember(self.instance, plan)
        return plan
