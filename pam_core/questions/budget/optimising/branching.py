"""Branching on the total number of units, and on having any truck at all. The engines do neither.

Many sites are about as good, so after a branch on one site the relaxation just buys its fraction of a unit at the
next. A branch on the total breaks that symmetry, and is often the whole proof.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pulp

from pam_core.questions.budget.optimising.formulation import Model
from pam_core.solving.mip.validation import MipResult

Solve = Callable[[], MipResult[dict[str, float]]]
Ranges = tuple[tuple[pulp.LpVariable, float, float], ...]
INTEGRALITY = 1e-4


class Branch(NamedTuple):
    bound: float
    """A lower bound on the loss."""
    ranges: Ranges = ()


@contextmanager
def restricted(model: Model, ranges: Ranges) -> Iterator[None]:
    """Restricts the variables to these ranges. On exit it restores the bounds of every variable."""
    saved = [(each, each.lowBound, each.upBound) for each in model.problem.variables()]
    for variable, least, most in ranges:
        variable.lowBound, variable.upBound = least, most
    try:
        yield
    finally:
        for variable, *state in saved:
            variable.lowBound, variable.upBound = state


def branches(model: Model, solve: Solve) -> list[Branch]:
    """Returns branches that together hold every plan, the best bound first."""
    units, trucks = model.total_units, model.total_truck
    least_stop = model.network.budget.truck_least

    def leaves(branch: Branch) -> list[Branch]:
        with restricted(model, branch.ranges), model.relaxed():
            result = solve()
        if result.solution is None or result.bound is None:
            return [] if result.proven else [branch]
        bound, count, exams = result.bound / model.scale, result.solution[units.name], result.solution[trucks.name]
        decided = {variable.name for variable, _, _ in branch.ranges}
        if INTEGRALITY < count % 1 < 1 - INTEGRALITY and units.name not in decided:
            sides = (units, 0, math.floor(count)), (units, math.ceil(count), units.upBound)
        elif INTEGRALITY < exams < least_stop - INTEGRALITY and trucks.name not in decided:
            sides = (trucks, 0, 0), (trucks, least_stop, trucks.upBound)
        else:
            return [Branch(bound, branch.ranges)]
        return [leaf for side in sides for leaf in leaves(Branch(bound, (*branch.ranges, side)))]

    return sorted(leaves(Branch(-math.inf)), key=lambda branch: branch.bound)
