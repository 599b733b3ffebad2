"""The strategies for single sourcing, where each city goes whole to one site: the tree proves, and the LNS improves.

They serve the capacitated p-median (models 1–4) and capacitated location set covering (fewest units).
"""

import sys
from dataclasses import replace
from typing import Any

from pam_core.model import Formulation
from pam_core.solving.mip.validation import MipResult
from pam_core.solving.portfolio.improving import give_head_start
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.portfolio.plain import conclude, run_and_post
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.bounds import evidently_infeasible, is_hard, is_huge, without_costly_pairs
from pam_core.solving.problem.score import TWO_STAGES, value_of
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.greedy_drop import greedy_drop


def prove(problem: Problem, incumbent: Incumbent) -> None:
    """Runs the tree. It never reads the LNS's plans, so as to stay repeatable.

    It also breaks the ties of minimax and max-coverage, as model 3; bounds are then on travel, and are not posted.
    """
    if evidently_infeasible(problem):
        return incumbent.post_infeasible()
    post_bound = incumbent.post_bound
    if problem.formulation in TWO_STAGES:
        problem, post_bound = replace(problem, formulation=Formulation.TRAVEL), lambda bound: None
    search = _TreeHeuristic(problem, incumbent)
    for _ in range(2 if is_hard(problem) and not is_huge(problem) else 0):
        search.anneal()
    tree = Tree(search.problem, search.best, post_bound)
    while not tree.exhausted and not incumbent.time_is_up():
        tree.step()
        search.post(tree.best)
        if not tree.proven:
            post_bound(tree.bound)
        if not tree.exhausted and tree.master.work > search.next_turn:
            search.anneal()
            tree.offer(search.best)
    result = MipResult(tree.best, None, tree.proven)
    if tree.exhausted and not tree.proven:
        # Rounding errors left a node open: the plain model has the last word.
        result = run_and_post(tree.pricer.problem, incumbent, {"on_bound": post_bound}, start=tree.best)
    conclude(incumbent, result)


class _TreeHeuristic:
    """The tree's primal heuristic: a greedy plan, then ever longer runs of annealing."""

    def __init__(self, problem: Problem, incumbent: Incumbent) -> None:
        self._annealer: Any = None
        self._incumbent, self._params = incumbent, problem.params.portfolio
        self._sweeps, self.next_turn = self._params.tree_sweeps[0], self._params.tree_work_before_annealing
        self.best: Solution | None = None
        self.post(greedy_drop(problem))
        self.problem = without_costly_pairs(problem, value_of(problem, self.best))

    def post(self, solution: Solution | None) -> None:
        if solution is not None and solution is not self.best:
            self.best = solution
            self._incumbent.post_solution(solution)

    def anneal(self) -> None:
        from pam_core.solving.search.annealing import Annealer

        self._annealer = self._annealer or Annealer(self.problem, 0)
        self._annealer.offer(self.best)
        for solution in self._annealer.run(self._sweeps):
            self.post(solution)
        self.next_turn += self._params.tree_work_per_sweep * self._sweeps * self.problem.size
        self._sweeps = min(3 * self._sweeps, self._params.tree_sweeps[1])


def improve(problem: Problem, incumbent: Incumbent) -> None:
    if not is_hard(problem) and (problem.total_units is not None or problem.size <= 20):
        give_head_start(incumbent, 0.1)
        # With a plan in hand, the tree gets longer: longer still where the LNS would first have to load Numba.
        give_head_start(incumbent, 0 if incumbent.best_solution() is None else 0.4 if "numba" in sys.modules else 1.0)
    if incumbent.time_is_up() or evidently_infeasible(problem):
        return
    if incumbent.best_solution() is None:
        incumbent.post_solution(greedy_drop(problem))
    from pam_core.solving.search.lns import LNS

    pruned_at, seed = value_of(problem, incumbent.best_solution()), incumbent.seed + 1
    problem = without_costly_pairs(problem, pruned_at)
    lns = LNS(problem, seed)
    while not incumbent.time_is_up():
        best = incumbent.best_solution()
        # A soft radius brings every pair; a far better plan rules most of them out, and each step gets quicker.
        if (value := value_of(problem, best)) < pruned_at / 2:
            pruned_at, pruned = value, without_costly_pairs(problem, value)
            if len(pruned.home) < len(problem.home) / 2:
                problem, lns = pruned, LNS(pruned, seed)
        lns.offer(best)
        incumbent.post_solution(lns.step())
