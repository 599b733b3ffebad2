"""Chooses the strategies for a problem: one that proves and one that improves, each in a worker of its own.

A strategy's module is imported only in its worker, so the caller loads no engine. The strategy that proves takes no
plan from the other, only objective values, so the plan that it proves is the same on every run.
"""

import pkgutil
from functools import partial

from pam_core.model import Formulation, Solver
from pam_core.solving.portfolio.incumbent import Incumbent, Strategy
from pam_core.solving.problem.arrays import Problem

_MODULES = {Formulation.MINIMAX: "minimax", Formulation.MAX_COVERAGE: "coverage"}


def strategies_for(problem: Problem, solver: Solver) -> tuple[Strategy, ...]:
    if solver != Solver.AUTO:
        return (strategy("plain:solve_plainly", solver=solver),)
    module = _MODULES.get(problem.formulation, "split_demand" if problem.split_demand else "whole_cities")
    return strategy(f"{module}:prove"), strategy(f"{module}:improve")


def strategy(name: str, **options: object) -> Strategy:
    """The function that `name` gives as `module:function` in this package, to be called with these options."""
    return partial(_call, name, options)


def _call(name: str, options: dict[str, object], problem: Problem, incumbent: Incumbent) -> None:
    pkgutil.resolve_name(f"{__name__}.{name}")(problem, incumbent, **options)
