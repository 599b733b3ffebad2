"""The strategies for the capacitated p-center (minimax): the shortest feasible radius, then the least travel."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pam_core.model import Solver
from pam_core.solving.mip.validation import MipResult
from pam_core.solving.portfolio import whole_cities
from pam_core.solving.portfolio.any_plan import find_any
from pam_core.solving.portfolio.improving import anneal_for, give_head_start, mip_lns_for
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.portfolio.plain import break_tie, shortest_radius
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import objective
from pam_core.solving.search.first_plan import first_solution


def prove(problem: Problem, incumbent: Incumbent) -> None:
    """Bisects the radii with the tree or the MIP. A radius that takes too long is put off for shorter ones."""

    def reach(within: Problem, beaten: Callable[[], bool]) -> MipResult[Solution]:
        return find_any(within, incumbent, patience, beaten)

    carries_every_pair, problem = problem.has_every_pair, _within_its_radius(problem)
    incumbent.post_solution(first_solution(problem))
    patience = 0.5 * max(1, problem.size / 300)
    while not (shortest := shortest_radius(problem, incumbent, reach)).proven:
        if incumbent.time_is_up():
            return
        patience *= 3
    if shortest.bound is None:
        if carries_every_pair:
            incumbent.post_infeasible()
    elif problem.split_demand:
        break_tie(problem, incumbent, Solver.AUTO, shortest.bound, None)
    else:
        incumbent.post_bound(shortest.bound)
        whole_cities.prove(problem.within(shortest.bound), incumbent)


def improve(problem: Problem, incumbent: Incumbent) -> None:
    """Bisects the radii with heuristics, whose failure proves nothing. Between rounds it shortens the other trips."""
    give_head_start(incumbent)
    problem = _within_its_radius(problem)
    radii, patience, failed = np.unique(problem.distance), 0.1 + problem.size / 1500, 0
    while not incumbent.time_is_up():
        best = incumbent.best_solution()
        low = max(failed, int(np.searchsorted(radii, incumbent.best_bound())))
        high = int(np.searchsorted(radii, objective(problem, best))) if best else len(radii)
        if low < high and not (best and incumbent.seconds_left() < 4 * patience):
            probe = min((low + high) // 2, int(np.searchsorted(radii, 2 * radii[low] + radii[-1] / 20)))
            if not _reach(problem.within(radii[probe]), incumbent, patience):
                failed = probe + 1
            continue
        if best and problem.split_demand:
            mip_lns_for(problem.within(radii[high]), incumbent, 6 * patience)
        elif best:
            anneal_for(problem.within(radii[high]), incumbent, 4 * patience, best)
        patience, failed = 2 * patience, 0


def _within_its_radius(problem: Problem) -> Problem:
    """The pairs left out are longer than all those kept, so no plan with one of them beats a plan with none."""
    return replace(problem, beyond=np.full(problem.size, np.inf))


def _reach(within: Problem, incumbent: Incumbent, seconds: float) -> bool:
    found = first_solution(within)
    if not found and within.split_demand:
        return find_any(within, incumbent, 3 * seconds, seed_offset=1).solution is not None
    found = found or anneal_for(within, incumbent, seconds, None)
    incumbent.post_solution(found)
    return found is not None
