"""Which lanes answer a problem. Each imports its engines only once it runs, in its own process."""

import contextlib
import importlib
import pkgutil
from functools import partial

from pam_core.model.scenario import Solver
from pam_core.solving.problem.arrays import Problem
from pam_core.solving.problem.score import TWO_STAGES
from pam_core.solving.running.board import Board, Lane


def _call(module: str, function: str, problem: Problem, board: Board, **options: object) -> None:
    getattr(importlib.import_module(f"{__name__}.{module}"), function)(problem, board, **options)


def preload() -> None:
    """Imports every lane, for a process that others are forked from. A lane that needs a broken module reports it."""
    for module in pkgutil.iter_modules(__path__):
        with contextlib.suppress(Exception):
            importlib.import_module(f"{__name__}.{module.name}")


def plain_lane(solver: Solver) -> Lane:
    return partial(_call, "plain", "solve_plainly", solver=solver)


def travel_lane(solver: Solver, proven: bool) -> Lane:
    return partial(_call, "improving", "shorten_travel", solver=solver, proven=proven)


def any_plan_lane() -> Lane:
    return partial(_call, "improving", "find_one")


def lanes_for(problem: Problem, solver: Solver) -> tuple[Lane, ...]:
    if solver != Solver.AUTO:
        return (plain_lane(solver),)
    if problem.split_demand or problem.formulation in TWO_STAGES:
        return partial(_call, "proving", "prove"), partial(_call, "improving", "improve")
    return partial(_call, "whole_cities", "prove"), partial(_call, "helping", "improve")
