"""How the rows' risks come to one total, which must stay within the budget.

    total = the lone rows' weighted risks + each cluster's risk
    a cluster's risk = the larger of its rows' weighted sum and its riskiest row

For all rows together, clusters are rows that share numbers. For each row by itself, all rows are
one cluster and only the riskiest counts. `corrections` are what simulation has taught,
times the number of `sides` that share a row's risk.
"""

from dataclasses import dataclass, replace

import numpy as np

from alphacut.core.arrays import Floats, Ints
from alphacut.methods.reliable.builder import Builder
from alphacut.methods.reliable.chance_rows import ChanceRows
from alphacut.methods.reliable.overlap import ALONE, Overlap

# However many estimates came before, a new one counts this much.
_LEAST_STEP = 0.25


@dataclass(frozen=True, eq=False)
class Pooling:
    overlap: Overlap | None
    clusters: Ints
    weights: Floats
    corrections: Floats
    sides: Floats
    estimates: int = 0

    @classmethod
    def together(cls, chances: ChanceRows) -> "Pooling":
        overlap, ones = Overlap(chances), np.ones(len(chances.rows))
        return cls(overlap, overlap.clusters, ones, ones, ones)

    @classmethod
    def each(cls, chances: ChanceRows) -> "Pooling":
        """The two sides of one `=` row share its risk. Each bound has its own."""
        owners = chances.exposure.limits.owners[chances.rows]
        is_row = owners < len(chances.exposure.problem.constraints)
        sides = np.where(is_row, np.bincount(owners)[owners], 1.0)
        return cls(None, np.zeros(len(owners), np.int64), np.zeros(len(owners)), sides, sides)

    @property
    def _count(self) -> int:
        return int(self.clusters.max(initial=ALONE)) + 1

    def total(self, risks: Floats) -> float:
        risks = risks * self.corrections
        sums = np.bincount(self.clusters - ALONE, risks * self.weights, self._count + 1)
        np.maximum.at(sums, self.clusters - ALONE, risks)
        return float(sums.sum())

    def learnt(self, chances: ChanceRows, values: Floats, risks: Floats) -> "Pooling":
        """Closer to the weights at this plan. A whole step would swing back and forth."""
        if self.overlap is None or not self._count:
            return self
        step = max(1 / (1 + self.estimates), _LEAST_STEP)
        weights = (1 - step) * self.weights + step * self.overlap.weights(chances, values, risks)
        return replace(self, weights=weights, estimates=self.estimates + 1)

    def add_rows(self, builder: Builder, pieces: Ints, slopes: Floats, total: Ints) -> int:
        """Bound `total` by the rows' risks, which are `pieces` times `slopes`. Gives its row."""
        slopes, shared = slopes * self.corrections, self.clusters != ALONE
        clusters = builder.columns(0.0, np.full(self._count, np.inf))
        # The total comes first, so that a lone row's sum is the total's own.
        sums = builder.rows(np.zeros(self._count + 1))
        builder.put(sums, np.append(total, clusters), -1.0)
        builder.put(sums[:1], clusters, 1.0)
        builder.put(sums[self.clusters - ALONE], pieces, slopes * self.weights)
        riskiest = builder.rows(np.zeros(np.count_nonzero(shared)))
        builder.put(riskiest, clusters[self.clusters[shared]], -1.0)
        builder.put(riskiest, pieces[:, shared], slopes[:, shared])
        return int(sums[0])
