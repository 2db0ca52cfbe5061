"""Solves a program with big Ms without taking a solver's word on them.

Beside a big M, solvers accept plans that break rows, and pass over plans that hold. So these are
tried in turn, until the solver is left with a program that has none:

1. Tighten the Ms from the bounds that the rows imply.
2. Find some plan with the Ms capped. Only better plans matter then, which bounds more variables.
3. Solve as it stands. That is believed if the plan is itself of the Ms' size, as with capacities.
4. Branch on the Ms' integers here, and give the solver only the rows that they have settled.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import ABSOLUTE_GAP, CLEAR_DIFFERENCE, FEASIBILITY
from alphacut.solving.backends.backend import Search
from alphacut.solving.big_m.bounds import implied_bounds
from alphacut.solving.big_m.coefficients import BigMs
from alphacut.solving.deadline import TimeShare
from alphacut.solving.program import Program, Solution
from alphacut.solving.verify import row_excess, row_scales, rows_hold, tidy

Solve = Callable[[Program, Search, TimeShare], Solution | None]

# An M within this multiple of the plan's own sizes is data.
_IN_PROPORTION = 1e3
# A larger one is never shown to a solver: HiGHS can crash on it.
_HOPELESS = 1e10
# The first plan serves only to bound the variables.
_ROUGH_GAP = 0.5
# Branching has no cuts or heuristics, so it either ends soon or not at all.
_MOST_NODES = 2000


class BigMSearch:
    """`solve` answers with checked plans, or None on failure."""

    def __init__(self, program: Program, search: Search, time: TimeShare, solve: Solve) -> None:
        self._original, self._search, self._time, self._solve = program, search, time, solve
        self._sign = -1.0 if program.maximise else 1.0
        self._best: Solution | None = None

    def answer(self) -> Solution | None:
        if (start := self._search.start) is not None:
            self._note(tidy(self._original, start))
        big = self._tightened(self._original)
        if big and big.ratio and not self._best:
            rough = replace(self._search, mip_gap=max(self._search.mip_gap, _ROUGH_GAP))
            capped = self._ask(big.capped(), rough)
            if capped and capped.status is Status.UNBOUNDED:
                return capped
            big = self._tightened(big.program)
        if big is None:
            return self._proven()
        said = self._ask(big.program, replace(self._search, branch=not big.ratio))
        if said and said.status is Status.UNBOUNDED:
            return said
        if said and self._is_believed(said, big):
            return self._proven(said.bound) if said.status is Status.OPTIMAL else self._open(said)
        return self._branch(big.program) or self._open(None)

    def _is_believed(self, said: Solution, big: BigMs) -> bool:
        if not said.status.has_plan:
            return not big.ratio and not (self._best and said.status is Status.INFEASIBLE)
        sound = self._best is not None and self._cannot_improve(
            self._best.objective, said.objective
        )
        in_proportion = big.ratio <= _IN_PROPORTION * big.usual_size(said.values)
        return sound and in_proportion and rows_hold(self._original, said.values)

    def _ask(self, program: Program, search: Search) -> Solution | None:
        if BigMs(program).ratio > _HOPELESS:
            return None
        start = self._best.values if self._best else None
        said = self._solve(program, replace(search, start=start), self._time)
        if said and said.status.has_plan:
            self._note(said.values)
        return said

    def _note(self, values: Floats) -> bool:
        """Keep the plan if it is the best yet. False if it does not hold."""
        program = self._original
        if not rows_hold(program, values):
            return False
        objective = float(program.cost @ values) + program.offset
        if not self._best or self._sign * objective < self._sign * self._best.objective:
            self._best = Solution(Status.FEASIBLE, values, objective)
        return True

    def _cannot_improve(self, objective: float, other: float) -> bool:
        """Whether `objective` beats `other` by no more than the gap."""
        share = max(self._search.mip_gap, FEASIBILITY)
        gap = share * abs(other - self._original.offset) + ABSOLUTE_GAP
        return self._sign * (other - objective) <= gap

    def _tightened(self, program: Program) -> BigMs | None:
        """With a best plan, if one is as good as the best so far. None if there is none."""
        least, cutoff = replace(program, cost=self._sign * program.cost), np.inf
        if self._best:
            terms = least.cost * self._best.values
            cutoff = terms.sum() + CLEAR_DIFFERENCE * np.abs(terms).sum() + FEASIBILITY
        lower, upper = implied_bounds(least, cutoff)
        if (lower > upper).any():
            return None
        return BigMs(BigMs(program).tightened(lower, upper))

    def _branch(self, root: Program) -> Solution | None:
        """Depth first. None if a part is left unsettled."""
        waiting, settled = [root], True
        search = Search(self._search.mip_gap)
        for _ in range(_MOST_NODES):
            if not waiting or not self._time.remaining:
                break
            if (big := self._tightened(waiting.pop())) is None:
                continue
            said = self._solve(big.left_out(), search, self._time)
            if said and said.is_proven_infeasible:
                continue
            holds = bool(said and said.status.has_plan and self._note(said.values))
            limit = said.objective if said and said.status is Status.OPTIMAL else None
            if (
                limit is not None
                and self._best
                and (holds or self._cannot_improve(limit, self._best.objective))
            ):
                continue
            if big.ratio:
                waiting += _halves(big, said.values if said and said.status.has_plan else None)
            elif said and said.status is Status.UNBOUNDED:
                return said
            else:
                settled = False
        return self._proven() if settled and not waiting else None

    def _proven(self, bound: float | None = None) -> Solution:
        if not self._best:
            return Solution(Status.INFEASIBLE)
        return replace(self._best, status=Status.OPTIMAL, bound=bound)

    def _open(self, said: Solution | None) -> Solution | None:
        if not self._best:
            return said
        return replace(self._best, bound=said.bound if said else None)


def _halves(big: BigMs, values: Floats | None) -> list[Program]:
    """Split the range of an integer that switches the most broken row."""
    program = big.program
    missed = np.zeros(len(big.rows))
    if values is not None:
        matrix, integer = program.matrix, program.integer
        excess = row_excess(matrix, program.row_lower, program.row_upper, values, integer)
        missed = excess / row_scales(matrix, values, integer)
    rows = np.flatnonzero(big.rows)
    at = big.switch_of(rows[missed[rows].argmax()])
    # The lower half ends here.
    edge = np.clip(0.0 if values is None else values[at], program.lower[at], program.upper[at] - 1)
    lower, upper = program.lower.copy(), program.upper.copy()
    upper[at], lower[at] = edge, edge + 1
    return [replace(program, lower=lower), replace(program, upper=upper)]
