"""The check that every plan passes before it is reported."""

import numpy as np
from scipy.sparse import csr_array

from alphacut.arrays import Floats
from alphacut.program import Program
from alphacut.solvers.scaling import largest_by_row

TOLERANCE = 1e-6


def tidy(program: Program, values: Floats) -> Floats:
    """Make integers whole and move values inside their bounds, so only rows remain to check."""
    inside = np.clip(values, program.lower, program.upper)
    return np.where(program.integer, np.round(inside), inside) + 0.0


def row_scales(matrix: csr_array, values: Floats) -> Floats:
    """Each row's own scale: the sum of its terms' sizes.

    Where the terms all but vanish it is the largest coefficient, or 1 if that is less, so that a
    big M cannot hide a violation.
    """
    largest = largest_by_row(matrix)
    floor = np.where(largest > 0, np.minimum(largest, 1.0), 1.0)
    scales: Floats = np.maximum(floor, abs(matrix) @ np.abs(values))
    return scales


def rows_hold(program: Program, values: Floats, tolerance: float = TOLERANCE) -> bool:
    """Whether each row holds to `tolerance` of its own scale."""
    if not np.isfinite(values).all():
        return False
    activity = program.matrix @ values
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    # The activity is at most the scale, and costs nothing more to have.
    if (excess <= tolerance * np.abs(activity)).all():
        return True
    return bool((excess <= tolerance * row_scales(program.matrix, values)).all())
