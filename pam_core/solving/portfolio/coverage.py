"""The strategies for capacitated maximal covering (max-coverage): the most exams, then the least travel."""

from dataclasses import replace

import numpy as np

from pam_core.model import Solver
from pam_core.solving.portfolio import whole_cities
from pam_core.solving.portfolio.improving import anneal_for, give_head_start, mip_lns_for
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.portfolio.plain import break_tie, run_and_post
from pam_core.solving.problem.arrays import Problem
from pam_core.solving.search.first_plan import first_solution


def prove(problem: Problem, incumbent: Incumbent) -> None:
    def closed() -> bool:
        return (best := incumbent.best_solution()) is not None and best.exams.sum() == incumbent.best_bound()

    incumbent.post_solution(start := first_solution(problem))
    if not closed():
        stopping = {"should_stop": lambda: closed() or incumbent.time_is_up()}
        result = run_and_post(_moving_idle_units(problem), incumbent, stopping, start=start)
        if result.bound is not None:
            incumbent.post_bound(result.bound)
        elif result.proven:
            incumbent.post_infeasible()
    if not closed():
        return
    served = incumbent.best_bound()
    if served == problem.demand.sum() and problem.demand.all() and not problem.split_demand:
        whole_cities.prove(problem, incumbent)
    else:
        break_tie(problem, incumbent, Solver.AUTO, served, start)


def _moving_idle_units(problem: Problem) -> Problem:
    """If the moves can all be of units that no exam in reach could use, no other need move: that loses no exam."""
    if problem.owed_at_home.any():
        # A unit that stays then binds its city, and may have to leave.
        return problem
    exams_in_reach = np.bincount(problem.site, problem.demand[problem.home], problem.size)
    useful = -(-exams_in_reach // np.maximum(problem.capacity, 1))
    idle = np.maximum(problem.installed - np.maximum(np.maximum(useful, 1), problem.min_units), 0).astype(np.int64)
    if idle.sum() < problem.max_moves or (problem.installed > problem.max_units).any():
        return problem
    return replace(problem, min_units=np.maximum(problem.min_units, problem.installed - idle))


def improve(problem: Problem, incumbent: Incumbent) -> None:
    give_head_start(incumbent)
    if problem.split_demand:
        return mip_lns_for(problem, incumbent)
    seconds = 0.4 + problem.size / 400
    while not incumbent.time_is_up():
        anneal_for(problem, incumbent, seconds, incumbent.best_solution())
        seconds *= 1.5
