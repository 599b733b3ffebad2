"""Where the units barely suffice within the radius, counting them finds a plan long before shortening trips does."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from pam_core.model.scenario import Formulation
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.layout import complete, layout_of
from pam_core.solving.search.dropping_units import construct
from pam_core.solving.search.improver import Improver


class Squeezer:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._seed = problem, seed
        near = problem.keeping(problem.within_radius)
        self._fewest = replace(near, formulation=Formulation.FEWEST_UNITS, total_units=None)
        self._improver: Improver | None = None
        reachable = np.diff(near.first_pair).all()
        self._dearest = np.maximum.reduceat(near.cost, near.first_pair[:-1]).sum() if reachable else -1.0

    @property
    def work(self) -> int:
        return self._improver.work if self._improver else 0

    def may_help(self, best: Solution | None, bound: float) -> bool:
        """Not once there is a plan within the radius, or the bound shows that there is none."""
        problem = self._problem
        if problem.total_units is None or bound > self._dearest:
            return False
        return best is None or not problem.within_radius[problem.pair_index(best.home, best.site)].all()

    def step(self) -> Iterator[Solution]:
        if self._improver is None:
            self._improver = Improver(self._fewest, self._seed)
            self._improver.offer(construct(self._fewest))
        for solution in filter(None, chain([self._improver.best], self._improver.step())):
            if fitting := complete(self._problem, layout_of(self._problem, solution)):
                yield fitting
