"""Tells at a glance the problems that will need compiled code, so that they need not wait to find out."""

from pam_core.solving.problem.arrays import Problem
from pam_core.solving.problem.bounds import most_capacity


def is_large(problem: Problem) -> bool:
    return problem.size > 250


def is_tight(problem: Problem) -> bool:
    """Many cities and hardly any spare capacity: bin packing."""
    if problem.size <= 80:
        return False
    return problem.total_units is None or problem.demand.sum() > 0.93 * most_capacity(problem, problem.total_units)
