"""What exponential tilting does to a drawn number, in tables by the number's shape.

A number's gap is how far it lies from the end of its range that harms a row. Tilting by t weighs
each gap g by `exp(-t g)`, which pushes the number towards that end.
"""

from functools import cached_property

import numpy as np
from scipy.special import expit

from alphacut.core.arrays import Bools, Floats, Ints
from alphacut.model.fuzzy import FuzzyArray
from alphacut.simulation.sampling import Sampler

# The tables' tilts are exp(_FIRST_TILT + k * _TILT_STEP). A tilt is rounded to the nearest, which
# costs accuracy only to second order, since all three tables are read at that same tilt.
_FIRST_TILT, _TILT_STEP, _TILTS = -9.0, 0.05, 412
# Integrals run over the log-odds of the probability, so that they reach far into both tails.
_NODES = expit(np.linspace(-28.0, 28.0, 141))
_MOST_SHAPES = 128
# Shapes count as one if these quantiles agree, to the finest resolution that leaves few enough.
_MARKS = np.array([0.02, 0.25, 0.5, 0.75, 0.98])
_RESOLUTIONS = (4000, 250, 60, 25, 10)


class Shapes:
    """The shapes of numbers whose range is 1 wide."""

    def __init__(self, numbers: FuzzyArray) -> None:
        self.numbers = numbers
        self.means = _means(numbers)
        self._below = self.means - numbers.corners[:, 0]
        everyone = Sampler(numbers, np.arange(len(numbers)))
        marks = everyone.draw(np.repeat(_MARKS[:, None], len(numbers), 1)) - numbers.corners[:, 0]
        for resolution in _RESOLUTIONS:
            keys = (resolution + 1) ** np.arange(len(_MARKS)) @ np.rint(marks * resolution).astype(
                np.int64
            )
            _, examples, self._shape = np.unique(keys, return_index=True, return_inverse=True)
            if len(examples) <= _MOST_SHAPES:
                break
        self._table = np.concatenate(
            [np.empty((3, 0)), *(_tables(numbers, example) for example in examples)], axis=1
        )

    @cached_property
    def deviations(self) -> Floats:
        """Each number's standard deviation."""
        untilted: Floats = np.sqrt(self._table[1, 2 * _TILTS * self._shape]) / np.exp(_FIRST_TILT)
        return untilted

    def reaches(self, numbers: Ints, rising: Bools) -> Floats:
        """From the mean to the harmful end, which is the top where `rising`."""
        below = self._below[numbers]
        return np.where(rising, 1 - below, below)

    def places(self, numbers: Ints, rising: Bools, log_tilts: Floats) -> Ints:
        """Where to read the tables. The last axis of `log_tilts` runs over the numbers."""
        steps = (log_tilts - (_FIRST_TILT - _TILT_STEP / 2)) / _TILT_STEP
        places: Ints = np.clip(steps, 0, _TILTS - 1, out=steps).astype(np.intp)
        places += (2 * self._shape[numbers] + rising) * _TILTS
        return places

    def gaps(self, places: Ints) -> Floats:
        """The mean gap, as a share of the untilted one."""
        gaps: Floats = self._table[0].take(places)
        return gaps

    def curvatures(self, places: Ints) -> Floats:
        """The variance, times the tilt squared."""
        curvatures: Floats = self._table[1].take(places)
        return curvatures

    def entropies(self, places: Ints) -> Floats:
        """The relative entropy of the tilted number: how unlikely its mean is."""
        entropies: Floats = self._table[2].take(places)
        return entropies


def _tables(numbers: FuzzyArray, example: int) -> Floats:
    drawn = Sampler(numbers, np.array([example])).draw(_NODES[:, None])[:, 0]
    chances = _NODES * (1 - _NODES)
    chances /= chances.sum()
    tilts = np.exp(_FIRST_TILT + _TILT_STEP * np.arange(_TILTS))
    sides = []
    for gaps in (drawn - drawn.min(), drawn.max() - drawn):
        tilted = chances * np.exp(-np.minimum(np.outer(tilts, gaps), 200.0))
        total = tilted.sum(axis=1)
        mean = tilted @ gaps / total
        variance = tilted @ gaps**2 / total - mean**2
        sides.append([mean / (chances @ gaps), variance * tilts**2, -tilts * mean - np.log(total)])
    return np.concatenate(sides, axis=1)


def _means(numbers: FuzzyArray) -> Floats:
    rise, flat, fall = np.diff(numbers.corners).T
    moment = rise**2 / 3 + flat * (rise + flat / 2) + fall / 2 * (rise + flat + fall / 3)
    means: Floats = numbers.corners[:, 0] + moment / (rise / 2 + flat + fall / 2)
    if numbers.curves:
        curved, chances = np.array(list(numbers.curves)), _NODES * (1 - _NODES)
        drawn = Sampler(numbers, curved).draw(np.repeat(_NODES[:, None], len(curved), 1))
        means[curved] = chances @ drawn / chances.sum()
    return means
