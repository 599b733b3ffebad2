"""Switches one of the solver's methods off in every strategy: by a parameter, or else by replacing a function."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

from pam_core import Solver
from pam_core.solving.mip.validation import MipResult
from pam_core.solving.params import DEFAULTS, Params
from pam_core.solving.portfolio.coordinator import Coordinator
from pam_core.solving.portfolio.incumbent import Incumbent, Strategy
from pam_core.solving.portfolio.plain import solve_plainly
from pam_core.solving.problem.arrays import Problem


def _with(part: str, **changes: object) -> Params:
    return replace(DEFAULTS, **{part: replace(getattr(DEFAULTS, part), **changes)})


def _giving(value: object) -> Callable[..., object]:
    return lambda *arguments, **options: value


_UNDECIDED = _giving(MipResult(None, None, False))
SWITCHES: dict[str, Params | tuple[str, object]] = {
    "Pruning pairs": _with("tree", prune_pairs=False),
    "Subgradient ascent": _with("tree", subgradient_steps=0),
    "Dual smoothing": _with("tree", smoothing=(0, 0)),
    "Capacity cuts": _with("tree", capacity_cuts=False),
    "Subset-row cuts": _with("tree", subset_row_work_share=0),
    "Branching on areas": ("proof.branching.Areas", _giving(SimpleNamespace(to_branch_on=_giving([])))),
    "Branching on trips": ("proof.branching._on_trip_costs", _giving([])),
    "Annealing between nodes": _with("portfolio", tree_work_before_annealing=math.inf),
    "Feasibility phase": _with("lns", feasibility=(0, 0)),
    "Annealing neighbourhoods": _with("lns", anneal=(0, 0)),
    "Beam search": _with("lns", beam=(0, 0)),
    "Restarts": _with("lns", restart=(0, 0)),
    "Diving": _with("lns", dive=(0, 0)),
    "Trading units": _with("lns", trade_chance=0),
    "LNS by the MIP": _with("mip_lns", enabled=False),
    "Greedy DROP": ("search.greedy_drop.with_units", _giving(None)),
    "Shortening trips": ("portfolio.short_trips.shorten_trips", _giving(None)),
    "Radii by heuristics": ("portfolio.minimax._reach", _giving(False)),
    "Radii by the tree": ("portfolio.any_plan.units_suffice", _UNDECIDED),
    "Annealing for coverage": ("portfolio.coverage.improve", _giving(None)),
    "First plan by the MIP": ("portfolio.split_demand.find_any", _UNDECIDED),
    "Dummy site": ("portfolio.split_demand.prove", partial(solve_plainly, solver=Solver.AUTO)),
}
"""For each method, the parameters without it; or a name under `pam_core.solving`, and what to put in its place."""


def run_without(method: str, strategy: Strategy, problem: Problem, incumbent: Incumbent) -> None:
    """Runs in the strategy's worker."""
    if isinstance(switch := SWITCHES[method], Params):
        return strategy(replace(problem, params=switch), incumbent)
    with patch(f"pam_core.solving.{switch[0]}", switch[1]):
        strategy(problem, incumbent)


@contextmanager
def without(method: str | None) -> Iterator[None]:
    """Every strategy of a solve within this block runs without the method."""
    run = Coordinator.run

    def switched(coordinator: Coordinator, strategies: Any, *arguments: Any, **options: Any) -> Any:
        lacking = [partial(run_without, method or "", each) for each in strategies]
        return run(coordinator, lacking, *arguments, **options)

    with patch.object(Coordinator, "run", switched if method else run):
        yield
