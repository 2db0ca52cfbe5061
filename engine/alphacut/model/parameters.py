"""Numbers that feed many places: a price, a yield, a month's demand."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Bools, Floats, Ints, with_entries
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix

# In place of a variable's column: a constraint's right-hand side, or an objective's constant.
NO_VARIABLE = -1


@lru_cache(maxsize=8)
def no_weights(parameters: int) -> csr_array:
    """Most problems have no sums, and SciPy is slow to build even an empty matrix."""
    return csr_array((0, parameters))


@dataclass(frozen=True, eq=False)
class Sums:
    """The number at `rows[k]`, `columns[k]` is `constants[k] + weights[k] @ parameters`.

    No place comes twice. A place with a variable has an entry in the problem's matrix.
    """

    rows: Ints
    columns: Ints
    constants: Floats
    weights: csr_array

    @classmethod
    def of(
        cls, rows: ArrayLike, columns: ArrayLike, constants: ArrayLike, weights: csr_array
    ) -> Self:
        places = np.asarray(rows, dtype=np.int32), np.asarray(columns, dtype=np.int32)
        return cls(*places, np.asarray(constants, dtype=np.float64), weights)

    @classmethod
    @lru_cache(maxsize=8)
    def none(cls, parameters: int = 0) -> Self:
        return cls.of([], [], [], no_weights(parameters))

    def __len__(self) -> int:
        return len(self.rows)

    def taken(self, chosen: Bools) -> "Sums":
        at = np.flatnonzero(chosen)
        return Sums(self.rows[at], self.columns[at], self.constants[at], self.weights[at])

    def joined(self, more: "Sums") -> "Sums":
        if not len(self) or not len(more):
            return self if len(self) else more
        return Sums.of(
            np.concatenate([self.rows, more.rows]),
            np.concatenate([self.columns, more.columns]),
            np.concatenate([self.constants, more.constants]),
            csr_array(vstack([self.weights, more.weights], format="csr")),
        )

    def entries(self, matrix: FuzzyMatrix) -> Ints:
        """Where the sums that are coefficients stand among the matrix's entries."""
        chosen = self.columns != NO_VARIABLE
        return matrix.positions(self.rows[chosen], self.columns[chosen])

    def uses(self, parameters: Bools) -> Bools:
        """The sums that any of these parameters moves."""
        used: Bools = abs(self.weights) @ parameters.astype(np.float64) > 0
        return used

    def values(self, parameters: FuzzyArray) -> FuzzyArray:
        """Each sum as the fuzzy number that interval arithmetic gives."""
        rising, falling = _split(self.weights)
        corners = rising @ parameters.corners + falling @ parameters.corners[:, ::-1]
        corners += self.constants[:, None]
        np.maximum.accumulate(corners, axis=1, out=corners)
        curved = np.zeros(len(parameters), dtype=np.bool_)
        curved[list(parameters.curves)] = True
        curves = {
            at: self._cuts(at, parameters) for at in np.flatnonzero(self.uses(curved)).tolist()
        }
        fuzzy = corners[:, 3] > corners[:, 0]
        return FuzzyArray(corners, fuzzy, curves)

    def _cuts(self, at: int, parameters: FuzzyArray) -> Floats:
        span = slice(self.weights.indptr[at], self.weights.indptr[at + 1])
        used, weights = parameters.taken(self.weights.indices[span]), self.weights.data[span]
        levels = np.unique(np.concatenate([cuts[:, 0] for cuts in used.curves.values()]))
        cuts = np.column_stack([levels, np.full((len(levels), 2), self.constants[at])])
        for position, weight in enumerate(weights.tolist()):
            own = used.cuts_of(position)
            ends = [np.interp(levels, own[:, 0], own[:, side]) for side in (1, 2)]
            cuts[:, 1:] += weight * np.column_stack(ends if weight > 0 else ends[::-1])
        return cuts


def _split(weights: csr_array) -> tuple[csr_array, csr_array]:
    return (
        with_entries(weights, np.maximum(weights.data, 0.0)),
        with_entries(weights, np.minimum(weights.data, 0.0)),
    )


@dataclass(frozen=True, eq=False)
class Parameters:
    """Once the rules are applied, only the sums that hold an uncertain parameter are left."""

    names: tuple[str, ...] = ()
    values: FuzzyArray = field(default_factory=lambda: FuzzyArray.crisp(np.empty(0)))
    in_objectives: Sums = field(default_factory=Sums.none)
    in_constraints: Sums = field(default_factory=Sums.none)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}


NO_PARAMETERS = Parameters()
