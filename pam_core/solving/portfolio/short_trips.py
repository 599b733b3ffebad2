"""Least travel among the plans with the fewest units. After a proof its work is fixed, so the plan is repeatable."""

import math
from dataclasses import replace

from pam_core.model import Formulation, Solver
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.validation import Callbacks
from pam_core.solving.portfolio.improving import brief_lns, mip_lns_for
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.bounds import is_large
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.mip_lns import MipLNS


def shorten_trips(problem: Problem, incumbent: Incumbent, solver: Solver, proven: bool) -> None:
    best = incumbent.best_solution()
    assert best is not None
    travel = replace(problem, formulation=Formulation.TRAVEL, total_units=int(best.units.sum()))
    if problem.size <= problem.params.mip_lns.cities:
        callbacks = Callbacks[Solution](incumbent.post_solution)
        run_mip(travel, incumbent.seconds_left(), callbacks, solver=solver, start=best, node_limit=1000)
    elif solver == Solver.AUTO and not problem.split_demand:
        _shorten_whole_trips(travel, incumbent, best, problem.params.portfolio.tie_break_work if proven else math.inf)
    elif proven:
        lns = MipLNS(travel, 0, solver)
        for _ in range(min(problem.size // 6, problem.params.portfolio.tie_break_steps)):
            incumbent.post_solution(best := lns.step(best, problem.params.mip_lns.cities, incumbent.seconds_left()))
    else:
        mip_lns_for(travel, incumbent)


def _shorten_whole_trips(travel: Problem, incumbent: Incumbent, best: Solution, work: float) -> None:
    if not is_large(travel):
        tree = Tree(travel, best).search(travel.params.portfolio.tie_break_work / 4)
        incumbent.post_solution(best := tree.best or best)
        if tree.exhausted:
            return
    for done in brief_lns(travel, incumbent, 0, best):
        if done >= work:
            break
