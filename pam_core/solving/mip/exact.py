"""Runs the mixed-integer model of any Problem in this process: the whole one, a pruned one or a neighbourhood."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pam_core.model.scenario import Formulation, Solver
from pam_core.solving.mip.engines import Order, engine_for
from pam_core.solving.mip.formulation import Goal, Model
from pam_core.solving.problem.arrays import Floats, Problem, Solution
from pam_core.solving.problem.score import is_valid, slack, total_cost

__all__ = ["Goal", "Outcome", "Watch", "run_mip"]

_GOALS = {Formulation.FEWEST_UNITS: Goal.UNITS, Formulation.MAX_COVERAGE: Goal.COVERAGE}


@dataclass(frozen=True)
class Outcome:
    solution: Solution | None
    """Keeps every rule of the problem that was given."""
    bound: float | None
    """On the goal, for the problem that was given; an upper one for coverage."""
    proven: bool
    """The solution is the best; with no solution, there is none as good as the cutoff."""


@dataclass(frozen=True)
class Watch:
    """Live callbacks. HiGHS calls them as it goes; CBC has nothing to tell until it ends."""

    on_solution: Callable[[Solution], None] = lambda solution: None
    on_bound: Callable[[float], None] = lambda bound: None
    should_stop: Callable[[], bool] = lambda: False


def run_mip(
    problem: Problem,
    seconds: float,
    watch: Watch | None = None,
    *,
    solver: Solver = Solver.AUTO,
    goal: Goal | None = None,
    start: Solution | None = None,
    cutoff: float | None = None,
    least_served: int = 0,
    node_limit: int | None = None,
    seed: int = 0,
) -> Outcome:
    """The goal defaults to the formulation's own, and to travel for minimax. `seconds` includes building the model.

    Solutions worse than `cutoff` are ignored. Unless time or `should_stop` ends it, a run is the same every time.
    """
    deadline, engine = time.monotonic() + seconds, engine_for(solver)
    if _evidently_infeasible(problem):
        return Outcome(None, None, True)
    goal = goal or _GOALS.get(problem.formulation, Goal.COST)
    run = _Run(problem, goal, least_served, solver, watch or Watch(), cutoff)
    values = run.model.values_of(start) if start is not None and run.keep(start) else None
    order = Order(
        deadline, values, run.cutoff, node_limit, seed, False, run.take_values, run.take_bound, run.watch.should_stop
    )
    for exacting in (False, True):
        verdict = engine(run.model, replace(order, exacting=exacting))
        if verdict.values is not None:
            run.take_values(verdict.values)
        if not verdict.finished:
            run.take_bound(verdict.bound)
            break
        if run.confirms(verdict.bound):
            return run.outcome(proven=True)
    return run.outcome(proven=False)


def _evidently_infeasible(problem: Problem) -> bool:
    stranded = problem.formulation != Formulation.MAX_COVERAGE and not np.diff(problem.first_pair).all()
    return bool(stranded or (problem.min_units > problem.max_units).any())


class _Run:
    """Turns what an engine says into valid solutions and safe bounds. Inside, lower is better for every goal."""

    def __init__(
        self, problem: Problem, goal: Goal, least_served: int, solver: Solver, watch: Watch, cutoff: float | None
    ) -> None:
        self.problem, self.goal, self.least_served = problem, goal, least_served
        self.solver, self.watch = solver, watch
        self.sign = -1 if goal == Goal.COVERAGE else 1
        self.cutoff = math.inf if cutoff is None else self.sign * cutoff + slack(cutoff)
        self.model = Model(problem, goal, least_served)
        self.whole = goal != Goal.COST or (not problem.split_demand and not (problem.cost % 1).any())
        self.best: Solution | None = None
        self.value, self.bound = math.inf, -math.inf

    def _value_of(self, solution: Solution) -> float:
        if self.goal == Goal.COST:
            return total_cost(self.problem, solution)
        return float({Goal.UNITS: solution.units.sum(), Goal.COVERAGE: -solution.exams.sum(), Goal.ANY: 0}[self.goal])

    def keep(self, solution: Solution) -> bool:
        if not is_valid(self.problem, solution) or solution.exams.sum() < self.least_served:
            return False
        value = self._value_of(solution)
        if value > self.cutoff or value >= self.value:
            return False
        self.best, self.value = solution, value
        return True

    def take_values(self, values: Floats) -> None:
        if len(values) != len(self.model.variables):
            return
        solution = self.model.solution_from(values)
        if self.problem.split_demand and np.abs(values - np.rint(values)).max() > 1e-4:
            solution = self._in_whole_exams(solution) or solution
        if self.keep(solution):
            self.watch.on_solution(solution)

    def _in_whole_exams(self, rounded: Solution) -> Solution | None:
        """With the units fixed, whole exams do at least as well as the engine's fractions."""
        units = rounded.units
        fixed = replace(self.problem.keeping(units[self.problem.site] > 0), min_units=units, max_units=units)
        goal = Goal.COVERAGE if self.goal == Goal.COVERAGE else Goal.COST
        model = Model(fixed, goal, self.least_served, whole_exams=True)
        quiet = Order(time.monotonic() + 10, None, math.inf, None, 0, False, _ignore, _ignore, lambda: False)
        values = engine_for(self.solver)(model, quiet).values
        return None if values is None else model.solution_from(values)

    def take_bound(self, bound: float) -> None:
        if not math.isfinite(bound):
            return
        bound = min(bound, self.cutoff) - slack(bound)
        bound = min(math.ceil(bound - 1e-4 - 1e-9 * abs(bound)) if self.whole else bound, self.value)
        if bound > self.bound:
            self.bound = bound
            self.watch.on_bound(self.sign * bound)

    def confirms(self, claimed: float) -> bool:
        """Whether the engine's optimum survives rounding: 1e-6 of a trip is worth a lot under a large penalty."""
        if self.best is None:
            return claimed >= self.cutoff
        if not math.isfinite(claimed):
            return False
        if self.value - claimed > (0.5 if self.whole else 1e-5 + 1e-10 * abs(claimed)):
            self.take_bound(claimed)
            return False
        return claimed - self.value <= 1e-3 + 1e-6 * abs(claimed)

    def outcome(self, proven: bool) -> Outcome:
        bound = min(self.value, self.cutoff) if proven else self.bound
        return Outcome(self.best, self.sign * bound if math.isfinite(bound) else None, proven)


def _ignore(_: object) -> None:
    pass
