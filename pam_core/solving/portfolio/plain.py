"""The plain MIP of every question: what `--solver cbc` and `--solver highs` run, and `auto` falls back on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pam_core.model import Formulation, Solver
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Objective
from pam_core.solving.mip.validation import Callbacks, MipResult
from pam_core.solving.portfolio.any_plan import find_any
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import TWO_STAGES, objective


def run_and_post(
    problem: Problem, incumbent: Incumbent, overrides: dict[str, Any] | None = None, **options: Any
) -> MipResult:
    """Calls `run_mip` with the `options`, and posts what it finds. `overrides` replaces some of the `Callbacks`."""
    posting = Callbacks[Solution](incumbent.post_solution, incumbent.post_bound, incumbent.time_is_up)
    posting = replace(posting, **overrides or {})
    # A bound on another objective, or on a model that lacks some pairs, says nothing of the problem.
    if "objective" in options or not problem.has_every_pair:
        posting = replace(posting, on_bound=lambda bound: None)
    result = run_mip(problem, incumbent.seconds_left(), posting, seed=incumbent.seed, **options)
    return result if problem.has_every_pair else MipResult(result.solution, None, False)


def conclude(incumbent: Incumbent, result: MipResult[Solution]) -> None:
    if result.proven and result.solution:
        incumbent.post_optimal(result.solution)
    elif result.proven:
        incumbent.post_infeasible()


def solve_plainly(problem: Problem, incumbent: Incumbent, solver: Solver, start: Solution | None = None) -> None:
    def reach(within: Problem, _: Callable[[], bool]) -> MipResult[Solution]:
        return run_and_post(within, incumbent, solver=solver, objective=Objective.ANY)

    if problem.formulation == Formulation.MINIMAX:
        first = shortest_radius(problem, incumbent, reach)
    else:
        first = run_and_post(problem, incumbent, solver=solver, start=start)
    if first.proven and first.bound is not None and problem.formulation in TWO_STAGES:
        break_tie(problem, incumbent, solver, first.bound, first.solution)
    else:
        conclude(incumbent, first)


def fall_back(problem: Problem, incumbent: Incumbent) -> None:
    """The strategy that replaces one that failed. It needs only a MIP engine: no Numba, no tree, no annealing."""
    # With units barely enough, the plain model takes minutes to find a first plan.
    if incumbent.best_solution() is None:
        first = find_any(problem, incumbent, by_tree=False)
        if first.proven and not first.solution and problem.has_every_pair:
            return incumbent.post_infeasible()
    solve_plainly(problem, incumbent, Solver.AUTO, incumbent.best_solution())


def break_tie(problem: Problem, incumbent: Incumbent, solver: Solver, value: float, start: Solution | None) -> None:
    """The second stage: least travel among the solutions whose objective is `value`, proven the best."""
    incumbent.post_bound(value)
    tied, served = (problem, int(value)) if problem.may_leave_out else (problem.within(value), 0)
    result = run_and_post(tied, incumbent, solver=solver, objective=Objective.COST, start=start, least_served=served)
    if result.solution:
        conclude(incumbent, result)


def shortest_radius(
    problem: Problem, incumbent: Incumbent, reach: Callable[[Problem, Callable[[], bool]], MipResult]
) -> MipResult:
    """Bisects the radii; the result's bound is the shortest. Gives up once every radius left is undecided.

    `reach` posts a solution of the problem within a radius. It may stop once its second argument says one is known.
    """
    radii, found = np.unique(problem.distance), None
    low, undecided = int(np.searchsorted(radii, incumbent.best_bound())), len(radii)

    def high() -> int:
        best = incumbent.best_solution()
        return int(np.searchsorted(radii, objective(problem, best))) if best else len(radii)

    while low < (top := min(undecided, high())) and not incumbent.time_is_up():
        # Growing from below keeps the models small.
        probe = min((low + top - 1) // 2, int(np.searchsorted(radii, 1.5 * radii[low] + radii[-1] / 50)))
        result = reach(problem.within(radii[probe]), lambda: high() <= probe)  # noqa: B023
        if result.solution:
            found = result.solution
        elif result.proven:
            low = probe + 1
            incumbent.post_bound(radii[min(low, len(radii) - 1)])
        else:
            undecided = probe
    return MipResult(found, float(radii[low]) if low < len(radii) else None, low >= high())
