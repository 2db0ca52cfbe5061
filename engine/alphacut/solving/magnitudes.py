"""Guesses how large each variable will be, from the numbers around it.

A row's terms and its limit tend to be alike in size. Fitting that by least squares on the
logarithms (Curtis and Reid, On the Automatic Scaling of Matrices for Gaussian Elimination) gives
a size for each variable.
"""

import numpy as np

from alphacut.core.arrays import Floats, rows_of_entries
from alphacut.core.tolerances import ROUNDING
from alphacut.solving.program import Program

_ORDINARY_COEFFICIENTS = (10.0**-5, 10.0**6)
_ORDINARY_LIMITS = (10.0**-4, 10.0**9)
# Variables from 2^-7 to 2^17 keep their units.
_ORDINARY_POWERS = (-7, 17)
_LARGEST_POWER = 44
_PASSES = 12


def _size(lower: Floats, upper: Floats) -> Floats:
    """The larger finite limit's size, or 0. A tiny one is likelier a zero with a rounding error."""
    sizes = np.abs([lower, upper])
    larger: Floats = np.where((sizes < np.inf) & (sizes > ROUNDING), sizes, 0.0).max(axis=0)
    return larger


def has_odd_units(program: Program) -> bool:
    sizes = np.abs(program.matrix.data)
    sizes = sizes[sizes > 0]
    least, most = _ORDINARY_COEFFICIENTS
    if not len(sizes) or program.integer.all():
        return False
    if sizes.min() < least or sizes.max() > most:
        return True
    limits = _size(program.row_lower, program.row_upper)
    if not limits.any():
        limits = _size(program.lower, program.upper)
    limits = limits[limits > 0]
    least, most = _ORDINARY_LIMITS
    return bool(2 * np.count_nonzero((limits < least) | (limits > most)) > len(limits))


def variable_units(program: Program) -> Floats:
    """A power of two for each variable: 1 for integers and for those of ordinary size."""
    height, width = program.matrix.shape
    filled = program.matrix.data != 0
    rows = rows_of_entries(program.matrix)[filled]
    columns, logs = program.matrix.indices[filled], np.log2(np.abs(program.matrix.data[filled]))
    # A big M on an integer says nothing of the sizes around it.
    whole = program.integer[columns]
    others = np.full(height, -np.inf)
    np.maximum.at(others, rows[~whole], logs[~whole])
    mixed = others > -np.inf
    logs = np.where(whole & mixed[rows], np.minimum(logs, others[rows]), logs)

    limits, bounds = (
        _size(program.row_lower, program.row_upper),
        _size(program.lower, program.upper),
    )
    # A large bound is often a stand-in for none.
    has_limit, has_bound = (limits > 0) & mixed, (bounds > 0) & (bounds < 1)
    limit_logs = np.log2(np.where(has_limit, limits, 1.0))
    bound_logs = np.log2(np.where(has_bound, bounds, 1.0))
    row_counts = np.maximum(np.bincount(rows, minlength=height) + has_limit, 1)
    column_counts = np.bincount(columns, minlength=width) + has_bound
    movable = ~program.integer & (column_counts > 0)

    powers = np.zeros(width)
    for _ in range(_PASSES):
        terms = (np.bincount(rows, logs + powers[columns], height) + limit_logs) / row_counts
        if has_limit.any():
            # Long rows would take many passes to pull every variable the same way.
            terms += np.median((limit_logs - terms)[has_limit])
        totals = np.bincount(columns, terms[rows] - logs, width) + bound_logs
        powers[movable] = totals[movable] / column_counts[movable]
    least, most = _ORDINARY_POWERS
    powers = np.where(powers < least, powers, np.maximum(powers - most, 0.0))
    units: Floats = np.exp2(np.round(np.clip(powers, -_LARGEST_POWER, _LARGEST_POWER)))
    return units
