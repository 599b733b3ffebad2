"""Which lanes answer a problem. Each imports its engines only once it runs, in its own process."""

import importlib
from functools import partial

from pam_core.model.scenario import Solver
from pam_core.solving import auto
from pam_core.solving.problem.arrays import Problem
from pam_core.solving.problem.score import TWO_STAGES
from pam_core.solving.running.board import Board, Lane


def _call(module: str, function: str, problem: Problem, board: Board, **options: object) -> None:
    getattr(importlib.import_module(f"pam_core.solving.{module}"), function)(problem, board, **options)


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
    return auto.lanes(problem)
