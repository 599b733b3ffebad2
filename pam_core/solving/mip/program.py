"""Any PuLP model as something to minimise, in the two forms that the engines take: arrays and an MPS file."""

import math
from pathlib import Path

import numpy as np
import pulp
from numpy.typing import NDArray

Values = NDArray[np.float64]
"""One for each variable of a program, in its order."""


class Program:
    """`variables` are in the order of their names, which is how PuLP writes them.

    The arrays go row by row. PuLP's own bridge to HiGHS makes a call per row and column, slower than many solves.
    """

    def __init__(
        self, variables: list[pulp.LpVariable], objective: pulp.LpAffineExpression, rows: list[pulp.LpConstraint]
    ) -> None:
        self.variables, self.rows = variables, rows
        self.cost = np.array([objective.get(variable, 0.0) for variable in variables], dtype=float)
        self.lower = _limits([variable.lowBound for variable in variables], -math.inf)
        self.upper = _limits([variable.upBound for variable in variables], math.inf)
        self.whole = np.array([variable.cat == pulp.LpInteger for variable in variables], dtype=bool)
        self.row_lower = _limits([row.getLb() for row in rows], -math.inf)
        self.row_upper = _limits([row.getUb() for row in rows], math.inf)
        column_of = {id(variable): column for column, variable in enumerate(variables)}
        self.row_start = np.cumsum([0, *(len(row.expr) for row in rows)])
        self.column = np.array([column_of[id(variable)] for row in rows for variable in row.expr], dtype=np.int64)
        self.coefficient = np.array([value for row in rows for value in row.expr.values()], dtype=float)

    def admits(self, values: Values) -> bool:
        """Whole variables count exactly; the others to the eight digits that CBC writes."""
        rows, count = np.repeat(np.arange(len(self.rows)), np.diff(self.row_start)), len(self.rows)
        error = np.where(self.whole, 1e-12, 1e-7) * np.abs(values)
        sums = np.bincount(rows, self.coefficient * values[self.column], count)
        errors = np.bincount(rows, np.abs(self.coefficient) * error[self.column], count)
        rows_hold = np.maximum(self.row_lower - sums, sums - self.row_upper) <= errors + 1e-6
        return bool(rows_hold.all() and (np.maximum(self.lower - values, values - self.upper) <= error + 1e-6).all())

    def write_mps(self, path: Path) -> None:
        """Column k is named X followed by k in seven digits."""
        model = pulp.LpProblem("pam", pulp.LpMinimize)
        # Listing every variable in the objective keeps those that no row mentions.
        model.setObjective(pulp.LpAffineExpression(zip(self.variables, self.cost.tolist(), strict=True)))
        for row in self.rows:
            model.addConstraint(row)
        model.writeMPS(str(path), rename=True)


def _limits(limits: list[float | None], missing: float) -> NDArray[np.float64]:
    return np.array([missing if limit is None else limit for limit in limits], dtype=float)
