"""Construction of a first plan. It needs no engine and no compiled code, and is the same on every run."""

from dataclasses import replace

from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import best_of, is_valid
from pam_core.solving.search.greedy_add import greedy_add
from pam_core.solving.search.greedy_drop import greedy_drop
from pam_core.solving.search.tidy import with_spare_units_placed


def first_solution(problem: Problem) -> Solution | None:
    """The better of two greedy rules. None proves nothing."""
    splits_coverage = problem.may_leave_out and problem.split_demand
    whole = None if splits_coverage else greedy_drop(replace(problem, split_demand=False))
    return best_of(problem, whole if whole and is_valid(problem, whole) else None, greedy_add(problem, None))


def completed(problem: Problem, hint: Solution) -> Solution | None:
    """Repairs `hint`, a solution of a neighbouring scenario, into one of this problem. None proves nothing."""
    as_it_is = hint if is_valid(problem, hint) else with_spare_units_placed(problem, hint)
    return as_it_is if as_it_is and not problem.may_leave_out else best_of(problem, as_it_is, greedy_add(problem, hint))
