"""A diving heuristic, which finds a good plan in a few linear programs, long before an engine would."""

import math
from itertools import count
from operator import itemgetter

from pam_core.questions.budget.optimising.branching import INTEGRALITY, Solve, restricted
from pam_core.questions.budget.optimising.formulation import Model, Values

_UNDECIDED = 3
"""The dive ends once the fractional units add up to this. The engine spends the last of the money better."""
_OPEN_ROUNDS = 4
"""After so many rounds of rounding, what is whole stays as it is. Otherwise new fractions keep appearing."""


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


def round_off(model: Model, solve: Solve) -> Values | None:
    """Rounds up what is half bought, or else rounds down what is least bought, until the relaxation is whole."""
    bought = [*model.units.items(), *model.stops.items()]
    with restricted(model, ()), model.relaxed():
        for rounds in count():
            if not (values := solve().solution):
                break
            parts = ((values[variable.name] % 1, index, variable) for index, variable in bought)
            undecided = sorted((each for each in parts if INTEGRALITY < each[0] < 1 - INTEGRALITY), key=itemgetter(0))
            if not undecided:
                break
            for _, variable in bought if rounds >= _OPEN_ROUNDS else ():
                variable.lowBound = math.floor(values[variable.name] + INTEGRALITY)
                variable.upBound = math.ceil(values[variable.name] - INTEGRALITY)
            halves = {index: variable for part, index, variable in undecided if part >= 0.5}
            for index in _disjoint(model, list(halves)[::-1]):
                halves[index].lowBound = math.ceil(values[halves[index].name])
            for _, _, variable in [] if halves else undecided[: -(-len(undecided) // 2)]:
                variable.upBound = math.floor(values[variable.name])
    return values


def used_sites(model: Model, values: Values) -> tuple[set[int], set[int]]:
    """Returns the sites where these values buy some part of a unit, and of a stop."""
    units, stops = (
        {index for index, variable in bought.items() if values[variable.name] > INTEGRALITY}
        for bought in (model.units, model.stops)
    )
    return units, stops


def _disjoint(model: Model, sites: list[int]) -> list[int]:
    """Keeps the sites that share no home with an earlier one, since two neighbouring halves stand for one unit."""
    kept, taken = [], set[int]()
    for index in sites:
        if taken.isdisjoint(homes := model.network.sites[index].trips):
            kept.append(index)
        taken.update(homes)
    return kept
