"""Any PuLP model as something to minimise, in the two forms that the engines take: arrays and an MPS file."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pulp
from numpy.typing import NDArray

Values = NDArray[np.float64]
"""One for each variable of a program, in its order."""


@dataclass(frozen=True)
class Matrix:
    """Row by row. PuLP's own bridge to HiGHS makes one call per row and column, which takes longer than many solves."""

    cost: Values
    lower: Values
    upper: Values
    whole: NDArray[np.bool_]
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    row_start: NDArray[np.int64]
    column: NDArray[np.int64]
    coefficient: NDArray[np.float64]

    def admits(self, values: Values) -> bool:
        """Whole variables count exactly; the others to the eight digits that CBC writes."""
        rows, count = np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_start)), len(self.row_lower)
        error = np.where(self.whole, 1e-12, 1e-7) * np.abs(values)
        sums = np.bincount(rows, self.coefficient * values[self.column], count)
        errors = np.bincount(rows, np.abs(self.coefficient) * error[self.column], count)
        rows_hold = np.maximum(self.row_lower - sums, sums - self.row_upper) <= errors + 1e-6
        return bool(rows_hold.all() and (np.maximum(self.lower - values, values - self.upper) <= error + 1e-6).all())


@dataclass(frozen=True, eq=False)
class Program:
    variables: list[pulp.LpVariable]
    """In the order of their names, which is how PuLP writes them."""
    objective: pulp.LpAffineExpression
    rows: list[pulp.LpConstraint]

    @cached_property
    def matrix(self) -> Matrix:
        variables, terms = self.variables, [row.expr for row in self.rows]
        column_of = {id(variable): column for column, variable in enumerate(variables)}
        return Matrix(
            cost=np.array([self.objective.get(variable, 0.0) for variable in variables], dtype=float),
            lower=_limits([variable.lowBound for variable in variables], -math.inf),
            upper=_limits([variable.upBound for variable in variables], math.inf),
            whole=np.array([variable.cat == pulp.LpInteger for variable in variables], dtype=bool),
            row_lower=_limits([row.getLb() for row in self.rows], -math.inf),
            row_upper=_limits([row.getUb() for row in self.rows], math.inf),
            row_start=np.cumsum([0, *map(len, terms)]),
            column=np.array([column_of[id(variable)] for row in terms for variable in row], dtype=np.int64),
            coefficient=np.array([value for row in terms for value in row.values()], dtype=float),
        )

    def write_mps(self, path: Path) -> None:
        """Column k is named X followed by k in seven digits."""
        model = pulp.LpProblem("pam", pulp.LpMinimize)
        # Listing every variable in the objective keeps those that no row mentions.
        model.setObjective(pulp.LpAffineExpression((each, self.objective.get(each, 0)) for each in self.variables))
        for row in self.rows:
            model.addConstraint(row)
        model.writeMPS(str(path), rename=True)


def _limits(limits: list[float | None], missing: float) -> NDArray[np.float64]:
    return np.array([missing if limit is None else limit for limit in limits], dtype=float)
