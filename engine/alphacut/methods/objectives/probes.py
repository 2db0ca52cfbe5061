"""The pieces of a search for a front: one solve at given floors, or a walk through some boxes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, FEASIBILITY
from alphacut.methods.objectives.boxes import Box, Corner, without
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import Lexicographic
from alphacut.solving.program import Program, Solution

_LARGEST_DENOMINATOR = 10**6
_STARTS_KEPT = 500


@dataclass(frozen=True, eq=False)
class Space:
    """`units` are the steps in which the gains move, or 0. `spans` are their usual ranges.

    `resolution` is the least difference in each gain that counts. `seeds` are plans that hold.
    """

    program: Program
    gains: Floats
    units: Floats
    spans: Floats
    resolution: Floats
    seeds: Floats


@dataclass(frozen=True)
class Walk:
    """Up to `steps` solves, each at the lowest corner that is left of `boxes`."""

    boxes: tuple[Box, ...]
    steps: int = 1
    starts: Sequence[Floats] = ()


@dataclass(eq=False)
class Walked:
    """`holes` are the floors that it settled. `is_exact` unless it had to pass some over."""

    plans: list[Solution] = field(default_factory=list)
    holes: list[Box] = field(default_factory=list)
    is_exact: bool = True


def space_of(program: Program, gains: Floats, seeds: Floats) -> Space:
    units = np.array([_unit(row, program) for row in gains])
    sizes = (np.abs(seeds) @ np.abs(gains).T).max(axis=0)
    spans = np.ptp(seeds @ gains.T, axis=0)
    resolution = np.where(units > 0, units / 2, 2 * FEASIBILITY * np.maximum(sizes, 1.0))
    return Space(program, gains, units, np.maximum(spans, resolution), resolution, seeds)


def _unit(gain: Floats, program: Program) -> float:
    """The greatest number of which every value of the gain is a multiple, or 0."""
    if gain[~program.integer].any():
        return 0.0
    sizes = np.unique(np.abs(gain[gain != 0])).tolist()
    denominator = 1
    for size in sizes:
        near = Fraction(size).limit_denominator(_LARGEST_DENOMINATOR)
        denominator = math.lcm(denominator, near.denominator)
        if abs(near - size) > ACCUMULATED_ROUNDING * size or denominator > _LARGEST_DENOMINATOR:
            return 0.0
    return math.gcd(*(round(size * denominator) for size in sizes)) / denominator


def walk(space: Space, piece: Walk, context: Context) -> Walked:
    prober, walked, boxes = _Prober(space, piece.starts, context), Walked(), list(piece.boxes)
    for _ in range(piece.steps):
        if not boxes or not context.deadline.remaining:
            break
        floors = min(boxes).low
        found = prober.best_at(floors)
        if found.status.has_plan:
            walked.plans.append(Solution(found.status, found.values))
        if found.status is Status.INFEASIBLE:
            walked.is_exact &= found.is_proven_infeasible
            top = np.full(len(floors), np.inf)
        elif found.status is Status.OPTIMAL:
            top = space.gains[1:] @ found.values + space.resolution[1:]
            if (is_forgiven := top <= floors).any():
                # The step is finer than the solver can tell, so a longer one is taken.
                walked.is_exact = False
                top = np.where(
                    is_forgiven, floors + 10 * (floors - top + space.resolution[1:]), top
                )
        else:
            walked.is_exact = False
            break
        walked.holes.append(Box(floors, tuple(top.tolist())))
        boxes = without(boxes, walked.holes[-1:])
    return walked


class _Prober:
    """The best first gain over some floors, with ties going to the sum of the others."""

    def __init__(self, space: Space, starts: Sequence[Floats], context: Context) -> None:
        self._space, self._context = space, context
        others = (space.gains[1:] / space.spans[1:, None]).sum(axis=0)
        self._model = Lexicographic(space.program, np.vstack([space.gains, others]))
        self._starts = [*starts]

    def best_at(self, floors: Corner) -> Solution:
        model = self._model.at_least(dict(enumerate(floors, 1)))
        gains, start = self._space.gains, self._start(floors)
        if not self._space.units[0]:
            return model.optimise([0, len(gains)], self._context, start)
        # A gain that moves in steps leaves room to settle ties in the same solve.
        tilt = self._space.units[0] / (4 * len(gains))
        program = model.maximising(gains[0] + tilt * model.gains[-1])
        return self._context.try_solve(program, start, on_plan=self._note)

    def _note(self, plan: Solution) -> None:
        """A search's plans on the way are often near the next one's best."""
        self._starts = [*self._starts[-_STARTS_KEPT:], plan.values]

    def _start(self, floors: Corner) -> Floats | None:
        if not self._space.program.has_integers:
            return None
        plans = np.array([*self._space.seeds, *self._starts])
        reached = plans @ self._space.gains.T
        usable = np.flatnonzero((reached[:, 1:] >= floors).all(axis=1))
        return plans[usable[reached[usable, 0].argmax()]] if len(usable) else None
