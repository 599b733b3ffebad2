"""The lane that decides. It takes no plan, seed or time from outside, so a proven plan is the same on every run."""

from typing import TYPE_CHECKING

import numpy as np

from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.bounds import units_by_capacity
from pam_core.solving.problem.difficulty import is_large, is_tight
from pam_core.solving.problem.layout import value_of
from pam_core.solving.proof.tree import Tree, without_dear_pairs
from pam_core.solving.running.board import Board
from pam_core.solving.search.dropping_units import construct

if TYPE_CHECKING:
    from pam_core.solving.search.annealing import Annealer

_FIRST_SWEEPS = 2_000
_WORK_BEFORE_SEARCH = 15_000_000
_WORK_PER_CITY_SWEEP = 20
"""The tree gets this much work for each city and sweep of annealing: about four fifths of the time."""


def prove(problem: Problem, board: Board) -> None:
    if _evidently_infeasible(problem):
        board.post_infeasible()
    else:
        _Proof(problem, board).run()


def _evidently_infeasible(problem: Problem) -> bool:
    if not np.diff(problem.first_pair).all() or (problem.min_units > problem.max_units).any():
        return True
    needed, total = units_by_capacity(problem), problem.total_units
    if needed is None or total is None:
        return needed is None
    return total > problem.max_units.sum() or (needed > total >= problem.installed.sum())


class _Proof:
    def __init__(self, problem: Problem, board: Board) -> None:
        self._problem, self._board = problem, board
        self._best: Solution | None = None
        self._annealer: Annealer | None = None
        self._sweeps = _FIRST_SWEEPS // 4
        self._next_search = _WORK_BEFORE_SEARCH

    def run(self) -> None:
        problem, board = self._problem, self._board
        self._post(construct(problem))
        problem = self._problem = without_dear_pairs(problem, value_of(problem, self._best))
        if is_large(problem) or is_tight(problem):
            self._anneal()
            self._anneal()
        tree = Tree(problem, self._best, board.post_bound)
        while not tree.exhausted and board.seconds_left() > 0:
            tree.step()
            self._post(tree.best)
            if not tree.exhausted and tree.master.work > self._next_search:
                board.post_bound(tree.bound)
                self._anneal()
                tree.offer(self._best)
            if not tree.exhausted:
                board.post_bound(tree.bound)
        if tree.proven and tree.best is not None:
            board.post_optimal(tree.best)
        elif tree.proven:
            board.post_infeasible()
        elif tree.exhausted:
            self._finish_plainly(tree)

    def _post(self, solution: Solution | None) -> None:
        if solution is not None and solution is not self._best:
            self._best = solution
            self._board.post_solution(solution)

    def _anneal(self) -> None:
        from pam_core.solving.search.annealing import Annealer

        self._annealer = self._annealer or Annealer(self._problem, 0)
        self._annealer.offer(self._best)
        for solution in self._annealer.run(self._sweeps):
            self._post(solution)
        self._next_search += _WORK_PER_CITY_SWEEP * self._sweeps * self._problem.size
        self._sweeps = min(3 * self._sweeps, 10 * _FIRST_SWEEPS)

    def _finish_plainly(self, tree: Tree) -> None:
        """Rounding errors left a node open: the plain model has the last word."""
        from pam_core.model.scenario import Solver
        from pam_core.solving.lanes.plain import solve_plainly

        self._board.post_bound(tree.bound)
        solve_plainly(tree.network.problem, self._board, Solver.AUTO, tree.best)
