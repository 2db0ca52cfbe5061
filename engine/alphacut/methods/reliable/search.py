"""Steps of the master program over continuous variables, until the plan settles."""

from collections import deque
from copy import copy
from itertools import product

import numpy as np

from alphacut.core.arrays import Floats, Ints
from alphacut.core.status import Status
from alphacut.core.tolerances import SOLVER_NOISE
from alphacut.methods.reliable.allocation import Allocation
from alphacut.methods.reliable.master import TIE_BREAK, Master, Point, Proposal
from alphacut.solving.deadline import TimeShare
from alphacut.solving.program import Program
from alphacut.solving.session import Session

STEPS = 30
# The search ends within this share of the price of safety, and this share of the budget.
_GAP, _NEAR_BUDGET = 0.003, 0.05
# A blend may leave this share of the budget unused.
_UNUSED = 0.002
# The first steps are taken whole. Later ones may go only these parts of the way.
_FREE_STEPS, _PARTS = 2, (0.6, 0.35, 0.15, 0.0)
# The steps from which the master takes more care.
_CAREFUL_FROM = (6, 12)
# A step pays for risk above the budget, and is paid for risk below it, at these multiples.
_ABOVE, _BELOW = 2.0, 0.5
_POINTS_KEPT = 12
# A row with this risk at the start is likely to need a share of the budget.
_RISKY = 0.1


class Search:
    """`floor` is the cost of the crisp optimum. `prices` and `worth` are the latest known."""

    def __init__(
        self, master: Master, base: Program, start: Floats, session: Session, time: TimeShare
    ) -> None:
        self.master, self.base, self.session, self.time = master, base, session, time
        self.at = master.point(start)
        self.floor = float(master.cost @ start)
        self.worth = 0.0
        self.prices: Floats = np.zeros(len(master.chances))
        self._steps = 0
        self._seen: deque[Point] = deque([self.at], _POINTS_KEPT)
        self._safe: Point | None = None
        self._settled_for = 0.0

    def begin(self, budget: float) -> None:
        risky = max(1, int(np.count_nonzero(self.at.risks > _RISKY)))
        share = budget / risky if self.master.pooling.overlap is not None else budget
        self.master.allocation = Allocation.of(share / self.master.pooling.sides)

    def on(self, base: Program, start: Floats) -> "Search":
        """Go on with the same master, among other plans. `start` is one of those."""
        other = copy(self)
        other.base = base
        other._restart(start)
        return other

    def knowing(self, sources: Ints, start: Floats) -> "Search":
        other = copy(self)
        other.master = self.master.knowing(sources)
        other._restart(start)
        return other

    def _restart(self, start: Floats) -> None:
        self.at = self.master.point(start)
        self._seen, self._safe, self._settled_for = deque([self.at], _POINTS_KEPT), None, 0.0

    def cheapest(self, budget: float, steps: int = STEPS) -> Point | None:
        """The best plan found within the budget."""
        if abs(budget - self._settled_for) > 3 * _NEAR_BUDGET * budget or not self._spans(budget):
            self._descend(budget, steps)
        self._settled_for = budget
        for tighter in (0.97, 0.9, 0.75, 0.5):
            if self._best_within(budget) or not self._step(tighter * budget, False, care=2):
                break
        if not self._best_within(budget):
            self.safest(0.9 * budget, steps)
        return self._blend(budget)

    def safest(self, floor: float, steps: int = STEPS) -> Point:
        """The plan with the least risk, down to `floor`."""
        total = self.master.total
        for number in range(steps):
            before = total(self.at)
            proposal = self._step(floor, True, care=_care(number))
            if proposal is None:
                break
            now, hoped = total(self.at), self.master.pooling.total(proposal.wanted)
            has_stalled = number >= _FREE_STEPS and abs(before - now) <= _GAP * now
            if now <= floor or (has_stalled and now <= hoped * (1 + _NEAR_BUDGET / 5)):
                break
        return min(self._points(), key=lambda point: (max(total(point), floor), point.cost))

    def _descend(self, budget: float, steps: int) -> None:
        master, short = self.master, 0
        # A quantile of the objective is curved in every direction, and needs more cuts.
        for number in range(steps * (1 if master.chances.objective is None else 3)):
            proposal = self._step(budget, False, _care(number))
            if proposal is None:
                short += 1
                is_tight = master.status is Status.INFEASIBLE and short <= steps // 3
                if not is_tight or not self._step(0.8 * budget, True, care=1):
                    break
                continue
            over = (master.total(self.at) - budget) / budget
            at_budget = self.at.cost + self.worth * budget * max(over, -_NEAR_BUDGET)
            gap = _GAP * (self.at.cost - self.floor) + SOLVER_NOISE * master.size(self.at)
            if (
                self._steps > _FREE_STEPS
                and over < _NEAR_BUDGET
                and at_budget - proposal.hoped < gap
            ):
                break

    def _step(self, budget: float, safest: bool, care: int) -> Proposal | None:
        master = self.master
        if not self.time.remaining:
            master.status = Status.TIME_LIMIT
            return None
        proposal = master.propose(
            self.base, self.at, budget, self.session, safest, care, self.time.remaining
        )
        if proposal is None:
            return None
        self._steps += 1
        if not safest:
            self.worth = max(proposal.worth, self.worth / 2)
            self.prices = proposal.prices
        self._note(proposal.point, budget)
        is_priced = safest or self.worth > 0 or master.total(proposal.point) <= budget
        if self._steps > _FREE_STEPS and is_priced:
            self.at = self._best_part(proposal.point, budget, safest)
        else:
            self.at = proposal.point
        master.learn(proposal, self.at, budget)
        return proposal

    def _best_part(self, end: Point, budget: float, safest: bool) -> Point:
        master = self.master
        unit, size = max(budget, master.total(self.at)), master.size(self.at)

        def merit(point: Point) -> float:
            total = master.total(point)
            if safest:
                return max(total, budget) / unit + TIE_BREAK * point.cost / size
            return point.cost + self.worth * (total - budget) * (
                _ABOVE if total > budget else _BELOW
            )

        best = end
        for part in _PARTS:
            point = self._between(self.at, end, part) if part else self.at
            if merit(point) < merit(best):
                best = point
            elif part < 0.5:
                break
        if best is not end and best is not self.at:
            self._note(best, budget)
        return best

    def _between(self, start: Point, end: Point, part: float) -> Point:
        return self.master.point(start.values + part * (end.values - start.values))

    def _note(self, point: Point, budget: float) -> None:
        self._seen.append(point)
        self._safe = self._best_within(budget) or min(self._points(), key=self.master.total)

    def _points(self) -> list[Point]:
        return [self.at, *self._seen, *([self._safe] if self._safe else [])]

    def _best_within(self, budget: float) -> Point | None:
        """The cheapest of the plans seen that are within the budget."""
        safe = (point for point in self._points() if self.master.total(point) <= budget)
        return min(safe, key=lambda point: point.cost, default=None)

    def _spans(self, budget: float) -> bool:
        """Whether plans close to the budget have been seen on both sides of it."""
        shares = [self.master.total(point) / budget for point in self._points()]
        return any(0.8 < share <= 1 for share in shares) and any(1 < s < 1.25 for s in shares)

    def _blend(self, budget: float) -> Point | None:
        """Risk is convex, so between a safe plan and a cheaper one lies one that is both."""
        if (best := self._best_within(budget)) is None:
            return None
        rated = [(point, self.master.total(point)) for point in self._points()]
        safe = [one for one in rated if one[1] <= budget]
        risky = [one for one in rated if one[1] > budget and one[0].cost < best.cost]
        if not risky:
            return best

        def part(low: float, high: float) -> float:
            return (budget - low) / (high - low)

        (start, low), (end, high) = min(
            product(safe, risky),
            key=lambda pair: (
                pair[0][0].cost + part(pair[0][1], pair[1][1]) * (pair[1][0].cost - pair[0][0].cost)
            ),
        )
        for number in range(12):
            if low >= (1 - _UNUSED) * budget:
                break
            # Alone, the secant would creep along a steep curve.
            middle = self._between(start, end, 0.5 if number % 3 == 2 else part(low, high))
            if (total := self.master.total(middle)) <= budget:
                start, low = middle, total
            else:
                end, high = middle, total
        return min(best, start, key=lambda point: point.cost)


def _care(step: int) -> int:
    return sum(step >= first for first in _CAREFUL_FROM)
