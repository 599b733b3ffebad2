"""The two branches that engines do not make: on the number of units, and on having any truck at all.

With many sites about as good, a relaxation answers each branch on one site by buying its fraction of a unit at the
next. A branch on the total ends that, and is often the whole proof.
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
    """On the loss."""
    ranges: Ranges = ()


@contextmanager
def within(model: Model, ranges: Ranges) -> Iterator[None]:
    """Afterwards every variable has its bounds again."""
    saved = [(each, each.lowBound, each.upBound) for each in model.problem.variables()]
    for variable, least, most in ranges:
        variable.lowBound, variable.upBound = least, most
    try:
        yield
    finally:
        for variable, *state in saved:
            variable.lowBound, variable.upBound = state


def branches(model: Model, solve: Solve) -> list[Branch]:
    """Every plan is in one of them; the most promising comes first."""
    units, trucks = model.total_units, model.total_truck
    least_stop = model.network.budget.truck_least

    def leaves(branch: Branch) -> list[Branch]:
        with within(model, branch.ranges), model.relaxed():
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
