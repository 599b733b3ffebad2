"""Runs any PuLP model on an engine, and validates the result: solutions, bounds and proofs must survive rounding."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
import pulp

from pam_core.model import Solver
from pam_core.solving.mip.engines import EngineOptions, engine_for
from pam_core.solving.mip.program import Program, Values
from pam_core.solving.problem.score import slack

Found = TypeVar("Found")


@dataclass(frozen=True)
class MipResult(Generic[Found]):
    solution: Found | None
    bound: float | None
    """No solution is better; an upper one when maximising."""
    proven: bool
    """The solution is the best; with no solution, there is none as good as the cutoff."""


@dataclass(frozen=True)
class Callbacks(Generic[Found]):
    """Live callbacks. HiGHS calls them as it goes; CBC has nothing to tell until it ends."""

    on_solution: Callable[[Found], None] = lambda solution: None
    on_bound: Callable[[float], None] = lambda bound: None
    should_stop: Callable[[], bool] = lambda: False


def run_pulp(
    model: pulp.LpProblem,
    seconds: float,
    callbacks: Callbacks[dict[str, float]] | None = None,
    *,
    solver: Solver = Solver.AUTO,
    start: Mapping[str, float] | None = None,
    node_limit: int | None = None,
    seed: int = 0,
    gap: float = 0.0,
) -> MipResult[dict[str, float]]:
    """Runs `model` for at most `seconds`. Its objective must be bounded, and may be maximised.

    A solution gives each variable's value by name, whole ones rounded, and keeps every row. So must the warm `start`,
    where a missing name is 0, or it is ignored. `solver` and `seed` choose the engine and its path. A run may end
    unproven after `node_limit` nodes, within the relative `gap` of its bound, or when `callbacks` says to stop.
    """
    deadline, sign = time.monotonic() + seconds, model.sense
    objective = pulp.LpAffineExpression(model.objective)
    program = Program(model.variables(), sign * objective, model.constraints())
    names = [variable.name for variable in program.variables]

    def evaluate(values: Values) -> tuple[dict[str, float], float] | None:
        values = np.where(program.whole, np.rint(values), values) + 0.0
        named = dict(zip(names, values.tolist(), strict=True))
        return (named, float(program.cost @ values)) if program.admits(values) else None

    whole = not (program.cost % 1).any() and not program.cost[~program.whole].any()
    validator = Validator(evaluate, callbacks or Callbacks(), sign, whole, constant=objective.constant, precision=1e-7)
    values = None if start is None else np.array([start.get(name, 0) for name in names], dtype=float)
    warm = values is not None and validator.keep(evaluate(values))
    options = EngineOptions(deadline, values if warm else None, node_limit=node_limit, seed=seed, gap=gap)
    return validator.run(program, solver, options)


@dataclass
class Validator(Generic[Found]):
    """Keeps an engine's valid results, minimising: the caller's objective is `sign` times its own, plus `constant`."""

    evaluate: Callable[[Values], tuple[Found, float] | None]
    """An engine's values as a valid solution and its value in the program's terms, or None."""
    callbacks: Callbacks[Found]
    sign: int
    whole: bool
    """Whether every solution's value is a whole number."""
    cutoff: float = math.inf
    constant: float = 0.0
    precision: float = 1e-10
    """The relative error allowed in a solution's value."""
    best: Found | None = None
    value: float = math.inf
    bound: float = -math.inf

    def run(self, program: Program, solver: Solver, options: EngineOptions) -> MipResult[Found]:
        options = replace(options, on_values=self._take_values, on_bound=self._take_bound, cutoff=self.cutoff)
        options, proven = replace(options, should_stop=self.callbacks.should_stop), False
        # If rounding spoils the engine's proof, it gets a second try with tighter tolerances.
        for strict in (False, True):
            result = engine_for(solver)(program, replace(options, strict=strict))
            if result.values is not None and len(result.values) == len(program.variables):
                self._take_values(result.values)
            if not result.finished:
                self._take_bound(result.bound)
            if not result.finished or (proven := self._confirms(result.bound)):
                break
        bound = min(self.value, self.cutoff) if proven else self.bound
        return MipResult(self.best, float(self.sign * bound + self.constant) if math.isfinite(bound) else None, proven)

    def keep(self, evaluated: tuple[Found, float] | None) -> bool:
        if evaluated is None or evaluated[1] > self.cutoff or evaluated[1] >= self.value:
            return False
        self.best, self.value = evaluated
        return True

    def _take_values(self, values: Values) -> None:
        if (evaluated := self.evaluate(values)) and self.keep(evaluated):
            self.callbacks.on_solution(evaluated[0])

    def _take_bound(self, bound: float) -> None:
        if not math.isfinite(bound):
            return
        bound = min(bound, self.cutoff) - slack(bound)
        bound = min(math.ceil(bound - 1e-4 - 1e-9 * abs(bound)) if self.whole else bound, self.value)
        if bound > self.bound:
            self.bound = bound
            self.callbacks.on_bound(self.sign * bound + self.constant)

    def _confirms(self, claimed: float) -> bool:
        """Whether the engine's optimum survives rounding: 1e-6 of a trip is worth a lot under a large penalty."""
        if self.best is None:
            return claimed >= self.cutoff
        if not math.isfinite(claimed):
            return False
        if self.value - claimed > (0.5 if self.whole else 1e-5 + self.precision * abs(claimed)):
            self._take_bound(claimed)
            return False
        return bool(claimed - self.value <= 1e-3 + 1e-6 * abs(claimed))
