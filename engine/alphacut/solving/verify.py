"""The check that every plan passes before it is reported."""

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Floats, with_entries
from alphacut.core.tolerances import FEASIBILITY
from alphacut.solving.program import Program
from alphacut.solving.scaling import reduce_by_row


def tidy(program: Program, values: Floats) -> Floats:
    """Make integers whole and move values inside their bounds, so only rows remain to check."""
    inside: Floats = np.minimum(np.maximum(values, program.lower), program.upper)
    if program.has_integers:
        inside = np.where(program.integer, np.round(inside), inside)
    return inside + 0.0


def row_scales(matrix: csr_array, values: Floats, integer: Bools | None = None) -> Floats:
    """Each row's own scale: the sum of its terms' sizes, and at least one unit of the row.

    A whole number carries no rounding error, so its coefficient counts as one unit at most, and a
    big M cannot hide a violation. The unit is the largest coefficient of a continuous variable,
    or else the smallest coefficient, and never over 1.
    """
    sizes = np.abs(matrix.data)
    if integer is None or not integer.any():
        unit = _unit(reduce_by_row(np.maximum, sizes, matrix))
    else:
        whole = integer[matrix.indices]
        largest = reduce_by_row(np.maximum, np.where(whole, 0.0, sizes), matrix)
        smallest = reduce_by_row(np.minimum, np.where(sizes > 0, sizes, np.inf), matrix)
        unit = _unit(np.where(largest > 0, largest, smallest))
        capped = np.minimum(sizes, np.repeat(unit, np.diff(matrix.indptr)))
        # A fractional coefficient was itself rounded when it was stored.
        stored = np.where(sizes % 1 > 0, np.spacing(sizes) / FEASIBILITY, 0.0)
        sizes = np.where(whole, capped + stored, sizes)
    scales: Floats = np.maximum(unit, with_entries(matrix, sizes) @ np.abs(values))
    return scales


def _unit(coefficients: Floats) -> Floats:
    return np.where(coefficients > 0, np.minimum(coefficients, 1.0), 1.0)


def row_excess(
    matrix: csr_array, lower: Floats, upper: Floats, values: Floats, integer: Bools
) -> Floats:
    """How far each row is past its limits, or minus its slack.

    The integers' terms meet the limit first. Added to a big M, the others would lose their digits.
    """
    if not integer.any():
        activity: Floats = matrix @ values
        return np.maximum(lower - activity, activity - upper)
    whole, rest = matrix @ (values * integer), matrix @ (values * ~integer)
    excess: Floats = np.maximum((lower - whole) - rest, rest - (upper - whole))
    return excess


def rows_hold(program: Program, values: Floats, tolerance: float = FEASIBILITY) -> bool:
    """Whether each row holds to `tolerance` of its own scale."""
    if not np.isfinite(values).all():
        return False
    matrix = program.matrix
    if program.has_integers:
        integer = program.integer
        excess = row_excess(matrix, program.row_lower, program.row_upper, values, integer)
        return bool(
            (excess <= 0).all() or (excess <= tolerance * row_scales(matrix, values, integer)).all()
        )
    activity = matrix @ values
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    # Working out every scale is slow, and nearly always one of these three settles it first.
    # A scale is at least the row's activity.
    broken = (excess > tolerance * np.abs(activity)).nonzero()[0]
    if not len(broken):
        return True
    if matrix.nnz:
        # It is also at least the floor that any one coefficient would give.
        first = np.abs(matrix.data.take(matrix.indptr[broken], mode="clip"))
        if (excess[broken] <= tolerance * np.minimum(first, 1.0)).all():
            return True
    # It is at most 1 more than the terms.
    worst = broken[excess[broken].argmax()]
    entries = slice(matrix.indptr[worst], matrix.indptr[worst + 1])
    terms = np.abs(matrix.data[entries]) @ np.abs(values[matrix.indices[entries]])
    if excess[worst] > tolerance * (terms + 1.0):
        return False
    return bool((excess <= tolerance * row_scales(matrix, values)).all())


def is_far_off(program: Program, values: Floats, row: int) -> bool:
    """A quick test of one row. If it is true, `rows_hold` is not."""
    matrix = program.matrix
    entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
    terms = (matrix.data[entries] * values[matrix.indices[entries]]).tolist()
    activity = sum(terms)
    excess = max(program.row_lower[row] - activity, activity - program.row_upper[row])
    return bool(excess > FEASIBILITY * (sum(map(abs, terms)) + 1.0))
