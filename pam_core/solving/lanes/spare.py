"""The lane that takes the place of one that failed. It needs only a MIP engine: no Numba, no tree, no annealing."""

from pam_core.model.scenario import Solver
from pam_core.solving.lanes.any_plan import find_any
from pam_core.solving.lanes.plain import solve_plainly
from pam_core.solving.problem.arrays import Problem
from pam_core.solving.running.board import Board


def stand_in(problem: Problem, board: Board) -> None:
    # With units barely enough, the plain model takes minutes to find a first plan.
    if board.best_solution() is None:
        first = find_any(problem, board.seconds_left(), board.seed, lambda: not board.seconds_left(), by_tree=False)
        if first.solution:
            board.post_solution(first.solution)
        elif first.proven and problem.has_every_pair:
            return board.post_infeasible()
    solve_plainly(problem, board, Solver.AUTO, board.best_solution())
