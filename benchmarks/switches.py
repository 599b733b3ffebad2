"""Switches the solver's methods off from outside, by replacing their code in the process of each lane."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from pam_core import Solver
from pam_core.solving.mip.validation import MipResult
from pam_core.solving.portfolio.coordinator import Coordinator
from pam_core.solving.portfolio.plain import solve_plainly


def _giving(value: object) -> Callable[..., object]:
    return lambda *arguments, **options: value


def _unchanged(first: object, *arguments: object, **options: object) -> object:
    return first


def _no_share(method: str) -> dict[str, object]:
    """It runs once, and its turn never comes again."""
    from pam_core.solving.search import lns

    shares = {name: getattr(improver, name) for name in ("_SHARES", "_SMALL_MAP_SHARES")}
    return {f"search.improver.{name}": each | {method: 1e-9} for name, each in shares.items() if method in each}


def _no_trading() -> dict[str, object]:
    from pam_core.solving.search.operators import METHODS

    return {"search.improver.METHODS": {name: replace(method, giving=0) for name, method in METHODS.items()}}


_UNDECIDED = _giving(MipResult(None, None, False))
SWITCHES: dict[str, Callable[[], dict[str, object]]] = {
    "Dropping units": lambda: {"search.dropping_units.with_units": _giving(None)},
    "Adding units": lambda: {"search.first_plan.by_adding_units": _giving(None)},
    "Dropping dear pairs": lambda: {
        f"{m}.without_dear_pairs": _unchanged for m in ("proof.tree", "portfolio.whole_cities")
    },
    "Capacity cuts": lambda: {"proof.cuts.Areas.cuts": _giving(())},
    "Crowd cuts": lambda: {"proof.cuts.overused_crowds": _giving(())},
    "Branching on areas": lambda: {"proof.cuts.Areas.to_branch_on": _giving([])},
    "Branching on trips": lambda: {"proof.branching._on_trip_costs": _giving([])},
    "Branching on sites": lambda: {"proof.branching._on_dear_sites": _giving([])},
    "Trying several splits": lambda: {"proof.tree._EARLY_TRIALS": 1, "proof.tree._LATER_TRIALS": 1},
    "Fixing pairs": lambda: {"proof.master.Master.pair_bounds": lambda self: np.full(len(self.allowed), -math.inf)},
    "Smoothing": lambda: {"proof.master._ROOT_SMOOTHING": 0.0, "proof.master._NODE_SMOOTHING": 0.0},
    "Annealing between nodes": lambda: {"portfolio.whole_cities._Search.anneal": _giving(None)},
    "Ascent": lambda: {"proof.tree.ascend": lambda master, root, on_bound: root},
    "Annealing the map again": lambda: _no_share("anneal map"),
    "Annealing areas": lambda: _no_share("anneal area"),
    "Diving": lambda: {
        f"search.improver._WORK_{when}": math.inf for when in ("PER_CITY_BEFORE_DIVING", "BEFORE_DIVING_WITH_FINES")
    },
    "Lending the proving lane": lambda: {"portfolio.whole_cities._HELP": 0},
    "Tiling the map again": lambda: _no_share("tile map"),
    "Wide beams": lambda: _no_share("wide beam"),
    "Narrow beams": lambda: _no_share("narrow beam"),
    "Trading units": _no_trading,
    "Heat": lambda: {"search.improver._HEAT": 0.0},
    "Squeezing": lambda: {"search.improver.Improver._needs_squeezing": _giving(False)},
    "Shortening trips": lambda: {"portfolio.short_trips.shorten_trips": _giving(None)},
    "Radii by search": lambda: {"portfolio.minimax._reach": _giving(False)},
    "Radii by the tree": lambda: {"portfolio.any_plan.units_suffice": _UNDECIDED},
    "Annealing for coverage": lambda: {"portfolio.coverage.improve": _giving(None)},
    "Areas by the MIP": lambda: {"search.areas_by_mip.MipAreas.improve": lambda *_: time.sleep(0.02)},
    "First plan by the MIP": lambda: {"portfolio.split_demand.find_any": _UNDECIDED},
    "Stand-in site": lambda: {"portfolio.split_demand.prove": partial(solve_plainly, solver=Solver.AUTO)},
}
"""For each method, what to replace under `pam_core.solving`, and with what."""


def switched_off(method: str) -> ExitStack:
    stack = ExitStack()
    for name, stand_in in SWITCHES[method]().items():
        stack.enter_context(patch(f"pam_core.solving.{name}", stand_in))
    return stack


def _lane_without(method: str, lane: Any, problem: Any, incumbent: Any) -> None:
    with switched_off(method):
        lane(problem, incumbent)


@contextmanager
def without(method: str | None) -> Iterator[None]:
    """Every lane of a solve within this block runs without the method."""
    run = Coordinator.run

    def run_without(coordinator: Coordinator, lanes: Any, *arguments: Any, **options: Any) -> Any:
        return run(coordinator, [partial(_lane_without, method or "", lane) for lane in lanes], *arguments, **options)

    with patch.object(Coordinator, "run", run_without if method else run):
        yield
