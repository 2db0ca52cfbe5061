"""Rows of integers whose coefficients are all large, such as `M z >= 1`.

A solver's tolerance there is far more than 1, so it would take z = 0. But such a row can only
come to a multiple of its coefficients' common divisor, and its limits move in to the nearest.
"""

from dataclasses import replace

import numpy as np

from alphacut.core.tolerances import FEASIBILITY
from alphacut.solving.big_m.coefficients import BIG
from alphacut.solving.program import Program

_LARGEST_INTEGER = 2.0**62


def with_reachable_limits(program: Program) -> Program:
    """Has the same plans. A row's limits cross if no multiple lies between them."""
    matrix = program.matrix
    if not program.has_integers or (sizes := np.abs(matrix.data)).max(initial=0.0) < BIG:
        return program
    is_whole = (program.integer[matrix.indices] | (sizes == 0)) & (sizes % 1 == 0)
    divisors = np.where(is_whole & (sizes < _LARGEST_INTEGER), sizes, 1).astype(np.int64)
    rows = np.flatnonzero(np.diff(matrix.indptr))
    steps = np.gcd.reduceat(divisors, matrix.indptr[rows])
    rows, steps = rows[steps >= BIG], steps[steps >= BIG]
    if not len(rows):
        return program
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    lower[rows] = steps * np.ceil((lower[rows] - FEASIBILITY) / steps)
    upper[rows] = steps * np.floor((upper[rows] + FEASIBILITY) / steps)
    return replace(program, row_lower=lower, row_upper=upper)
