"""The one way in: `solve(instance, scenario) -> Plan`."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from pam_core.model.instance import Instance
from pam_core.model.plan import Plan, Status, StopReason
from pam_core.model.scenario import Formulation, Scenario, Solver
from pam_core.running.failures import recording, with_failures
from pam_core.running.pool import warm_up as warm_up
from pam_core.running.watchdog import under_watchdog
from pam_core.solving.diagnosis.contradictions import check_rules
from pam_core.solving.diagnosis.obstacles import Obstacle, find_obstacle
from pam_core.solving.diagnosis.repairs import explain_infeasible, explain_unknown
from pam_core.solving.diagnosis.trials import Trials, remembered
from pam_core.solving.portfolio import lanes_for, spare_lane, travel_lane
from pam_core.solving.portfolio.coordinator import Coordinator
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.conversion import solution_from
from pam_core.solving.search.first_plan import completed
from pam_core.solving.search.tidy import tidy
from pam_core.text import Text

_TRAVEL_SHARE, _TRAVEL_SECONDS = 0.1, 3.0


def solve(
    instance: Instance,
    scenario: Scenario,
    *,
    on_plan: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
    start: Plan | None = None,
) -> Plan:
    """The best checked plan found within the time limit, or a result that says why there is none.

    Blocks, and may be called from any thread; the engines run in other processes. `on_plan` is called on this thread
    with each better plan or bound, a few times a second at most. Setting `stop` returns the best so far; that and the
    time limit hold to within 2 s. `start` is a plan for a neighbouring scenario: if it can be completed for this one,
    the result is no worse.

    Raises InputError for rules that contradict each other. If a part of the solver fails, a slower method takes over
    and the plan's `failure` says so; if no plan and no proof comes of that, it raises SolverError.
    """
    began, stop = time.monotonic(), stop or threading.Event()
    check_rules(instance, scenario)
    warm_up()

    def finished(plan: Plan) -> Plan:
        return with_failures(replace(plan, seconds=time.monotonic() - began), failures)

    def report(plan: Plan) -> None:
        if on_plan:
            on_plan(finished(plan))

    with recording() as failures:
        solving = _Solve(instance, scenario, start, began + scenario.time_limit, failures)
        return finished(
            under_watchdog(solving.run, solving.so_far, deadline=solving.deadline, stop=stop, on_post=report)
        )


@dataclass
class _Solve:
    instance: Instance
    scenario: Scenario
    start: Plan | None
    deadline: float
    failures: list[Text]
    obstacle: Obstacle | None = None
    coordinator: Coordinator | None = None

    def run(self, report: Callable[[Plan], None], stop: threading.Event) -> Plan:
        instance, scenario = self.instance, self.scenario
        problem = build_problem(instance, scenario)
        self.obstacle = find_obstacle(instance, scenario, problem)
        if self.obstacle:
            return self._explained(Plan(scenario=scenario, status=Status.INFEASIBLE), stop)
        self.coordinator = coordinator = Coordinator(instance, scenario, problem, stop, report)
        for hint in (self.start, remembered(instance, scenario)):
            if hint and hint.found and (solution := completed(problem, solution_from(instance, hint))):
                coordinator.offer(solution)
        return self._explained(_run(coordinator, self.deadline), stop)

    def so_far(self, reason: StopReason) -> Plan:
        status = Status.INFEASIBLE if self.obstacle else Status.UNKNOWN
        plan = (
            self.coordinator.plan(reason)
            if self.coordinator
            else Plan(scenario=self.scenario, status=status, stop_reason=reason)
        )
        no_trials = threading.Event()
        no_trials.set()
        return self._explained(plan, no_trials)

    def _explained(self, plan: Plan, stop: threading.Event) -> Plan:
        proven = plan.status == Status.INFEASIBLE
        if plan.found or (self.failures and not proven):
            return plan
        trials = Trials(
            self.instance, self.scenario, stop, self.deadline + (self.coordinator.delay if self.coordinator else 0)
        )
        return replace(plan, diagnosis=explain_infeasible(trials, self.obstacle) if proven else explain_unknown(trials))


def _run(coordinator: Coordinator, deadline: float) -> Plan:
    problem, solver = coordinator.problem, coordinator.scenario.solver
    fewest = problem.formulation == Formulation.FEWEST_UNITS
    reserve = (
        min(_TRAVEL_SHARE * coordinator.scenario.time_limit, _TRAVEL_SECONDS) if fewest and solver == Solver.AUTO else 0
    )

    def time_for_travel() -> bool:
        return (
            coordinator.best is not None and reserve > 0 and time.monotonic() > deadline + coordinator.delay - reserve
        )

    spare = spare_lane() if solver == Solver.AUTO else None
    reason = coordinator.run(
        lanes_for(problem, solver), deadline, lambda: coordinator.settled or time_for_travel(), spare
    )
    if coordinator.best is None:
        return coordinator.plan(reason)
    if fewest and reason == StopReason.FINISHED:
        reason = StopReason.TIME_LIMIT if time_for_travel() and not coordinator.settled else reason
        spare = spare and travel_lane(Solver.HIGHS, coordinator.settled)
        coordinator.run([travel_lane(solver, coordinator.settled)], deadline, lambda: False, spare)
    coordinator.offer(tidy(problem, coordinator.best), wins_ties=True)
    return coordinator.plan(reason)
