"""A diving heuristic, which finds a good plan in a few linear programs, long before an engine would."""

import math

from pam_core.questions.budget.optimising.branching import INTEGRALITY, Solve
from pam_core.questions.budget.optimising.formulation import Model

_UNDECIDED = 3
"""The dive ends once the fractional units add up to this. The engine spends the last of the money better."""


def dive(model: Model, solve: Solve) -> bool:
    """Commits to the units that the relaxation most nearly buys, and closes the sites that it never uses.

    Leaves the model so restricted. False if the relaxation has no solution.
    """
    used = set[int]()
    while True:
        with model.relaxed():
            values = solve().solution
        if values is None:
            return False
        bought = [*model.units.items(), *model.stops.items()]
        used |= {index for index, variable in bought if values[variable.name] > INTEGRALITY}
        fractions = {}
        for index, units in model.units.items():
            units.lowBound = math.floor(values[units.name] + INTEGRALITY)
            if (fraction := values[units.name] - units.lowBound) > INTEGRALITY:
                fractions[index] = fraction
        if (undecided := sum(fractions.values())) <= _UNDECIDED:
            break
        largest_first = sorted(fractions, key=lambda index: -fractions[index])
        for index in _disjoint(model, largest_first)[: math.ceil(undecided / 4)]:
            model.units[index].lowBound += 1
    for index, variable in bought:
        if index not in used:
            variable.upBound = variable.lowBound
    return True


def _disjoint(model: Model, sites: list[int]) -> list[int]:
    """Keeps the sites that share no home with an earlier one, since two neighbouring halves stand for one unit."""
    kept, taken = [], set[int]()
    for index in sites:
        if taken.isdisjoint(homes := model.network.sites[index].trips):
            kept.append(index)
        taken.update(homes)
    return kept
