"""Each row's share of the risk, and how far a step of the search may move it."""

from dataclasses import dataclass

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, TINY
from alphacut.methods.reliable.tails import Tails

# A row's broken line has its corners this many steps from its present risk, in logarithms.
_CORNERS = np.array([-2.5, -1.0, 0.0, 1.0, 2.5])[:, None]
_LONGEST_STEP, _SHORTEST_STEP = 0.8, 0.04
# Shares of the total risk: what counts as none, and the least that a row's cuts are made for.
_NO_RISK, LEAST_RISK = 10.0**-6, 10.0**-4.5
# A row that the last plan left slack may be needed by the next, so its risk falls no faster.
_FASTEST_FALL = 0.15
# The line's last corner, where a row holds three times in ten, and how much steeper it is beyond.
_HIGHEST_RISK, _BEYOND = 1.2, 4.0


@dataclass(frozen=True, eq=False)
class Relief:
    """By piece and row: how much margin a row can give up, and the risk that each unit adds.

    Margins are in each row's `units`. With no relief a row runs no risk, and needs `reserves`
    more margin than its cuts ask for.
    """

    units: Floats
    reserves: Floats
    lengths: Floats
    slopes: Floats


@dataclass(frozen=True, eq=False)
class Allocation:
    risks: Floats
    steps: Floats

    @classmethod
    def of(cls, risks: Floats) -> "Allocation":
        return cls(np.minimum(risks, _HIGHEST_RISK), np.full(len(risks), _LONGEST_STEP))

    def corners(self, total: float, marked: Floats | float) -> Floats:
        """The risks at which the rows' lines bend. One of them is at `marked`."""
        near = self.risks * np.exp(_CORNERS * self.steps)
        ends = np.empty((3, len(self.risks)))
        ends[0], ends[1], ends[2] = 0.0, marked, _HIGHEST_RISK
        least = np.minimum(_NO_RISK * total, self.risks)
        corners: Floats = np.sort(np.clip(np.vstack([near, ends]), least, _HIGHEST_RISK), axis=0)
        return corners

    def relief(self, tails: Tails, corners: Floats) -> Relief:
        """`tails` may end with the objective's, which gets no relief."""
        count = len(self.risks)
        asked = np.ones((len(corners) + 1, len(tails.worst)))
        asked[:-1, :count], asked[-1, :count] = corners, self.risks
        units = tails.deviations[:count]
        margins = tails.margins(asked)[:, :count] / np.maximum(units, TINY)
        lengths = np.maximum(-np.diff(margins[:-1], axis=0), 0.0)
        real = lengths > ACCUMULATED_ROUNDING
        slopes = np.divide(
            np.diff(corners, axis=0), lengths, out=np.zeros_like(lengths), where=real
        )
        slopes = np.maximum.accumulate(slopes)
        return Relief(
            units,
            (margins[0] - margins[-1]) * units,
            np.vstack([lengths * real, np.where(units > 0, np.inf, 0.0)]),
            np.vstack([slopes, _BEYOND * slopes[-1]]),
        )

    def moved(self, wanted: Floats, total: float) -> "Allocation":
        """Towards the risks that a program chose. A row that settles gets shorter steps."""
        lowest = np.maximum(self.risks * _FASTEST_FALL, LEAST_RISK * total)
        risks = np.minimum(np.maximum(wanted, lowest), _HIGHEST_RISK)
        steps = np.maximum(np.abs(np.log(risks / self.risks)) / 2, 0.4 * self.steps)
        return Allocation(risks, np.clip(steps, _SHORTEST_STEP, _LONGEST_STEP))
