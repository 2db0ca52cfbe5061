"""The additive utility (16), (17), and its maximum over the mixtures of a few points."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from alphacut.core.arrays import Bools, Floats
from alphacut.core.tolerances import ROUNDING

_MOST_STEPS = 200
_LAST_BIT = float(np.finfo(np.float64).eps)


@dataclass(frozen=True, eq=False)
class Utility:
    """Each objective's `u(t) = (1 - e^(γt)) / (1 - e^γ)`, where `t = (gain - worst) / span`.

    Above 1, u stays 1. Below 0, it follows its tangent. A span of 0 marks an objective that is
    held at its goal, and whose utility is 1.
    """

    worst: Floats
    span: Floats
    curvature: Floats
    weights: Floats

    @property
    def held(self) -> Bools:
        return self.span <= 0

    @property
    def best(self) -> Floats:
        return self.worst + self.span

    def _per_span(self, numbers: Floats) -> Floats:
        return np.divide(numbers, self.span, out=np.zeros(len(self.span)), where=~self.held)

    def standing(self, gains: Floats) -> Floats:
        """t, which may lie outside [0, 1]."""
        return np.where(self.held, 1.0, self._per_span(gains - self.worst))

    def each(self, gains: Floats) -> Floats:
        bent = self.curvature * np.minimum(self.standing(gains), 1.0)
        rise = np.where(bent > 0, bent, np.expm1(np.minimum(bent, 0.0)))
        return rise / np.expm1(self.curvature) + 0.0

    def total(self, gains: Floats) -> float:
        return float(self.weights @ self.each(gains))

    def slopes(self, gains: Floats) -> Floats:
        """The gradient of `total`. At and above `best`, it is the slope just below."""
        decay = np.exp(self.curvature * np.clip(self.standing(gains), 0.0, 1.0))
        return self._per_span(self.weights * decay * self.curvature / np.expm1(self.curvature))

    def bends(self, gains: Floats) -> Floats:
        """How fast each slope falls."""
        return self._per_span(-self.curvature * self.slopes(gains)) * (gains > self.worst)


def best_mixture(utility: Utility, points: Floats, start: Floats) -> Floats:
    """The shares, adding up to 1, of the rows of `points` whose mixture has the most utility.

    No point may pass `utility.best`, so the utility is smooth. A shift from the worst point in use
    to the best of all makes sure of progress, and a Newton step gives the last digits.
    """
    origin, offsets = points[0], points - points[0]
    shares = start
    for _ in range(_MOST_STEPS):
        slopes = utility.slopes(origin + shares @ offsets)
        promise = offsets @ slopes
        used = np.flatnonzero(shares)
        best, worst = promise.argmax(), used[promise[used].argmin()]
        if promise[best] - promise[worst] <= ROUNDING * (np.abs(offsets) @ slopes).max():
            break
        shift = np.zeros(len(shares))
        shift[best], shift[worst] = 1.0, -1.0
        before, shares = shares, _advance(utility, origin, offsets, shares, shift)
        newton = _newton_step(utility, origin + shares @ offsets, offsets, shares)
        shares = _advance(utility, origin, offsets, shares, newton)
        if np.abs(shares - before).max() < _LAST_BIT / 2:
            break
    return shares


def _newton_step(utility: Utility, gains: Floats, offsets: Floats, shares: Floats) -> Floats:
    first, *others = np.flatnonzero(shares)
    step = np.zeros(len(shares))
    edges = offsets[others] - offsets[first]
    hessian = (edges * utility.bends(gains)) @ edges.T
    size = np.trace(hessian)
    if size > 0:
        # The ridge turns a direction without curvature into a long step, which ends at a boundary.
        ridged = hessian / size + 10 * ROUNDING * np.eye(len(others))
        step[others] = np.linalg.solve(ridged, edges @ utility.slopes(gains))
        step[first] = -step.sum()
    return step


def _advance(
    utility: Utility, origin: Floats, offsets: Floats, shares: Floats, step: Floats
) -> Floats:
    """The best shares along `step`, as far as the first that falls to 0."""
    falling = np.flatnonzero(step < 0)
    if not len(falling):
        return shares
    step = step / np.abs(step).max()
    blocker = falling[(-step[falling] / shares[falling]).argmax()]
    step *= shares[blocker] / -step[blocker]
    gains, change = origin + shares @ offsets, step @ offsets

    def rate(length: float) -> float:
        return float(utility.slopes(gains + length * change) @ change)

    if rate(0.0) <= 0:
        return shares
    if rate(1.0) >= 0:
        moved = np.maximum(shares + step, 0.0)
        moved[blocker] = 0.0
    else:
        moved = np.maximum(
            shares + step * brentq(rate, 0.0, 1.0, xtol=_LAST_BIT / 20, disp=False), 0.0
        )
    normalised: Floats = moved / moved.sum()
    return normalised
