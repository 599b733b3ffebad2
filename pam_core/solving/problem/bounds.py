"""Bounds that take no engine, so that even the first plan comes with one."""

import numpy as np

from pam_core.model.scenario import Formulation
from pam_core.solving.problem.arrays import Problem


def most_capacity(problem: Problem, units: int) -> int:
    """Exams that this many units can do, at the most productive sites open to them."""
    order = np.argsort(-problem.capacity, kind="stable")
    room = (problem.max_units - problem.min_units)[order]
    free = units - int(problem.min_units.sum())
    added = np.clip(free - (np.cumsum(room) - room), 0, room)
    return int(problem.capacity @ problem.min_units + problem.capacity[order] @ added)


def units_by_capacity(problem: Problem) -> int | None:
    """The fewest units that can do all the exams, wherever the women live; None if no number can."""
    low, high = int(max(problem.min_units.sum(), problem.installed.sum(), 1)), int(problem.max_units.sum())
    demand = int(problem.demand.sum())
    if high < low or most_capacity(problem, high) < demand:
        return None
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if most_capacity(problem, middle) >= demand else (middle + 1, high)
    return low


def simple_bound(problem: Problem) -> float:
    reachable = np.diff(problem.first_pair) > 0
    nearest = problem.first_pair[:-1][reachable]
    match problem.formulation:
        case Formulation.FEWEST_UNITS:
            return float(units_by_capacity(problem) or 0)
        case Formulation.MAX_COVERAGE:
            return float(min(problem.demand[reachable].sum(), most_capacity(problem, problem.total_units or 0)))
        case Formulation.MINIMAX:
            return float(problem.distance[nearest].max(initial=0.0))
    return float(problem.cost[nearest].sum())
