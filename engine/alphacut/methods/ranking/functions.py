"""Ranking functions, in closed form for any fuzzy number whose cuts are linear between levels."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import LEVEL_NOISE
from alphacut.model.fuzzy import FuzzyArray


@dataclass(frozen=True)
class Function:
    """Without a `sense`, vagueness is minimised and any other function follows the objective."""

    name: str = "expected"
    weight: float = 1.0
    sense: Literal["min", "max"] | None = None
    level: float = 0.0
    optimism: float = 0.5
    t: float = 1.0

    @property
    def kind(self) -> "Kind":
        return KINDS[self.name]

    @property
    def label(self) -> str:
        settings = [f"{name} {getattr(self, name):g}" for name in self.kind.parameters]
        return f"{self.name} ({', '.join(settings)})" if settings else self.name

    def of(self, numbers: FuzzyArray) -> Floats:
        return self.kind.evaluate(numbers, self)


@dataclass(frozen=True)
class Kind:
    """A measure of vagueness gives 0 for a crisp number, and any other gives the number itself.

    If it is `linear`, the function of a plan's objective is the sum of its terms' functions.
    """

    evaluate: Callable[[FuzzyArray, Function], Floats]
    parameters: tuple[str, ...] = ()
    is_vagueness: bool = False
    linear: bool = True


class _Pieces:
    """Every number's straight pieces. `level`, `low` and `high` have a row for each end."""

    def __init__(self, numbers: FuzzyArray) -> None:
        self._count = len(numbers)
        plain = np.ones(len(numbers), dtype=np.bool_)
        plain[list(numbers.curves)] = False
        a1, a2, a3, a4 = numbers.corners[plain].T
        curves = numbers.curves.values()
        starts = [np.column_stack([np.zeros(len(a1)), a1, a4]), *(cuts[:-1] for cuts in curves)]
        stops = [np.column_stack([np.ones(len(a1)), a2, a3]), *(cuts[1:] for cuts in curves)]
        curved = np.array(list(numbers.curves), dtype=np.int64)
        self.owners = np.append(np.flatnonzero(plain), curved.repeat([len(c) - 1 for c in curves]))
        ends = np.stack([np.concatenate(starts), np.concatenate(stops)])
        self.level, self.low, self.high = np.moveaxis(ends, 2, 0)
        self.rise = self.level[1] - self.level[0]

    def summed(self, by_piece: Floats) -> Floats:
        return np.bincount(self.owners, by_piece, self._count).astype(np.float64)

    def mean_of(self, integral: Floats, at_start: Floats) -> Floats:
        """A function's mean over each piece, from its antiderivative at both ends."""
        mean = np.array(at_start)
        np.divide(integral[1] - integral[0], self.rise, out=mean, where=self.rise > LEVEL_NOISE)
        return mean

    def integral(self, cubic: Callable[[Floats, Floats], Floats]) -> Floats:
        """`∫ cubic(L, U) dr` by Simpson's rule, which is exact up to the third degree."""
        middle = cubic(self.low.mean(axis=0), self.high.mean(axis=0))
        return self.summed(self.rise * (cubic(self.low, self.high).sum(axis=0) + 4 * middle) / 6)


def _weighted_ends(numbers: FuzzyArray, power: float) -> tuple[Floats, Floats]:
    """`∫ t r^(t-1) L dr`, which by parts is `L(1) - ∫ r^t dL`, and the same for U."""
    pieces = _Pieces(numbers)
    weight = pieces.mean_of(pieces.level ** (power + 1) / (power + 1), pieces.level[0] ** power)
    return (
        numbers.corners[:, 1] - pieces.summed(weight * (pieces.low[1] - pieces.low[0])),
        numbers.corners[:, 2] - pieces.summed(weight * (pieces.high[1] - pieces.high[0])),
    )


def _average(numbers: FuzzyArray, function: Function) -> Floats:
    low, high = _weighted_ends(numbers, function.t)
    return low + function.optimism * (high - low)


def _value(numbers: FuzzyArray, _: Function) -> Floats:
    low, high = _weighted_ends(numbers, 2.0)
    return (low + high) / 2


def _ambiguity(numbers: FuzzyArray, _: Function) -> Floats:
    low, high = _weighted_ends(numbers, 2.0)
    return (high - low) / 2


def _fuzziness(numbers: FuzzyArray, _: Function) -> Floats:
    """By parts, this is `-∫ min(r, 1 - r) d(U - L)`."""
    pieces = _Pieces(numbers)
    level, width = pieces.level, pieces.high - pieces.low
    tent = np.where(level < 0.5, level**2 / 2, 0.25 - (1 - level) ** 2 / 2)
    weight = pieces.mean_of(tent, np.minimum(level[0], 1 - level[0]))
    return pieces.summed(weight * (width[0] - width[1]))


def _moments(numbers: FuzzyArray) -> tuple[Floats, Floats]:
    """The density is a mixture of uniform ones, one on each cut, in proportion to its width."""
    pieces = _Pieces(numbers)
    core = (numbers.corners[:, 1] + numbers.corners[:, 2]) / 2
    # Measuring from the core keeps the digits of a narrow number that lies far from 0.
    pieces.low, pieces.high = pieces.low - core[pieces.owners], pieces.high - core[pieces.owners]
    area = pieces.integral(lambda low, high: high - low)
    area = np.where(area > 0, area, np.inf)
    shift = pieces.integral(lambda low, high: (high**2 - low**2) / 2) / area
    square = pieces.integral(lambda low, high: (high**3 - low**3) / 3) / area
    return core + shift, np.maximum(square - shift**2, 0.0)


KINDS: Mapping[str, Kind] = {
    "expected": Kind(lambda numbers, _: numbers.expected),
    "value": Kind(_value),
    "centroid": Kind(lambda numbers, _: _moments(numbers)[0], linear=False),
    "lower": Kind(lambda numbers, function: numbers.cut(function.level)[0], ("level",)),
    "upper": Kind(lambda numbers, function: numbers.cut(function.level)[1], ("level",)),
    "average": Kind(_average, ("optimism", "t")),
    "ambiguity": Kind(_ambiguity, is_vagueness=True),
    "fuzziness": Kind(_fuzziness, is_vagueness=True),
    "variance": Kind(lambda numbers, _: _moments(numbers)[1], is_vagueness=True, linear=False),
}
