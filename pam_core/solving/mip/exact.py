"""Runs the mixed-integer model of any Problem in this process: the whole one, a pruned one or a neighbourhood."""

import math
import time
from dataclasses import replace

import numpy as np

from pam_core.model import Formulation, Solver
from pam_core.solving.mip.engines import EngineOptions, engine_for
from pam_core.solving.mip.formulation import Model, Objective
from pam_core.solving.mip.validation import Callbacks, MipResult, Validator
from pam_core.solving.problem.arrays import Floats, Ints, Problem, Solution
from pam_core.solving.problem.bounds import evidently_infeasible
from pam_core.solving.problem.score import is_valid, slack, total_cost

_OBJECTIVES = {Formulation.FEWEST_UNITS: Objective.UNITS, Formulation.MAX_COVERAGE: Objective.COVERAGE}


def run_mip(
    problem: Problem,
    seconds: float,
    callbacks: Callbacks[Solution] | None = None,
    *,
    solver: Solver = Solver.AUTO,
    objective: Objective | None = None,
    start: Solution | None = None,
    cutoff: float | None = None,
    least_served: int = 0,
    node_limit: int | None = None,
    seed: int = 0,
) -> MipResult[Solution]:
    """Builds the model and runs it, all within `seconds`. Unless time or `callbacks` ends it, a run is repeatable.

    `objective` defaults to the formulation's own, and to travel for minimax. Solutions that are worse than `cutoff`, or
    do fewer exams than `least_served`, are ignored. The other parameters are those of `run_pulp`.
    """
    deadline, objective = time.monotonic() + seconds, objective or _OBJECTIVES.get(problem.formulation, Objective.COST)
    if evidently_infeasible(problem):
        return MipResult(None, None, True)
    model, sign = Model(problem, objective, least_served), -1 if objective == Objective.COVERAGE else 1

    def evaluate(solution: Solution) -> tuple[Solution, float] | None:
        if not is_valid(problem, solution) or solution.exams.sum() < least_served:
            return None
        if objective == Objective.COST:
            return solution, total_cost(problem, solution)
        counts = {Objective.UNITS: solution.units.sum(), Objective.COVERAGE: -solution.exams.sum(), Objective.ANY: 0}
        return solution, float(counts[objective])

    def read(values: Floats) -> tuple[Solution, float] | None:
        solution = model.solution_from(values)
        if problem.split_demand and np.abs(values - np.rint(values)).max() > 1e-4:
            solution = _in_whole_exams(problem, solution.units, objective, least_served, solver) or solution
        return evaluate(solution)

    whole = objective != Objective.COST or (not problem.split_demand and not (problem.cost % 1).any())
    worst = math.inf if cutoff is None else sign * cutoff + slack(cutoff)
    validator = Validator(read, callbacks or Callbacks(), sign, whole, worst)
    values = model.values_of(start) if start is not None and validator.keep(evaluate(start)) else None
    return validator.run(model.program, solver, EngineOptions(deadline, values, node_limit=node_limit, seed=seed))


def _in_whole_exams(
    problem: Problem, units: Ints, objective: Objective, least_served: int, solver: Solver
) -> Solution | None:
    """With the units fixed, whole exams do at least as well as the engine's fractions."""
    fixed = replace(problem.keeping(units[problem.site] > 0), min_units=units, max_units=units)
    objective = objective if objective == Objective.COVERAGE else Objective.COST
    model = Model(fixed, objective, least_served, whole_exams=True)
    values = engine_for(solver)(model.program, EngineOptions(time.monotonic() + 10)).values
    return None if values is None else model.solution_from(values)
