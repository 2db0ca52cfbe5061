"""A crisp program as a PuLP model."""

from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from alphacut.core.arrays import Floats
from alphacut.solving.program import Program
from alphacut.solving.scaling import same


class ArrayModel(pulp.LpProblem):  # type: ignore[misc]
    """A PuLP model that carries its program as arrays, which a solver class can take in bulk."""

    def __init__(self, program: Program) -> None:
        super().__init__("program", pulp.LpMinimize)
        self.program = program


class SpelledOutModel(ArrayModel):
    """Also has PuLP's object per variable and row, which costs more than a warm solve does.

    `sides` has a PuLP constraint for each finite limit, and `side_rows` says whose it is.
    """

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        # PuLP sorts by name and rewrites some characters, so it never sees a user's names.
        self.columns: list[Any] = [
            self.add_variable(f"x{index:07d}", cat=pulp.LpInteger if whole else pulp.LpContinuous)
            for index, whole in enumerate(program.integer.tolist())
        ]
        # PuLP passes on no constant, and a relative gap must count it.
        self._one = self.add_variable("y", 1, 1)
        # SCIP turns a row with one term into a bound and loses its dual, so such rows get a second.
        self._zero = self.add_variable("z", 0, 0)
        padding = [(self._zero, 1.0)]
        lonely = np.less(program.matrix.count_nonzero(axis=1), 2).tolist()
        matrix = program.matrix
        columns = (self.columns[index] for index in matrix.indices.tolist())
        terms = list(zip(columns, matrix.data.tolist(), strict=True))
        by_row = [terms[start:stop] for start, stop in pairwise(matrix.indptr.tolist())]
        self.side_rows, self._senses, _ = _sides(program)
        self.sides: list[Any] = []
        for row, sense in zip(self.side_rows.tolist(), self._senses.tolist(), strict=True):
            left = pulp.LpAffineExpression(by_row[row] + padding * lonely[row])
            self.sides.append(pulp.LpConstraint(left, sense, f"r{len(self.sides):07d}"))
            self.addConstraint(self.sides[-1])
        self.change_to(program)

    def can_become(self, program: Program) -> bool:
        if program.matrix is not self.program.matrix:
            return False
        rows, senses, _ = _sides(program)
        alike = same(rows, self.side_rows) and same(senses, self._senses)
        return alike and same(program.integer, self.program.integer)

    def change_to(self, program: Program) -> None:
        """Take over its costs, bounds and limits."""
        self.program = program
        bounds = zip(self.columns, _or_none(program.lower), _or_none(program.upper), strict=True)
        for variable, lower, upper in bounds:
            variable.lowBound, variable.upBound = lower, upper
        for side, limit in zip(self.sides, _sides(program)[2].tolist(), strict=True):
            side.changeRHS(limit)
        # Zero costs stay in: PuLP forgets a variable that appears nowhere.
        costs = [*zip(self.columns, program.cost.tolist(), strict=True)]
        costs += [(self._one, program.offset), (self._zero, 0.0)]
        self.setObjective(pulp.LpAffineExpression(costs))

    def by_row(self, by_side: Floats) -> Floats:
        return np.bincount(self.side_rows, by_side, len(self.program.row_lower)).astype(np.float64)


def _or_none(bounds: Floats) -> list[float | None]:
    listed: list[float | None] = np.where(np.isfinite(bounds), bounds, np.array(None)).tolist()
    return listed


def _sides(program: Program) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Each side's row, PuLP sense and limit."""
    lower, upper = program.row_lower, program.row_upper
    equal = lower == upper
    rows, is_upper = np.nonzero(np.stack([np.isfinite(lower), np.isfinite(upper) & ~equal], axis=1))
    senses = np.where(is_upper, pulp.LpConstraintLE, pulp.LpConstraintGE)
    senses[equal[rows]] = pulp.LpConstraintEQ
    return rows, senses, np.where(is_upper, upper[rows], lower[rows])
