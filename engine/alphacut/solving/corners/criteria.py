"""Several objectives, in the form in which weighted sums of them are solved."""

from functools import cached_property

import numpy as np
from scipy.optimize import nnls

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import RESIDUE

# Solvers' tolerances are absolute, so costs of this size are told apart more finely than 1.
_COST_SIZE = 1e3


class Criteria:
    """`gains` has a row per objective, turned to be maximised and scaled to a largest entry of 1.

    `weights` are restated for those rows, and add up to 1.
    """

    def __init__(self, gains: Floats, weights: Floats) -> None:
        sizes = np.abs(gains).max(axis=1)
        self.gains: Floats = gains / np.where(sizes > 0, sizes, 1.0)[:, None]
        weights = sizes * weights
        self.weights: Floats = weights / weights.sum() if weights.any() else weights

    @cached_property
    def essential(self) -> Floats:
        """The gains, less any that is a sum of others' with no negative factor.

        Such a gain is best wherever those others are, so it changes neither which plans are
        efficient nor which are corners. Duplicates and constants go too. One row always stays.
        """
        sizes = np.abs(self.gains).max(axis=0)
        if not sizes.any():
            return self.gains[:1]
        # The triangular factor has the gains' geometry in as few numbers as there are gains.
        by_variable: Floats = (self.gains[:, sizes > 0] / sizes[sizes > 0]).T
        compact = np.asarray(np.linalg.qr(by_variable, mode="r"))
        kept = [at for at in range(len(self.gains)) if self.gains[at].any()]
        for at in reversed(kept.copy()):
            others = [other for other in kept if other != at]
            if others and _is_positive_sum(compact[:, at], compact[:, others]):
                kept = others
        return self.gains[kept]


def _is_positive_sum(vector: Floats, columns: Floats) -> bool:
    try:
        factors, _ = nnls(columns, vector, maxiter=100 * columns.shape[1])
    except RuntimeError:
        return False
    # Huge factors on opposite columns could build anything out of their rounding.
    miss = np.linalg.norm(columns @ factors - vector)
    return bool(miss <= RESIDUE * np.linalg.norm(vector) and factors.max() < 1e4)


def weighted_cost(weights: Floats, gains: Floats) -> Floats:
    """What is left of terms that cancel is dropped, lest it pass for an unbounded direction."""
    cost = weights @ gains
    cost[np.abs(cost) <= RESIDUE * (weights @ np.abs(gains))] = 0.0
    return cost * _COST_SIZE
