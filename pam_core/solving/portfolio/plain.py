"""The plain MIP of every question: what `--solver cbc` and `--solver highs` run, and `auto` falls back on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pam_core.model import Formulation, Solver
from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Objective
from pam_core.solving.mip.validation import Callbacks, MipResult
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import TWO_STAGES, objective


def run_and_post(
    problem: Problem, incumbent: Incumbent, callbacks: dict[str, Any] | None = None, **options: Any
) -> MipResult:
    """Calls `run_mip` and posts its solutions, and its bounds on the problem's own objective. `callbacks` overrides."""
    posting = Callbacks(incumbent.post_solution, should_stop=lambda: incumbent.seconds_left() <= 0)
    posting = replace(
        posting if "objective" in options else replace(posting, on_bound=incumbent.post_bound), **callbacks or {}
    )
    if problem.has_every_pair:
        return run_mip(problem, incumbent.seconds_left(), posting, seed=incumbent.seed, **options)
    result = run_mip(problem, incumbent.seconds_left(), replace(posting, on_bound=lambda bound: None), **options)
    return MipResult(result.solution, None, False)


def conclude(incumbent: Incumbent, result: MipResult[Solution]) -> None:
    if result.proven and result.solution:
        incumbent.post_optimal(result.solution)
    elif result.proven:
        incumbent.post_infeasible()


def solve_plainly(problem: Problem, incumbent: Incumbent, solver: Solver, start: Solution | None = None) -> None:
    def reach(radius: float, _: Callable[[], bool]) -> MipResult[Solution]:
        return run_and_post(
            problem.keeping(problem.distance <= radius), incumbent, solver=solver, objective=Objective.ANY
        )

    minimax = problem.formulation == Formulation.MINIMAX
    first = (
        shortest_radius(problem, incumbent, reach)
        if minimax
        else run_and_post(problem, incumbent, solver=solver, start=start)
    )
    if first.proven and first.bound is not None and problem.formulation in TWO_STAGES:
        break_tie(problem, incumbent, solver, first.bound, first.solution)
    else:
        conclude(incumbent, first)


def break_tie(problem: Problem, incumbent: Incumbent, solver: Solver, value: float, start: Solution | None) -> None:
    """The second stage: least travel among the solutions whose objective is `value`, proven the best."""
    incumbent.post_bound(value)
    tied, served = (problem, int(value)) if problem.may_leave_out else (problem.keeping(problem.distance <= value), 0)
    result = run_and_post(tied, incumbent, solver=solver, objective=Objective.COST, start=start, least_served=served)
    if result.solution:
        conclude(incumbent, result)


def shortest_radius(
    problem: Problem, incumbent: Incumbent, reach: Callable[[float, Callable[[], bool]], MipResult]
) -> MipResult:
    """Bisects the radii; the result's bound is the shortest. Gives up once every radius left is undecided.

    `reach` looks for a solution within a radius, and may stop when its second argument says that one is known.
    """
    radii, found = np.unique(problem.distance), None
    low, undecided = int(np.searchsorted(radii, incumbent.best_bound() or 0.0)), len(radii)

    def high() -> int:
        best = incumbent.best_solution()
        return int(np.searchsorted(radii, objective(problem, best))) if best else len(radii)

    while low < (top := min(undecided, high())) and incumbent.seconds_left() > 0:
        # Growing from below keeps the models small.
        probe = min((low + top - 1) // 2, int(np.searchsorted(radii, 1.5 * radii[low] + radii[-1] / 50)))
        result = reach(radii[probe], lambda: high() <= probe)  # noqa: B023
        if result.solution:
            incumbent.post_solution(found := result.solution)
        elif result.proven:
            low = probe + 1
            incumbent.post_bound(radii[min(low, len(radii) - 1)])
        else:
            undecided = probe
    return MipResult(found, float(radii[low]) if low < len(radii) else None, low >= high())
