"""Where the units barely suffice within the radius, counting them finds a plan long before shortening trips does."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.layout import layout_of, with_units
from pam_core.solving.search.dropping_units import by_dropping_units
from pam_core.solving.search.improver import Improver


class Squeezer:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._seed = problem, seed
        near = problem.keeping(problem.within_radius)
        self._fewest = near.counting_units()
        self._improver: Improver | None = None
        self._dearest = np.maximum.reduceat(near.cost, near.first_pair[:-1]).sum() if near.reachable.all() else -1.0

    @property
    def work(self) -> int:
        return self._improver.work if self._improver else 0

    def may_help(self, best: Solution | None, bound: float) -> bool:
        """Not once there is a plan within the radius, or the bound shows that there is none."""
        problem = self._problem
        if problem.total_units is None or bound > self._dearest:
            return False
        return best is None or not problem.within_radius[problem.pairs_of(best)].all()

    def step(self) -> Iterator[Solution]:
        if self._improver is None:
            self._improver = Improver(self._fewest, self._seed)
            self._improver.offer(by_dropping_units(self._fewest))
        for solution in filter(None, chain([self._improver.best], self._improver.step())):
            if fitting := with_units(self._problem, layout_of(self._problem, solution)):
                yield fitting
