"""The strategies for the p-median and set covering models with split demand: the MIP proves, and its LNS improves."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from pam_core.solving.portfolio.any_plan import find_any
from pam_core.solving.portfolio.improving import brief_lns, give_head_start, mip_lns_for
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.portfolio.plain import conclude, run_and_post
from pam_core.solving.problem.arrays import PER_CITY, Ints, Problem, Solution
from pam_core.solving.problem.bounds import is_hard
from pam_core.solving.search.first_plan import first_solution
from pam_core.solving.search.greedy_drop import greedy_drop


def prove(problem: Problem, incumbent: Incumbent) -> None:
    """Solves a relaxation in which one unlimited dummy site replaces each city's far pairs, at their least cost.

    That can only lower the optimum, so its bounds hold, and a best solution that shuns that site is the true one.
    """

    def post_if_real(solution: Solution) -> Solution | None:
        rows = solution.home < size
        if (solution.site[rows] == size).any():
            return None
        real = Solution(solution.units[:size], solution.home[rows], solution.site[rows], solution.exams[rows])
        incumbent.post_solution(real)
        return real

    incumbent.post_solution(first_solution(problem))
    if problem.total_units is None:
        return conclude(incumbent, run_and_post(problem, incumbent))
    kept, size = _near_pairs(problem), problem.size
    # A city whose farthest pairs were never built always keeps its pair to the dummy site.
    most = np.where(np.isinf(problem.beyond), size, np.diff(problem.first_pair) - 1)
    while not incumbent.time_is_up():
        kept = np.minimum(kept, most)
        result = run_and_post(_with_dummy_site(problem, kept), incumbent, {"on_solution": post_if_real})
        real = result.solution and post_if_real(result.solution)
        if real or not (result.proven and result.solution):
            return conclude(incumbent, replace(result, solution=real))
        incumbent.post_bound(result.bound or -math.inf)
        far = result.solution.home[result.solution.site == size]
        if (kept == most).all():
            return
        kept[far[far < size]] *= 3
        kept += 2


def improve(problem: Problem, incumbent: Incumbent) -> None:
    give_head_start(incumbent)
    if is_hard(problem):
        # Whole cities are a special case, and their search is far quicker to a good plan.
        whole = replace(problem, split_demand=False)
        end = time.monotonic() + min(problem.size / (150 if problem.total_units else 220), incumbent.seconds_left() / 3)
        for _ in brief_lns(whole, incumbent, incumbent.seed, greedy_drop(whole)):
            if time.monotonic() > end:
                break
    near, patience = problem.keeping(problem.place < _near_pairs(problem)[problem.home]), 1.6 + problem.size / 100
    while incumbent.best_solution() is None and not incumbent.time_is_up():
        find_any(near, incumbent, patience)
        give_head_start(incumbent)
        patience *= 1.5
    mip_lns_for(problem, incumbent)


def _near_pairs(problem: Problem) -> Ints:
    """How many of each city's pairs are worth a variable at first: those within the radius and a few more."""
    params = problem.params.portfolio
    unpenalised = np.bincount(problem.home[problem.within_radius], minlength=problem.size)
    return np.minimum(unpenalised + params.sites_over_radius, params.near_sites)


def _with_dummy_site(problem: Problem, kept: Ints) -> Problem:
    size, limit, place = problem.size, kept[problem.home], problem.place
    near, first_far = problem.keeping(place <= limit), (place == limit)[place <= limit]
    near = replace(near, site=np.where(first_far, size, near.site), total_units=(near.total_units or 0) + 1)
    city = dict.fromkeys(PER_CITY, 0) | {"capacity": max(near.demand.sum(), 1), "min_units": 1, "max_units": 1}
    added = city | {"home": size, "site": size, "distance": 0.0, "cost": 0.0}
    longer: dict[str, Any] = {name: np.append(getattr(near, name), value) for name, value in added.items()}
    return replace(near, **longer | {"beyond": np.full(size + 1, np.inf)})
