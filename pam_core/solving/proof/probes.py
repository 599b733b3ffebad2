"""What minimax asks of the tree at each radius, for whole cities: do the units suffice?"""

from collections.abc import Callable

import numpy as np

from pam_core.solving.mip.referee import Outcome
from pam_core.solving.problem.arrays import Problem
from pam_core.solving.proof.tree import Tree
from pam_core.solving.search.dropping_units import construct


def units_suffice(fewest: Problem, units: int, should_stop: Callable[[], bool]) -> Outcome:
    """A solution with at most that many units; proven with none, there is none."""
    if not np.diff(fewest.first_pair).all():
        return Outcome(None, None, True)
    tree = Tree(fewest, construct(fewest), cutoff=units)
    while tree.value > units and not tree.exhausted and not should_stop():
        tree.step()
    if tree.value <= units:
        return Outcome(tree.best, None, False)
    return Outcome(None, None, tree.proven)
