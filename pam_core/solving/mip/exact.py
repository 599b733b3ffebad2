"""Runs the mixed-integer model of any Problem in this process: the whole one, a pruned one or a neighbourhood."""

import math
import time
from dataclasses import replace

import numpy as np

from pam_core.model.scenario import Formulation, Solver
from pam_core.solving.mip.engines import Order, engine_for
from pam_core.solving.mip.formulation import Model, Objective
from pam_core.solving.mip.validation import Callbacks, MipResult, Referee
from pam_core.solving.problem.arrays import Floats, Ints, Problem, Solution
from pam_core.solving.problem.bounds import evidently_infeasible
from pam_core.solving.problem.score import is_valid, slack, total_cost

_GOALS = {Formulation.FEWEST_UNITS: Objective.UNITS, Formulation.MAX_COVERAGE: Objective.COVERAGE}


def run_mip(
    problem: Problem,
    seconds: float,
    watch: Callbacks[Solution] | None = None,
    *,
    solver: Solver = Solver.AUTO,
    goal: Objective | None = None,
    start: Solution | None = None,
    cutoff: float | None = None,
    least_served: int = 0,
    node_limit: int | None = None,
    seed: int = 0,
) -> MipResult[Solution]:
    """The goal defaults to the formulation's own, and to travel for minimax. `seconds` includes building the model.

    Solutions worse than `cutoff` are ignored. Unless time or `should_stop` ends it, a run is the same every time.
    """
    deadline, goal = time.monotonic() + seconds, goal or _GOALS.get(problem.formulation, Objective.COST)
    if evidently_infeasible(problem):
        return MipResult(None, None, True)
    model, sign = Model(problem, goal, least_served), -1 if goal == Objective.COVERAGE else 1

    def appraise(solution: Solution) -> tuple[Solution, float] | None:
        valid = is_valid(problem, solution) and solution.exams.sum() >= least_served
        return (solution, _worth(problem, goal, solution)) if valid else None

    def read(values: Floats) -> tuple[Solution, float] | None:
        solution = model.solution_from(values)
        if problem.split_demand and np.abs(values - np.rint(values)).max() > 1e-4:
            solution = _in_whole_exams(problem, solution.units, goal, least_served, solver) or solution
        return appraise(solution)

    whole = goal != Objective.COST or (not problem.split_demand and not (problem.cost % 1).any())
    referee = Referee(
        read, watch or Callbacks(), sign, whole, math.inf if cutoff is None else sign * cutoff + slack(cutoff)
    )
    values = model.values_of(start) if start is not None and referee.keep(appraise(start)) else None
    return referee.run(model.program, solver, Order(deadline, values, node_limit=node_limit, seed=seed))


def _worth(problem: Problem, goal: Objective, solution: Solution) -> float:
    if goal == Objective.COST:
        return total_cost(problem, solution)
    return float(
        {Objective.UNITS: solution.units.sum(), Objective.COVERAGE: -solution.exams.sum(), Objective.ANY: 0}[goal]
    )


def _in_whole_exams(
    problem: Problem, units: Ints, goal: Objective, least_served: int, solver: Solver
) -> Solution | None:
    """With the units fixed, whole exams do at least as well as the engine's fractions."""
    fixed = replace(problem.keeping(units[problem.site] > 0), min_units=units, max_units=units)
    model = Model(
        fixed, Objective.COVERAGE if goal == Objective.COVERAGE else Objective.COST, least_served, whole_exams=True
    )
    values = engine_for(solver)(model.program, Order(time.monotonic() + 10)).values
    return None if values is None else model.solution_from(values)
