"""The best weighted sum that the known points reach, as a function of the weights.

Above its graph lies the cone of all `(w, z)` with `w >= 0`, `z >= w·y` for each known point y, and
`w·r <= 0` for each unbounded direction r. The double description method keeps that cone's edges
as cuts are added. It does so in whole numbers, which are exact, because coplanar points are the
rule here and rounding would leave the edges inconsistent.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import mul, or_

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import ACCUMULATED_ROUNDING


@dataclass(eq=False)
class Vertex:
    """An edge of the cone. Bit i of `tight` is set if it lies on cut i."""

    exact: tuple[int, ...]
    tight: int
    is_cut_off: bool = False

    @property
    def rounded(self) -> list[float]:
        """The weights, adding up to 1, and then z."""
        total = sum(self.exact[:-1]) or self.exact[-1]
        return [part / total for part in self.exact]


def _whole(numbers: Sequence[float]) -> tuple[int, ...]:
    """The same direction in whole numbers. Every float is a fraction over a power of two."""
    ratios = [float(number).as_integer_ratio() for number in numbers]
    common = max(denominator for _, denominator in ratios)
    return tuple(numerator * (common // denominator) for numerator, denominator in ratios)


class WeightSpace:
    """Cuts are numbered: first `w_i >= 0` for each weight, then in the order they are added.

    `watch` is called during long cuts. If it raises, the space stays as it was.
    """

    def __init__(self, first_point: Floats, watch: Callable[[], None]) -> None:
        self._size = size = len(first_point)
        self._watch = watch
        self.cuts = size + 1
        every = (1 << self.cuts) - 1
        self.vertices = [
            Vertex(_whole([*unit, height]), every ^ (1 << at))
            for at, (unit, height) in enumerate(zip(np.eye(size), first_point, strict=True))
        ]
        # Straight up, with no weights. It is never cut off, and always comes first.
        self.vertices.insert(0, Vertex((0,) * size + (1,), every >> 1))
        self._rounded = np.array([vertex.rounded for vertex in self.vertices])

    @property
    def weights(self) -> Floats:
        """A row for each vertex."""
        return self._rounded[1:, :-1]

    def add_point(self, point: Floats) -> list[Vertex]:
        return self._cut(np.append(-point, 1.0))

    def add_direction(self, direction: Floats) -> list[Vertex]:
        return self._cut(np.append(-direction, 0.0))

    def centres(self) -> dict[int, Floats]:
        """For each cut that still touches the cone, the mean weights of its vertices."""
        members: dict[int, list[int]] = {}
        for position, vertex in enumerate(self.vertices[1:]):
            for cut in _bits(vertex.tight):
                members.setdefault(cut, []).append(position)
        return {cut: self.weights[positions].mean(axis=0) for cut, positions in members.items()}

    def _cut(self, normal: Floats) -> list[Vertex]:
        """Keep the side where `normal·(w, z) >= 0`, and return the vertices that this makes."""
        exact, bit = _whole(normal.tolist()), 1 << self.cuts

        def side(vertex: Vertex) -> int:
            return int(sum(map(mul, exact, vertex.exact)))

        terms = np.abs(self._rounded) @ np.abs(normal)
        doubtful = self._rounded @ normal <= ACCUMULATED_ROUNDING * terms
        sides = {self.vertices[at]: side(self.vertices[at]) for at in np.flatnonzero(doubtful)}
        outside = [vertex for vertex, height in sides.items() if height < 0]
        made = []
        for lost, kept in self._edges_from(outside):
            if (above := side(kept)) > 0:
                pairs = zip(lost.exact, kept.exact, strict=True)
                between = [above * one - sides[lost] * other for one, other in pairs]
                divisor = math.gcd(*between)
                tight = lost.tight & kept.tight | bit
                made.append(Vertex(tuple(part // divisor for part in between), tight))
        for vertex, height in sides.items():
            vertex.is_cut_off = height < 0
            vertex.tight |= bit * (height == 0)
        stays = [not vertex.is_cut_off for vertex in self.vertices]
        self.vertices = [vertex for vertex in self.vertices if not vertex.is_cut_off] + made
        self._rounded = np.vstack([self._rounded[stays], *(vertex.rounded for vertex in made)])
        self.cuts += 1
        return made

    def _edges_from(self, outside: list[Vertex]) -> Iterator[tuple[Vertex, Vertex]]:
        """Two vertices are neighbours if no third lies on all the cuts that they share."""
        needed = self._size - 1
        touched = reduce(or_, (vertex.tight for vertex in outside), 0)
        near = [other for other in self.vertices if (other.tight & touched).bit_count() >= needed]
        # Bit j of a cut's entry is set if near[j] lies on it.
        on_cut: dict[int, int] = {}
        for position, other in enumerate(near):
            for cut in _bits(other.tight & touched):
                on_cut[cut] = on_cut.get(cut, 0) | 1 << position
        everyone, gone = (1 << len(near)) - 1, set(outside)
        for vertex in outside:
            self._watch()
            cuts = list(_bits(vertex.tight))
            # missing[m] holds those that lie on all but at most m of the cuts seen so far.
            missing = [everyone] * (len(cuts) - needed + 1)
            for cut in cuts:
                fewer = [0, *missing[:-1]]
                missing = [old & on_cut[cut] | few for old, few in zip(missing, fewer, strict=True)]
            for other in (near[position] for position in _bits(missing[-1])):
                if other not in gone:
                    sharing = everyone
                    for cut in _bits(vertex.tight & other.tight):
                        sharing &= on_cut[cut]
                    if sharing.bit_count() == 2:
                        yield vertex, other


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
