"""The floors that are still to be tried in a search for efficient plans, as disjoint boxes.

A search maximises the first gain with a floor under each of the others. Its answer is also that of
all higher floors that the plan reaches, so those are struck out. Follows Kirlik and Sayın, "A new
algorithm for generating all nondominated solutions of multiobjective discrete optimization
problems".
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

Corner = tuple[float, ...]


@dataclass(frozen=True, order=True)
class Box:
    """From `low` up to, and without, `high`."""

    low: Corner
    high: Corner

    def cut(self, axis: int, at: float) -> tuple["Box", "Box"]:
        def moved(corner: Corner) -> Corner:
            return (*corner[:axis], at, *corner[axis + 1 :])

        return Box(self.low, moved(self.high)), Box(moved(self.low), self.high)

    def without(self, hole: "Box") -> Iterator["Box"]:
        sides = zip(self.low, self.high, hole.low, hole.high, strict=True)
        if any(max(low, start) >= min(high, end) for low, high, start, end in sides):
            yield self
            return
        rest = self
        for axis, (start, end) in enumerate(zip(hole.low, hole.high, strict=True)):
            if start > rest.low[axis]:
                below, rest = rest.cut(axis, start)
                yield below
            if end < rest.high[axis]:
                rest, above = rest.cut(axis, end)
                yield above


def without(boxes: Iterable[Box], holes: Iterable[Box]) -> list[Box]:
    left = list(boxes)
    for hole in holes:
        left = [part for box in left for part in box.without(hole)]
    return left
