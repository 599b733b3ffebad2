"""What can be told without an engine: bounds, so that even the first plan has one, and how hard a problem is."""

from bisect import bisect_left

import numpy as np

from pam_core.model import Formulation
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
    fewest = bisect_left(range(high + 1), demand, low, key=lambda units: most_capacity(problem, units))
    return fewest if fewest <= high else None


def simple_bound(problem: Problem) -> float:
    """A bound on the objective from capacity alone, or from sending each city to its nearest site."""
    nearest = problem.first_pair[:-1][problem.reachable]
    match problem.formulation:
        case Formulation.FEWEST_UNITS:
            return float(units_by_capacity(problem) or 0)
        case Formulation.MAX_COVERAGE:
            return float(min(problem.demand[problem.reachable].sum(), most_capacity(problem, problem.total_units or 0)))
        case Formulation.MINIMAX:
            return float(problem.distance[nearest].max(initial=0.0))
    return float(problem.cost[nearest].sum())


def evidently_infeasible(problem: Problem) -> bool:
    total, least, most = problem.total_units, problem.min_units, problem.max_units
    no_room = (least > most).any() or (total is not None and not least.sum() <= total <= most.sum())
    return bool(no_room or not (problem.may_leave_out or problem.reachable.all()))


def without_costly_pairs(problem: Problem, value: float) -> Problem:
    """Leave out the pairs that cost more than `value` even if every other city goes to its cheapest site."""
    if problem.total_units is None or not problem.params.tree.prune_pairs:
        return problem
    cheapest = np.minimum.reduceat(problem.cost, problem.first_pair[:-1])
    return problem.keeping(problem.cost - cheapest[problem.home] + cheapest.sum() <= value * (1 + 1e-9))


def is_large(problem: Problem) -> bool:
    return problem.size > 250


def is_huge(problem: Problem) -> bool:
    """A country: cuts and whole-map annealing take too long to pay."""
    return problem.size > 3_000


def is_hard(problem: Problem) -> bool:
    """Large, or bin packing with many cities: it will need compiled code, and need not wait to find that out."""
    tight = problem.total_units is None or problem.demand.sum() > 0.93 * most_capacity(problem, problem.total_units)
    return is_large(problem) or (problem.size > 80 and bool(tight))
