"""The upper tails of sums of independent drawn numbers, by the saddlepoint approximation.

A sum's risk at a margin is `-log P(sum <= margin)`, with each number measured from its mean.
Each sum is tilted by a ladder of amounts. A rung gives a margin, its risk by Barndorff-Nielsen's
r* formula, and the likeliest case that reaches it. Far out, the risk is a power of the gap to the
worst case, so rungs are joined by straight lines in the logarithms of both.
A sum of one number is read exactly instead.
"""

import numpy as np
from scipy.special import log_ndtr, ndtr

from alphacut.core.arrays import Bools, Floats, Ints
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, TINY
from alphacut.methods.reliable.shapes import Shapes
from alphacut.simulation.sampling import Sampler

# The rungs, as the standard deviations that they would be for a normal sum.
_RUNGS = np.array([0.15, 0.45, 0.75, 1.05, 1.35, 1.65, 1.95, 2.3, 2.7, 3.1, 3.5, 4.0, 4.6, 5.2])
# Table entries that are read at a time.
_BLOCK = 2**18
# A row with this risk as good as never holds.
MOST_RISK = 30.0


class Tails:
    """Sum k adds up `weights * numbers` where `sums` is k. `sums` ascends.

    `deviations` are the sums' standard deviations, and `worst` their highest values.
    """

    def __init__(
        self, shapes: Shapes, sums: Ints, numbers: Ints, weights: Floats, count: int
    ) -> None:
        self._shapes, self._sums, self._numbers, self._count = shapes, sums, numbers, count
        self._rising = weights >= 0
        self._reaches = shapes.reaches(numbers, self._rising)
        self._sizes = np.abs(weights)
        spreads = self._sizes * shapes.deviations[numbers]
        self.deviations = np.sqrt(self._total(spreads**2))
        self.worst = self._total(self._sizes * self._reaches)
        scale = np.maximum(self.deviations, TINY)
        self._log_sizes = np.log(np.maximum(self._sizes / scale[sums], TINY))
        # A sum of few numbers nears its end early, and needs a steeper tilt to get as far.
        numbers_felt = np.maximum((self._total(spreads) / scale) ** 2, 1.0)
        self._log_tilts = np.log(_RUNGS)[:, None] + np.outer(_RUNGS**2 / 4, 1 / numbers_felt)

        used = np.flatnonzero(spreads > ACCUMULATED_ROUNDING * scale[sums] + TINY)
        used_counts = np.bincount(sums[used], minlength=count)
        self.is_exact: Bools = used_counts <= 1
        self._alone = used[self.is_exact[sums[used]]]
        self._sampler = Sampler(shapes.numbers, numbers[self._alone])
        log_risks = np.repeat(np.log(-log_ndtr(_RUNGS))[:, None], count, axis=1)
        gaps = np.repeat(ndtr(-_RUNGS)[:, None], count, axis=1)
        gaps[:, sums[self._alone]] = self._exact_gaps(gaps[:, sums[self._alone]])
        if len(several := used[~self.is_exact[sums[used]]]):
            log_risks[:, ~self.is_exact], gaps[:, ~self.is_exact] = self._climb(several)
        # Both are negated to ascend, and made to do so strictly.
        steps = ACCUMULATED_ROUNDING * np.arange(len(_RUNGS))[:, None]
        self._safeties = np.maximum.accumulate(-log_risks) + steps
        self._depths = np.maximum.accumulate(-np.log(np.maximum(gaps, TINY))) + steps

    def margins(self, risks: Floats) -> Floats:
        """The margins that have these risks. The last axis runs over the sums."""
        margins: Floats = self.worst * (1 - self._gaps(risks))
        return margins

    def risks(self, margins: Floats) -> Floats:
        gaps = 1 - margins / np.maximum(self.worst, np.maximum(np.abs(margins) / 1e9, TINY))
        depths = -np.log(np.maximum(gaps, TINY))
        log_risks = -_along(self._depths, self._safeties, depths)
        risks = np.exp(np.clip(log_risks, -2 * MOST_RISK, np.log(MOST_RISK)))
        return np.where(gaps > 0, risks, 0.0)

    def likeliest(self, risks: Floats) -> Floats:
        """Each number, from its mean, in the likeliest case that takes its sum to that risk."""
        safeties = np.clip(-np.log(risks), self._safeties[0], self._safeties[-1])
        log_tilts = _along(self._safeties, self._log_tilts, safeties)[self._sums] + self._log_sizes
        gaps = self._shapes.gaps(self._shapes.places(self._numbers, self._rising, log_tilts))
        reached = self._total(self._sizes * self._reaches * gaps)
        wanted = self._gaps(risks) * self.worst
        mend = np.divide(wanted, reached, out=np.ones(self._count), where=reached > TINY)[
            self._sums
        ]
        gaps *= np.where(self._sizes > 0, mend, 1.0)
        moved: Floats = np.where(self._rising, self._reaches, -self._reaches) * (1 - gaps)
        return moved

    def _total(self, by_term: Floats) -> Floats:
        return np.bincount(self._sums, by_term, self._count).astype(np.float64, copy=False)

    def _gaps(self, risks: Floats) -> Floats:
        """As shares of the gap from the mean to the worst case."""
        depths = _along(self._safeties, self._depths, -np.log(risks))
        gaps: Floats = np.exp(-np.maximum(depths, -MOST_RISK))
        alone = self._sums[self._alone]
        gaps[..., alone] = self._exact_gaps(-np.expm1(-risks[..., alone]))
        return gaps

    def _exact_gaps(self, chances: Floats) -> Floats:
        rising, numbers = self._rising[self._alone], self._numbers[self._alone]
        drawn = self._sampler.draw(np.atleast_2d(np.where(rising, 1 - chances, chances)))
        moved = (drawn.reshape(chances.shape) - self._shapes.means[numbers]) * (2.0 * rising - 1)
        gaps: Floats = 1 - moved / self._reaches[self._alone]
        return gaps

    def _climb(self, terms: Ints) -> tuple[Floats, Floats]:
        """The log of the risk, and the gap, at each rung of the sums that have these terms."""
        shapes, sums = self._shapes, self._sums[terms]
        starts = np.flatnonzero(np.diff(sums, prepend=-1))
        numbers, rising, log_sizes = (
            self._numbers[terms],
            self._rising[terms],
            self._log_sizes[terms],
        )
        shares = (self._sizes * self._reaches)[terms] / self.worst[sums]
        totals = np.empty((3, len(_RUNGS), len(starts)))
        step = max(1, _BLOCK // len(terms))
        for first in range(0, len(_RUNGS), step):
            rungs = slice(first, first + step)
            places = shapes.places(numbers, rising, self._log_tilts[rungs, sums] + log_sizes)
            parts = (
                shapes.gaps(places) * shares,
                shapes.curvatures(places),
                shapes.entropies(places),
            )
            for total, part in zip(totals, parts, strict=True):
                total[rungs] = np.add.reduceat(part, starts, axis=1)
        gaps, curvatures, entropies = np.maximum(totals, TINY)
        root = np.sqrt(2 * entropies)
        normal = root + np.log(np.sqrt(curvatures) / root) / root
        return np.log(np.maximum(-log_ndtr(normal), TINY)), gaps


def _along(xs: Floats, ys: Floats, at: Floats) -> Floats:
    """Each column's broken line at `at`. Its first and last pieces go on for ever."""
    piece = np.count_nonzero(xs[1:-1] < at[..., None, :], axis=-2)
    first = piece * xs.shape[1] + np.arange(xs.shape[1])
    second = first + xs.shape[1]
    x, y = xs.take(first), ys.take(first)
    found: Floats = y + (at - x) * (ys.take(second) - y) / (xs.take(second) - x)
    return found
