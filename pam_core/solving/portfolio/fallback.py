"""The strategy that replaces one that failed. It needs only a MIP engine: no Numba, no tree, no annealing."""

from pam_core.model import Solver
from pam_core.solving.portfolio.any_plan import find_any
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.portfolio.plain import solve_plainly
from pam_core.solving.problem.arrays import Problem


def solve_by_mip(problem: Problem, incumbent: Incumbent) -> None:
    # With units barely enough, the plain model takes minutes to find a first plan.
    if incumbent.best_solution() is None:
        first = find_any(
            problem, incumbent.seconds_left(), incumbent.seed, lambda: not incumbent.seconds_left(), by_tree=False
        )
        if first.solution:
            incumbent.post_solution(first.solution)
        elif first.proven and problem.has_every_pair:
            return incumbent.post_infeasible()
    solve_plainly(problem, incumbent, Solver.AUTO, incumbent.best_solution())
