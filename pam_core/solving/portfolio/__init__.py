"""Chooses the strategies for a problem: one that proves and one that improves, each in a worker of its own.

A strategy's module is imported only in its worker, so the caller loads no engine. The strategy that proves takes no
plan from the other, only objective values, so the plan that it proves is the same on every run.
"""

import importlib
from functools import partial

from pam_core.model import Formulation, Solver
from pam_core.solving.portfolio.incumbent import Incumbent, Strategy
from pam_core.solving.problem.arrays import Problem

_MODULES = {Formulation.MINIMAX: "minimax", Formulation.MAX_COVERAGE: "coverage"}


def strategies_for(problem: Problem, solver: Solver) -> tuple[Strategy, ...]:
    if solver != Solver.AUTO:
        return (plain_strategy(solver),)
    module = _MODULES.get(problem.formulation, "split_demand" if problem.split_demand else "whole_cities")
    return partial(_call, module, "prove"), partial(_call, module, "improve")


def plain_strategy(solver: Solver) -> Strategy:
    return partial(_call, "plain", "solve_plainly", solver=solver)


def fallback_strategy() -> Strategy:
    return partial(_call, "fallback", "solve_by_mip")


def travel_strategy(solver: Solver, proven: bool) -> Strategy:
    return partial(_call, "short_trips", "shorten_trips", solver=solver, proven=proven)


def any_plan_strategy() -> Strategy:
    return partial(_call, "any_plan", "find_one")


def _call(module: str, function: str, problem: Problem, incumbent: Incumbent, **options: object) -> None:
    getattr(importlib.import_module(f"{__name__}.{module}"), function)(problem, incumbent, **options)
