"""Where a plan stands to a region that `regions` advised.

The region is every plan between the lower and upper ends that keeps the advised total.
"""

from dataclasses import dataclass

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import FEASIBILITY


@dataclass(frozen=True, eq=False)
class Region:
    centre: Floats
    lower: Floats
    upper: Floats

    def membership(self, values: Floats) -> float:
        """The height of the pyramid that stands on the region and peaks over the centre."""
        moves, movable = values - self.centre, self.upper > self.lower
        total = np.abs(self.centre[movable]).sum()
        rounding = FEASIBILITY * np.where(movable, total, np.maximum(1.0, np.abs(self.centre)))
        if abs(moves[movable].sum()) > FEASIBILITY * max(total, np.abs(moves[movable]).sum()):
            return 0.0
        room = np.where(moves > 0, self.upper - self.centre, self.centre - self.lower)
        roomy = room > rounding
        if (np.abs(moves) > rounding)[~roomy].any():
            return 0.0
        return max(0.0, 1.0 - float((np.abs(moves[roomy]) / room[roomy]).max(initial=0.0)))

    def nearest(self, values: Floats) -> Floats:
        """By Euclidean distance: shift every value alike, and clip, until the total is right."""
        movable = self.upper > self.lower
        if not movable.any():
            return self.centre
        lower, upper, given = self.lower[movable], self.upper[movable], values[movable]
        # As the shift grows, a share starts to rise at its lower end and stops at its upper.
        shifts = np.concatenate([lower - given, upper - given])
        order = np.argsort(shifts, kind="stable")
        rising = np.cumsum(np.where(order < len(given), 1, -1))[:-1]
        totals = lower.sum() + np.concatenate([[0.0], np.cumsum(rising * np.diff(shifts[order]))])
        shift = np.interp(self.centre[movable].sum(), totals, shifts[order])
        inside: Floats = np.clip(values + shift, self.lower, self.upper)
        return inside
