"""Finds efficient plans by floors under all gains but the first.

It first halves the largest gaps, so that a search cut short is spread over the front. If the front
looks small enough to be listed whole, it then walks the gaps, which takes one solve for each plan.
"""

from collections.abc import Callable, Sequence

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.methods.objectives.boxes import Box, without
from alphacut.methods.objectives.probes import Space, Walk, walk
from alphacut.methods.objectives.spacing import emptiest
from alphacut.rounds.context import Context
from alphacut.solving.program import Solution

# The batches do not depend on the number of workers, so neither do the plans.
_LARGEST_BATCH = 8
_SLABS = 8
_FIRST_LOOK = 7
# With more plans to choose from, those that are kept lie more evenly.
_SURPLUS = 1.5
# When fewer blind solves than this find a new plan, few plans are left to find.
_LEAST_YIELD = 0.6


class Front:
    def __init__(self, space: Space, seeds: Sequence[Solution], context: Context) -> None:
        self._space, self._context = space, context
        self.plans = efficient(seeds, space)
        reached = space.seeds @ space.gains.T
        self._worst, self._best = reached.min(axis=0), reached.max(axis=0)
        tops = tuple((self._best + space.resolution)[1:].tolist())
        self._open = [Box((-np.inf,) * len(tops), tops)]
        self._holes: list[Box] = []
        self._is_exact = True
        if seeds[0].status is Status.OPTIMAL:
            first = tuple((reached[0] + space.resolution)[1:].tolist())
            self._open = without(self._open, [Box(self._open[0].low, first)])

    @property
    def is_complete(self) -> bool:
        return self._is_exact and not self._open

    def search(self, points: int, on_step: Callable[[], None]) -> None:
        deadline, may_walk = self._context.deadline, bool(self._space.program.integer.all())
        began, known, solves = deadline.remaining, len(self.plans), 0
        while self._open and len(self.plans) <= _SURPLUS * points and deadline.remaining:
            size, settled = self._size(), len(self._holes)
            has_time = size * (began - deadline.remaining) < solves * deadline.remaining
            is_small = size <= points and has_time
            is_drained = len(self.plans) - known < _LEAST_YIELD * solves
            if may_walk and solves >= _FIRST_LOOK and (is_small or is_drained):
                pieces, may_walk = self._slabs(2 * points), False
            else:
                pieces = self._largest_gaps()
            self._solve(pieces, on_step)
            solves += len(pieces)
            if len(self._holes) == settled:
                break

    def _solve(self, pieces: list[Walk], on_step: Callable[[], None]) -> None:
        before, answers = self.plans, {}
        for piece, walked in self._context.apart(walk, self._space, pieces):
            answers[piece.boxes] = walked
            self.plans = efficient([*self.plans, *walked.plans], self._space)
            on_step()
        # In the pieces' own order, so that the outcome does not depend on who ended first.
        in_order = [answers[piece.boxes] for piece in pieces]
        found = [plan for walked in in_order for plan in walked.plans]
        self.plans = efficient([*before, *found], self._space)
        for walked in in_order:
            self._is_exact &= walked.is_exact
            self._holes += walked.holes
            self._open = without(self._open, walked.holes)

    def _size(self) -> float:
        """A guess from how far plans lie above floors that were set blindly."""
        sides = [np.subtract(hole.high, hole.low) for hole in self._holes]
        shares = [(one / self._space.spans[1:]).prod() for one in sides if np.isfinite(one).all()]
        # On a curve, blind floors favour wide gaps. Beyond, a plan's share has several corners.
        bias = 2.0 if len(self._worst) == 2 else 0.5
        return bias / float(np.mean(shares)) if shares else 0.0

    def _largest_gaps(self) -> list[Walk]:
        """Floors far from every known plan, or else the corners that those floors cannot reach."""
        count = min(_LARGEST_BATCH, max(1, len(self.plans) // 2))
        reached = np.array([plan.values for plan in self.plans]) @ self._space.gains.T
        lows, highs = np.array([(box.low, box.high) for box in self._open]).swapaxes(0, 1)

        def is_open(point: Floats) -> bool:
            floors = point[1:] * self._space.spans[1:]
            return bool(((lows <= floors) & (floors < highs)).all(axis=1).any())

        gaps = emptiest(reached / self._space.spans, count, is_open)
        corners = [tuple((gap * self._space.spans)[1:].tolist()) for gap in gaps]
        corners = corners or [box.low for box in sorted(self._open)[:count]]
        endless = (np.inf,) * len(corners[0])
        return [Walk((Box(at, endless),), 1, self._best_starts(reached, [at])) for at in corners]

    def _volume(self, box: Box) -> float:
        return float(np.maximum(box.high - np.maximum(box.low, self._worst[1:]), 0.0).prod())

    def _slabs(self, steps: int) -> list[Walk]:
        reached = np.array([plan.values for plan in self.plans]) @ self._space.gains.T
        if len(self._worst) == 2:
            slabs = [[box] for box in self._open]
        else:
            edges = np.linspace(self._worst[1], self._best[1], _SLABS + 1)[1:-1].tolist()
            endless = (np.inf,) * (len(self._worst) - 2)
            low = tuple(-one for one in endless)
            slabs = [
                without(
                    self._open,
                    [Box((-np.inf, *low), (start, *endless)), Box((end, *low), (np.inf, *endless))],
                )
                for start, end in zip([-np.inf, *edges], [*edges, np.inf], strict=True)
            ]
        slabs.sort(key=lambda boxes: -sum(map(self._volume, boxes)))
        return [
            Walk(tuple(boxes), steps, self._best_starts(reached, [box.high for box in boxes]))
            for boxes in slabs
            if boxes
        ]

    def _best_starts(self, reached: Floats, corners: Sequence[tuple[float, ...]]) -> list[Floats]:
        chosen = set()
        for corner in corners:
            usable = np.flatnonzero((reached[:, 1:] + self._space.resolution[1:] >= corner).all(1))
            chosen |= {int(usable[reached[usable, 0].argmax()])} if len(usable) else set()
        return [self.plans[at].values for at in sorted(chosen)]


def efficient(plans: Sequence[Solution], space: Space) -> list[Solution]:
    """Each undominated vector of gains once, from the best first gain to the worst."""
    reached = np.array([plan.values for plan in plans]) @ space.gains.T
    steps = np.round(reached / space.resolution)
    unproven = [plan.status is not Status.OPTIMAL for plan in plans]
    kept: list[int] = []
    for at in np.lexsort([unproven, *-steps.T[::-1]]).tolist():
        if not (reached[kept] > reached[at] - space.resolution / 2).all(axis=1).any():
            kept.append(at)
    return [plans[at] for at in kept]
