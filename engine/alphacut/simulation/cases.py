"""Random cases: one draw of each source, with the correlations that the rules state."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from alphacut.core.arrays import Floats, Ints
from alphacut.model.fuzzy import FuzzyArray
from alphacut.simulation.sampling import Sampler
from alphacut.simulation.sources import Sources

Seed = int | Sequence[int]

_STEPS = 2**16


class Cases:
    """Draws of the `chosen` sources, in their `standard` form.

    `quick` draws have 16 random bits and single precision, which is ample for a rate. The others
    do not depend on how many are asked for at a time.
    """

    def __init__(self, sources: Sources, chosen: Ints, seed: Seed, quick: bool = True) -> None:
        self._size, self._quick = len(chosen), quick
        self._sampler = Sampler(sources.standard, chosen, np.float32 if quick else np.float64)
        self._own = np.random.default_rng(seed)
        correlations = sources.correlations[chosen]
        self._tied = np.flatnonzero(correlations)
        if len(self._tied):
            self._common = self._own.spawn(1)[0]
            self._groups = sources.rules[chosen[self._tied]]
            self._group_count = int(sources.rules.max()) + 1
            shares = correlations[self._tied, None].astype(np.float32 if quick else np.float64)
            self._loadings = np.sqrt(shares), np.sqrt(1 - shares)

    def draw(self, count: int) -> Floats:
        """A row for each source and a column for each case."""
        if self._quick:
            bits = self._own.bit_generator.random_raw((self._size * count + 3) // 4)
            steps = bits.view(np.uint16)[: self._size * count].reshape(self._size, count)
            if self._sampler.shape and not len(self._tied):
                return _draws_by_step(self._sampler.shape).take(steps)
            uniform = _middles_of(steps)
        else:
            uniform = self._own.random((count, self._size)).T
        if len(self._tied):
            common = self._common.standard_normal((count, self._group_count)).T
            together, apart = self._loadings
            normal = together * common.astype(uniform.dtype)[self._groups]
            if apart.any():
                normal += apart * ndtri(uniform[self._tied])
            uniform[self._tied] = ndtr(normal)
        return self._sampler.draw(uniform.T).T


def _middles_of(steps: NDArray[Any]) -> NDArray[Any]:
    uniform = steps.astype(np.float32)
    uniform += 0.5
    uniform *= 1 / _STEPS
    return uniform


@lru_cache(maxsize=8)
def _draws_by_step(corners: tuple[float, ...]) -> Floats:
    """Every quick draw of one shape. Looking them up takes a third of the time of the sums."""
    number = FuzzyArray(np.array([corners]), np.ones(1, dtype=np.bool_))
    sampler = Sampler(number, np.arange(1), np.float32)
    return sampler.draw(_middles_of(np.arange(_STEPS)[:, None])).ravel()
