"""The one way in: `solve(instance, scenario) -> Plan`."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from pam_core.errors import check_types
from pam_core.model import Diagnosis, Formulation, Instance, Plan, Scenario, Solver, Status, StopReason
from pam_core.running import pool
from pam_core.running.runner import Context, Search, run
from pam_core.solving.diagnosis.contradictions import check_plan_rules
from pam_core.solving.diagnosis.obstacles import Obstacle, find_obstacle
from pam_core.solving.diagnosis.repairs import explain_infeasible, explain_unknown
from pam_core.solving.diagnosis.trials import Trials
from pam_core.solving.portfolio import strategies_for, strategy
from pam_core.solving.portfolio.coordinator import Coordinator
from pam_core.solving.precompiling import precompile
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.problem.conversion import solution_from
from pam_core.solving.search.first_plan import completed
from pam_core.solving.search.tidy import tidy

_TRAVEL_SHARE, _TRAVEL_SECONDS = 0.1, 3.0
"""The time kept back from the search for the fewest units, to shorten the trips of its plan."""
_FALLBACK = strategy("plain:fall_back")


def solve(
    instance: Instance,
    scenario: Scenario,
    *,
    on_plan: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
    start: Plan | None = None,
) -> Plan:
    """The best checked plan found within the time limit, or a result that says why there is none.

    It blocks, and may be called from any thread; the engines run in other processes.

    Parameters
    ----------
    instance
        The cities and the trips between them.
    scenario
        The goal, the number of units, the rules and the time limit, which holds to within 2 s.
    on_plan
        Called on this thread with each better plan or bound, a few times a second at most.
    stop
        Set it from another thread to get the best plan so far, within 2 s.
    start
        A plan for this scenario or a neighbouring one. If it can be completed for this one, the result is no worse.

    Raises
    ------
    InputError
        For rules that contradict each other.
    SolverError
        If a failure leaves no plan and no proof. Otherwise the plan's `failure` names what failed.
    """
    check_types(instance=(instance, Instance), scenario=(scenario, Scenario))
    return run(_PlanSearch(instance, scenario, start), on_plan=on_plan, stop=stop)


def preload_solver() -> None:
    """Has the workers load the compiled code in the background, which pays where many solves follow."""
    pool.warm_up(precompile)


@dataclass
class _PlanSearch(Search[Plan]):
    instance: Instance
    scenario: Scenario
    start: Plan | None
    obstacle: Obstacle | None = None
    coordinator: Coordinator | None = None

    def prepare(self, stop: threading.Event) -> Plan:
        check_plan_rules(self.instance, self.scenario)
        return Plan(scenario=self.scenario, status=Status.UNKNOWN)

    def solve(self, context: Context[Plan]) -> StopReason:
        problem = build_problem(self.instance, self.scenario)
        self.obstacle = find_obstacle(self.instance, self.scenario, problem)
        if self.obstacle:
            context.claim(status=Status.INFEASIBLE)
            return StopReason.FINISHED
        self.coordinator = coordinator = Coordinator(problem, context)
        if self.start and self.start.found and (hint := completed(problem, solution_from(self.instance, self.start))):
            coordinator.offer(hint)
        reason = _run_portfolio(coordinator, self.scenario)
        if coordinator.best is not None:
            coordinator.offer(tidy(problem, coordinator.best), wins_ties=True)
        return reason

    def conclude(self, answer: Plan) -> Plan:
        return self.coordinator.final_plan() if self.coordinator else answer

    def diagnose(self, answer: Plan, deadline: float, stop: threading.Event) -> Diagnosis:
        trials = Trials(self.instance, self.scenario, stop, deadline)
        proven = answer.status == Status.INFEASIBLE
        diagnosis = explain_infeasible(trials, self.obstacle) if proven else explain_unknown(trials)
        return replace(diagnosis, fixes=tuple(replace(fix, start=trials.found(fix.changes)) for fix in diagnosis.fixes))


def _run_portfolio(coordinator: Coordinator, scenario: Scenario) -> StopReason:
    solver, fewest = scenario.solver, scenario.formulation == Formulation.FEWEST_UNITS
    is_auto = solver == Solver.AUTO
    reserve = min(_TRAVEL_SHARE * scenario.time_limit, _TRAVEL_SECONDS)

    def time_for_travel() -> bool:
        return fewest and is_auto and coordinator.best is not None and coordinator.context.seconds_left() < reserve

    strategies, fallback = strategies_for(coordinator.problem, solver), _FALLBACK if is_auto else None
    reason = coordinator.run(strategies, lambda: coordinator.settled or time_for_travel(), fallback)
    if fewest and coordinator.best is not None and reason == StopReason.FINISHED:
        proven = coordinator.settled
        reason = StopReason.TIME_LIMIT if time_for_travel() and not proven else reason
        shorten = partial(strategy, "short_trips:shorten_trips", proven=proven)
        coordinator.run([shorten(solver=solver)], lambda: False, shorten(solver=Solver.HIGHS) if is_auto else None)
    return reason
