"""Puts a program in units where a solver's absolute tolerances mean what they should.

Solvers drop tiny coefficients and forgive tiny violations, so a row, a variable or a cost in very
small units would be ignored. Ordinary sizes are left alone, since solvers do better with their own
scaling. Factors are powers of two, which lose no precision.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Floats, with_entries
from alphacut.core.tolerances import INTEGRALITY, ROUNDING, TINY
from alphacut.solving.magnitudes import has_odd_units, variable_units
from alphacut.solving.program import Program, Solution

# The least that a row's and a column's largest coefficient should be.
_ROW_FLOOR = 2.0**-3
_COLUMN_FLOOR = 2.0**-14
# Solvers refuse larger coefficients, or lose the ordinary ones beside them.
_CEILING = 2.0**40
# Factors are kept for a matrix whose entries have each changed by less than this multiple.
_DRIFT = 4.0


def largest_by_row(matrix: csr_array) -> Floats:
    return reduce_by_row(np.maximum, np.abs(matrix.data), matrix)


def reduce_by_row(pick: np.ufunc, entries: Floats, matrix: csr_array) -> Floats:
    picked = np.zeros(matrix.shape[0])
    filled = np.flatnonzero(matrix.indptr[1:] > matrix.indptr[:-1])
    if len(filled):
        picked[filled] = pick.reduceat(entries, matrix.indptr[filled])
    return picked


def _power_of_two(factors: Floats) -> Floats:
    rounded: Floats = np.exp2(np.round(np.log2(factors)))
    return rounded


def _row_factors(sizes: Floats, matrix: csr_array) -> Floats:
    """A row comes down only as far as its smallest coefficient allows, so a big M stays big."""
    largest = reduce_by_row(np.maximum, sizes, matrix)
    # A row with no terms has no rounding to forgive.
    largest[largest < TINY] = 2.0**-19
    factors = np.maximum(1.0, _ROW_FLOOR / largest)
    if (huge := largest > 2.0**20).any():
        smallest = reduce_by_row(np.minimum, np.where(sizes > 0, sizes, np.inf), matrix)
        factors[huge] = np.minimum(1 / np.maximum(smallest[huge], 1.0), _CEILING / largest[huge])
    return _power_of_two(factors)


def _cost_factor(cost: Floats) -> float:
    """Lift the smallest cost clear of the solver's tolerance, while the largest stays moderate."""
    sizes = np.abs(cost)
    largest = float(sizes.max(initial=0.0))
    if largest < TINY:
        return 1.0
    smallest = float(sizes[sizes > ROUNDING / 10 * largest].min())
    if largest > 2.0**20:
        factor = min(max(2.0**20 / largest, min(1.0, 2.0**-10 / smallest)), _CEILING / largest)
    else:
        factor = max(1.0, 1 / largest, min(2.0**-13 / smallest, 2.0**20 / largest))
    return float(2.0 ** round(np.log2(factor)))


class Scaling:
    """The factors for one matrix. They serve every program whose matrix is like it.

    With `guess_units`, variables that look very small or very large get units of their own.
    """

    def __init__(self, program: Program, guess_units: bool = True) -> None:
        self._fitted = program
        matrix = program.matrix
        self.guessed = guess_units and has_odd_units(program)
        columns = variable_units(program) if self.guessed else np.ones(matrix.shape[1])
        sizes = np.abs(matrix.data) * columns[matrix.indices]
        self._rows = _row_factors(sizes, matrix)
        by_entry = np.repeat(self._rows, np.diff(matrix.indptr))
        largest = np.zeros(matrix.shape[1])
        np.maximum.at(largest, matrix.indices, sizes * by_entry)
        faint = (largest > TINY) & (largest < _COLUMN_FLOOR) & ~program.integer
        columns[faint] *= _power_of_two(_COLUMN_FLOOR / largest[faint])
        self._columns = columns
        self.moves_columns = bool((columns != 1).any())
        moves_entries = self.moves_columns or (self._rows != 1).any()
        self._by_entry = by_entry * columns[matrix.indices] if moves_entries else None
        self._factor, self._offset = 1.0, 0.0
        self._last: tuple[Program, Program] | None = None
        self._range: tuple[Floats, Floats] | None = None

    def fits(self, program: Program) -> bool:
        old, new = self._fitted.matrix, program.matrix
        if not same(self._fitted.integer, program.integer):
            return False
        if new is old:
            return True
        if not (same(old.indptr, new.indptr) and same(old.indices, new.indices)):
            return False
        if self._range is None:
            self._range = np.abs(old.data) / _DRIFT, np.abs(old.data) * _DRIFT
        sizes = np.abs(new.data)
        return bool(((self._range[0] <= sizes) & (sizes <= self._range[1])).all())

    def apply(self, program: Program) -> Program:
        """The program to minimise. Parts that have not changed are the same objects as before.

        It has no constant, which would widen a relative gap and so change the plan.
        """
        program = _with_constants_in_offset(program)
        self._offset = program.offset
        before, scaled = self._last or (None, program)
        if before is None or before.matrix is not program.matrix:
            matrix = self._scaled_matrix(program.matrix)
        else:
            matrix = scaled.matrix
        if before is None or before.cost is not program.cost or before.maximise != program.maximise:
            cost = program.cost * self._columns
            self._factor = _cost_factor(cost) * (-1.0 if program.maximise else 1.0)
            cost *= self._factor
        else:
            cost = scaled.cost
        if before is None or before.lower is not program.lower or before.upper is not program.upper:
            lower = _whole(np.ceil, program.lower, -INTEGRALITY, program.integer) / self._columns
            upper = _whole(np.floor, program.upper, INTEGRALITY, program.integer) / self._columns
        else:
            lower, upper = scaled.lower, scaled.upper
        scaled = Program(
            cost=cost,
            maximise=False,
            matrix=matrix,
            row_lower=program.row_lower * self._rows,
            row_upper=program.row_upper * self._rows,
            lower=lower,
            upper=upper,
            integer=program.integer,
        )
        self._last = program, scaled
        return scaled

    def _scaled_matrix(self, matrix: csr_array) -> csr_array:
        scaled = matrix
        if self._by_entry is not None:
            scaled = with_entries(matrix, matrix.data * self._by_entry)
        if not self._fitted.matrix.has_canonical_format:
            scaled = scaled.copy()
            scaled.sum_duplicates()
        return scaled

    def apply_to_values(self, values: Floats) -> Floats:
        return values / self._columns

    def apply_to_objective(self, value: float) -> float:
        return (value - self._offset) * self._factor

    def undo_values(self, values: Floats) -> Floats:
        return values * self._columns if self.moves_columns else values

    def undo(self, solution: Solution) -> Solution:
        """A solution of the program last applied, in its own units."""
        if not solution.status.has_plan:
            return solution
        duals, reduced, factor = solution.duals, solution.reduced_costs, self._factor
        return replace(
            solution,
            values=self.undo_values(solution.values),
            objective=solution.objective / factor + self._offset,
            bound=None if solution.bound is None else solution.bound / factor + self._offset,
            duals=None if duals is None else duals * self._rows / factor + 0.0,
            reduced_costs=None if reduced is None else reduced / self._columns / factor + 0.0,
        )


def _with_constants_in_offset(program: Program) -> Program:
    """Modelling tools write a constant as a variable that its bounds, or a row of its own, fix."""
    if not program.has_integers:
        return program
    matrix, values = program.matrix, np.where(program.lower == program.upper, program.lower, 0.0)
    rows = np.flatnonzero((np.diff(matrix.indptr) == 1) & (program.row_lower == program.row_upper))
    rows = rows[matrix.data[matrix.indptr[rows]] != 0]
    entries = matrix.indptr[rows]
    values[matrix.indices[entries]] = program.row_lower[rows] / matrix.data[entries]
    if not (program.cost * values).any():
        return program
    offset = program.offset + float(program.cost @ values)
    return replace(program, cost=np.where(values != 0, 0.0, program.cost), offset=offset)


def same(first: np.ndarray, second: np.ndarray) -> bool:
    return first is second or np.array_equal(first, second)


def _whole(
    inwards: Callable[[Floats], Floats], bounds: Floats, slack: float, integer: Bools
) -> Floats:
    """Some solvers mishandle a fractional bound on an integer."""
    return np.where(integer, inwards(bounds + slack), bounds)
