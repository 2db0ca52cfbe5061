"""Bounds within which a best plan lies, from a program's rows and costs."""

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import CLEAR_DIFFERENCE, FEASIBILITY, ROUNDING
from alphacut.solving.program import Program

# A bound travels one row further in each pass.
_MOST_PASSES = 100


def implied_bounds(program: Program, cutoff: float = np.inf) -> tuple[Floats, Floats]:
    """Among the plans whose `cost·x` is at most `cutoff`, a cheapest lies within these.

    They cross if there is no such plan. Each row bounds each of its variables by the least that
    the others can add up to (bound propagation).
    """
    sides = vstack([program.matrix, -program.matrix, csr_array(program.cost[None])], format="coo")
    limits = np.concatenate([program.row_upper, -program.row_lower, [cutoff]])
    kept = np.isfinite(limits)[sides.row] & (sides.data != 0)
    rows, columns, entries = sides.row[kept], sides.col[kept], sides.data[kept]
    rising, lower, upper = entries > 0, program.lower, program.upper

    def room(others: Floats, sign: float) -> Floats:
        """What each entry's row leaves for it. Beside a big M digits go, so it errs by `sign`."""
        endless = np.isinf(others)
        others = np.where(endless, 0.0, others)
        rounding = ROUNDING * (np.bincount(rows, np.abs(others))[rows] + np.abs(limits[rows]))
        left = limits[rows] - (np.bincount(rows, others)[rows] - others) + sign * rounding
        return np.where(np.bincount(rows, endless)[rows] > endless, sign * np.inf, left)

    for _ in range(_MOST_PASSES):
        reach = room(entries * np.where(rising, lower[columns], upper[columns]), 1.0) / entries
        new_lower, new_upper = lower.copy(), upper.copy()
        np.minimum.at(new_upper, columns[rising], reach[rising])
        np.maximum.at(new_lower, columns[~rising], reach[~rising])
        # What gains nothing by rising need not rise past the value at which it alone meets every
        # row that asks for it (dual bound strengthening).
        enough = room(entries * np.where(rising, upper[columns], lower[columns]), -1.0) / entries
        needed = new_lower.copy()
        np.maximum.at(needed, columns[~rising], enough[~rising])
        needless = (program.cost >= 0) & ~program.integer & np.isfinite(needed)
        new_upper = np.where(needless, np.minimum(new_upper, needed), new_upper)
        new_lower = np.where(program.integer, np.ceil(new_lower - FEASIBILITY), new_lower)
        new_upper = np.where(program.integer, np.floor(new_upper + FEASIBILITY), new_upper)
        settled = np.allclose([new_lower, new_upper], [lower, upper], CLEAR_DIFFERENCE)
        lower, upper = new_lower, new_upper
        if settled or (lower > upper).any():
            break
    return lower, upper
