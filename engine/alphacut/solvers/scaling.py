"""Puts a program in units where a solver's absolute tolerances mean what they should.

Solvers drop tiny coefficients and forgive tiny violations, so a row or a cost written in very
small units would be ignored. Factors are powers of two, which lose no precision.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from alphacut.arrays import Bools, Floats
from alphacut.program import Program, Solution

# Sizes inside these ranges are left alone: solvers do better with their own scaling.
_ROW_RANGE = (2.0**-3, 2.0**30)
_COLUMN_RANGE = (2.0**-14, np.inf)
_COST_RANGE = (1.0, 2.0**30)


def largest_by_row(matrix: csr_array) -> Floats:
    largest = np.zeros(matrix.shape[0])
    filled = np.flatnonzero(np.diff(matrix.indptr))
    if len(filled):
        largest[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[filled])
    return largest


def _factors(sizes: Floats, allowed: tuple[float, float]) -> Floats:
    sizes = np.where(sizes > 1e-290, sizes, allowed[0])
    factors: Floats = np.exp2(np.round(np.log2(np.clip(sizes, *allowed) / sizes)))
    return factors


class Scaling:
    """The factors for one matrix. They serve every program that shares it."""

    def __init__(self, matrix: csr_array, integer: Bools) -> None:
        self.original, self.integer = matrix, integer
        self._rows = _factors(largest_by_row(matrix), _ROW_RANGE)
        data = matrix.data * np.repeat(self._rows, np.diff(matrix.indptr))
        largest = np.zeros(matrix.shape[1])
        np.maximum.at(largest, matrix.indices, np.abs(data))
        self._columns = np.where(integer, 1.0, _factors(largest, _COLUMN_RANGE))
        data *= self._columns[matrix.indices]
        self._matrix = csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
        if not self._matrix.has_canonical_format:
            self._matrix = self._matrix.copy()
            self._matrix.sum_duplicates()

    def _cost_factor(self, program: Program) -> float:
        """Negative when maximising, since solvers are only asked to minimise."""
        largest = np.abs(program.cost * self._columns).max(initial=0.0, keepdims=True)
        return float(_factors(largest, _COST_RANGE)[0]) * (-1.0 if program.maximise else 1.0)

    def apply(self, program: Program) -> Program:
        factor = self._cost_factor(program)
        # Some solvers mishandle a fractional bound on an integer.
        lower = np.where(program.integer, np.ceil(program.lower - 1e-9), program.lower)
        upper = np.where(program.integer, np.floor(program.upper + 1e-9), program.upper)
        return Program(
            cost=program.cost * self._columns * factor,
            maximise=False,
            matrix=self._matrix,
            row_lower=program.row_lower * self._rows,
            row_upper=program.row_upper * self._rows,
            lower=lower / self._columns,
            upper=upper / self._columns,
            integer=program.integer,
            offset=program.offset * factor,
        )

    def apply_to_values(self, values: Floats) -> Floats:
        return values / self._columns

    def undo(self, program: Program, solution: Solution) -> Solution:
        """A solution of `apply(program)` as one of `program`."""
        if not solution.status.has_plan:
            return solution
        factor = self._cost_factor(program)
        duals, reduced = solution.duals, solution.reduced_costs
        return replace(
            solution,
            values=solution.values * self._columns,
            bound=None if solution.bound is None else solution.bound / factor,
            duals=None if duals is None else duals * self._rows / factor + 0.0,
            reduced_costs=None if reduced is None else reduced / self._columns / factor + 0.0,
        )
