"""A solution's objective, and whether it keeps the rules, on the arrays of a Problem."""

import math

import numpy as np

from pam_core.model import Formulation
from pam_core.solving.problem.arrays import Problem, Solution

TWO_STAGES = (Formulation.MINIMAX, Formulation.MAX_COVERAGE)


def slack(value: float) -> float:
    """Objectives closer than this are equal: rounding error, far below one trip under the largest penalty."""
    return 1e-6 + 1e-12 * abs(value)


def total_cost(problem: Problem, solution: Solution) -> float:
    return math.fsum(problem.shares_of(solution) * problem.cost[problem.pairs_of(solution)])


def objective(problem: Problem, solution: Solution) -> float:
    match problem.formulation:
        case Formulation.FEWEST_UNITS:
            return float(solution.units.sum())
        case Formulation.MAX_COVERAGE:
            return float(solution.exams.sum())
        case Formulation.MINIMAX:
            return float(problem.distance[problem.pairs_of(solution)].max(initial=0.0))
    return total_cost(problem, solution)


def value_of(problem: Problem, solution: Solution | None) -> float:
    """What the tree and the search for whole cities minimise: units where they are counted, or else cost."""
    if solution is None:
        return math.inf
    return float(solution.units.sum()) if problem.total_units is None else total_cost(problem, solution)


def direction(problem: Problem) -> int:
    """Times this, a lower objective is better."""
    return -1 if problem.formulation == Formulation.MAX_COVERAGE else 1


def rank(problem: Problem, solution: Solution) -> tuple[float, float]:
    """Lower is better: the objective, then travel where that breaks ties."""
    return direction(problem) * objective(problem, solution), total_cost(problem, solution)


def best_of(problem: Problem, *solutions: Solution | None) -> Solution | None:
    return min(filter(None, solutions), key=lambda solution: rank(problem, solution), default=None)


def is_better(first: tuple[float, ...], second: tuple[float, ...]) -> bool:
    for one, other in zip(first, second, strict=True):
        if abs(one - other) > slack(one):
            return one < other
    return False


def moves(problem: Problem, solution: Solution) -> int:
    return int(np.maximum(problem.installed - solution.units, 0).sum())


def is_valid(problem: Problem, solution: Solution) -> bool:
    return _units_are_valid(problem, solution) and _trips_are_valid(problem, solution)


def _units_are_valid(problem: Problem, solution: Solution) -> bool:
    units, placed = solution.units, solution.units.sum()
    return bool(
        (problem.min_units <= units).all()
        and (units <= problem.max_units).all()
        and (placed >= problem.installed.sum() if problem.total_units is None else placed == problem.total_units)
        and moves(problem, solution) <= problem.max_moves
        and (solution.load <= problem.capacity * units).all()
    )


def _trips_are_valid(problem: Problem, solution: Solution) -> bool:
    home, site, demand, served = solution.home, solution.site, problem.demand, solution.served
    if (problem.pair_index(home, site) < 0).any() or not solution.units[site].all() or (served > demand).any():
        return False
    trips = np.bincount(home, minlength=problem.size)
    if not problem.may_leave_out and ((served < demand).any() or not trips.all()):
        return False
    if not problem.split_demand and ((trips > 1).any() or (solution.exams != demand[home]).any()):
        return False
    owed = np.minimum(problem.owed_at_home, problem.capacity * solution.units if problem.split_demand else demand)
    return bool((solution.served_at_home >= owed)[solution.units > 0].all())
