"""The check that every plan passes before it is reported."""

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Floats, with_entries
from alphacut.solving.program import Program
from alphacut.solving.scaling import largest_by_row

TOLERANCE = 1e-6


def tidy(program: Program, values: Floats) -> Floats:
    """Make integers whole and move values inside their bounds, so only rows remain to check."""
    inside: Floats = np.minimum(np.maximum(values, program.lower), program.upper)
    if program.integer.any():
        inside = np.where(program.integer, np.round(inside), inside)
    return inside + 0.0


def row_scales(matrix: csr_array, values: Floats) -> Floats:
    """Each row's own scale: the sum of its terms' sizes.

    Where the terms all but vanish it is the largest coefficient, or 1 if that is less, so that a
    big M cannot hide a violation.
    """
    largest = largest_by_row(matrix)
    floor = np.where(largest > 0, np.minimum(largest, 1.0), 1.0)
    scales: Floats = np.maximum(floor, with_entries(matrix, np.abs(matrix.data)) @ np.abs(values))
    return scales


def rows_hold(program: Program, values: Floats, tolerance: float = TOLERANCE) -> bool:
    """Whether each row holds to `tolerance` of its own scale."""
    if not np.isfinite(values).all():
        return False
    matrix = program.matrix
    activity = matrix @ values
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    # Working out every scale is slow, and nearly always one of these three settles it first.
    # A scale is at least the row's activity.
    broken = np.flatnonzero(excess > tolerance * np.abs(activity))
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
