"""The one program that gives a proven answer, when each row by itself has one uncertain number.

Such a row holds at the rate exactly if it holds with that number at both of two quantiles.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.methods.reliable.chance_rows import ChanceRows
from alphacut.methods.reliable.pooling import Pooling
from alphacut.simulation.sampling import Sampler
from alphacut.solving.program import Program, with_caps


def exact_program(chances: ChanceRows, base: Program, rate: float, each: bool) -> Program | None:
    drawn = chances.drawn
    if chances.objective is not None or (drawn.counts > 1).any() or not len(drawn):
        return None
    if (not each and len(chances) > 1) or (Pooling.each(chances).sides > 1).any():
        return None
    sampler = Sampler(chances.shapes.numbers, drawn.sources)
    ends = sampler.draw(np.repeat([[1 - rate], [rate]], len(drawn), axis=1))
    low, high = (
        csr_array(chances.means + drawn.scaled(end - chances.shapes.means[drawn.sources]).factors)
        for end in ends
    )
    # Where the plan cannot change the sign of the number's weight, one end is enough.
    signed = np.append(base.lower < 0, False)
    factors = drawn.factors
    can_rise, can_fall = (
        (csr_array(side * factors > 0).sum(axis=1) > 0) | (abs(factors) @ signed > 0)
        for side in (1, -1)
    )
    rows = csr_array(vstack([high[can_rise], low[can_fall]], format="csr"))
    return with_caps(base, rows[:, :-1], -rows[:, [-1]].toarray().ravel())
