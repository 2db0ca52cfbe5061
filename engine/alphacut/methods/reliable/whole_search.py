"""The search with integers: the master chooses them, and a continuous search does the rest."""

import numpy as np

from alphacut.core.arrays import Floats, Ints
from alphacut.core.status import Status
from alphacut.methods.reliable.master import Master, Point, Proposal
from alphacut.methods.reliable.search import STEPS, Search
from alphacut.solving.program import Program, with_integers_fixed

# The search ends within this share of the price of safety.
_GAP = 0.01
# Integer programs are slow, so one is solved for this many of a continuous search's steps.
_STEPS_PER_CHOICE = 3
# The part of the time left that one of them may take.
_SHARE_OF_TIME = 0.3


class WholeSearch:
    """`relaxed` searches `base` without its integers, which teaches the master cheaply."""

    def __init__(self, relaxed: Search, base: Program, start: Floats) -> None:
        self.relaxed, self._base = relaxed, base
        self._found = [relaxed.master.point(start)]
        self._polished: dict[bytes, Search] = {}
        self._is_taught = False

    @property
    def master(self) -> Master:
        return self.relaxed.master

    def knowing(self, sources: Ints, start: Floats) -> "WholeSearch":
        return WholeSearch(self.relaxed.knowing(sources, start), self._base, start)

    def cheapest(self, budget: float, steps: int = STEPS) -> Point | None:
        master = self.master
        at = None if self._is_taught else self.relaxed.cheapest(budget, steps)
        at, self._is_taught = at or self._best(budget) or self.relaxed.at, True
        asked, choices = budget, steps // _STEPS_PER_CHOICE
        for number in range(2 * choices):
            best = self._best(budget)
            if best and number >= choices:
                break
            proposal = self._choose(at, asked, False, care=2 * (best is None and number > 1))
            if proposal is None:
                break
            if best and proposal.hoped >= best.cost - _GAP * (best.cost - self.relaxed.floor):
                break
            is_repeat = any(
                np.array_equal(proposal.point.values, one.values) for one in self._found
            )
            is_repeat |= self._key(proposal.point) in self._polished
            at = self._polish(proposal.point, budget, False, steps)
            if is_repeat and master.total(at) <= budget:
                break
            if is_repeat or (number > 2 and not self._best(budget)):
                asked *= 0.9
        if not self._best(budget) and master.status in (Status.OPTIMAL, Status.INFEASIBLE):
            self.safest(0.9 * budget, steps)
        return self._best(budget)

    def safest(self, floor: float, steps: int = STEPS) -> Point:
        def rank(point: Point) -> tuple[float, float]:
            return max(self.master.total(point), floor), point.cost

        at, stalls = self.relaxed.safest(floor, steps), 0
        for _ in range(steps // _STEPS_PER_CHOICE):
            before = rank(min(self._found, key=rank))[0]
            if before <= floor or stalls > 1 or not (proposal := self._choose(at, floor, True, 0)):
                break
            at = self._polish(proposal.point, floor, True, steps)
            stalls += rank(at)[0] > (1 - _GAP) * before
        return min(self._found, key=rank)

    def _best(self, budget: float) -> Point | None:
        safe = (point for point in self._found if self.master.total(point) <= budget)
        return min(safe, key=lambda point: point.cost, default=None)

    def _choose(self, at: Point, budget: float, safest: bool, care: int) -> Proposal | None:
        session, seconds = self.relaxed.session, _SHARE_OF_TIME * self.relaxed.time.remaining
        if not seconds:
            return None
        proposal = self.master.propose(self._base, at, budget, session, safest, care, seconds)
        if proposal:
            self.master.learn(proposal, proposal.point, budget)
        return proposal

    def _key(self, point: Point) -> bytes:
        return point.values[self._base.integer].tobytes()

    def _polish(self, point: Point, budget: float, safest: bool, steps: int) -> Point:
        """The best plan with this one's integers, or else the plan itself."""
        self._found.append(point)
        if self._base.integer.all():
            return point
        fixed = with_integers_fixed(self._base, point.values)
        search = self._polished.setdefault(self._key(point), self.relaxed.on(fixed, point.values))
        better = search.safest(budget, steps) if safest else search.cheapest(budget, steps // 2)
        if better is None:
            return point
        self.relaxed.prices, self.relaxed.worth = search.prices, search.worth
        self._found.append(better)
        return better
