"""The check that every plan passes before it is reported."""

import numpy as np

from alphacut.arrays import Floats
from alphacut.program import Program
from alphacut.solvers.scaling import largest_by_row

TOLERANCE = 1e-6


def tidy(program: Program, values: Floats) -> Floats:
    """Make integers whole and move values inside their bounds, so only rows remain to check."""
    inside = np.clip(values, program.lower, program.upper)
    return np.where(program.integer, np.round(inside), inside) + 0.0


def rows_hold(program: Program, values: Floats, tolerance: float = TOLERANCE) -> bool:
    """Whether each row holds to `tolerance` of its own scale.

    The scale is the sum of the terms' sizes. Where the terms all but vanish it is the largest
    coefficient, or 1 if that is less, so that a big M cannot hide a violation.
    """
    if not np.isfinite(values).all():
        return False
    activity = program.matrix @ values
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    broken = np.flatnonzero(excess > 0)
    if not len(broken):
        return True
    largest = largest_by_row(program.matrix)
    scale = np.where(largest > 0, np.minimum(largest, 1.0), 1.0)
    if (excess <= tolerance * scale).all():
        return True
    terms = abs(program.matrix) @ np.abs(values)
    return bool((excess <= tolerance * np.maximum(scale, terms)).all())
