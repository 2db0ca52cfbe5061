"""Turns what a solver says into an answer that can be trusted.

| The solver says | It is believed when |
| --- | --- |
| a plan | the plan passes the check against the rows |
| optimal, of a linear program | the duals leave no room for a better plan |
| infeasible | duals prove it, or a second search, without presolve, finds no plan |
| unbounded | there is a plan, and a direction in which it improves for ever |

Otherwise the solver makes its next attempt, in another way.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.solving.backends.backend import Attempt, Backend, Doubt
from alphacut.solving.backends.highs import WarmHiGHS
from alphacut.solving.program import Program, Solution
from alphacut.solving.proofs import (
    least_violation,
    prove_optimal,
    proves_endless,
    proves_infeasible,
    recession_cone,
    without_noise,
)
from alphacut.solving.verify import TOLERANCE, rows_hold, tidy

# A plan overrules a claim that there is none only if it holds this closely.
_OVERRULING = 1e-10
# A least violation this large is no rounding error.
_CLEAR_MISS = 1e-3
# A second search gets as long as the first took, and at least this long.
_SECOND_SEARCH_SECONDS = 0.2
# Each split of an integer's range adds calls to the stack.
_DEEPEST_SPLIT = 100


class Inquiry:
    """Solves programs to minimise. `holds(values, tolerance)` is the check against the rows."""

    def __init__(
        self, backend: Backend, end: float, mip_gap: float, holds: Callable[[Floats, float], bool]
    ) -> None:
        self._backend, self._end, self._mip_gap, self._holds = backend, end, mip_gap, holds
        self._depth = 0
        self._may_refute = True

    def answer(
        self, program: Program, start: Floats | None = None, basis: object = None
    ) -> Solution | None:
        """None if no attempt gives an answer. A plan whose proof fails is only `feasible`."""
        if (program.lower > program.upper).any():
            return Solution(Status.INFEASIBLE)
        best: Solution | None = None
        for number in range(self._backend.attempts):
            began = time.monotonic()
            if began >= self._end:
                return best or Solution(Status.TIME_LIMIT)
            attempt = Attempt(number, self._end - began, self._mip_gap, start, basis)
            said = self._backend.solve(program, attempt)
            if said is Doubt.TROUBLE and not number and self._is_refuted(program):
                return Solution(Status.INFEASIBLE)
            if isinstance(said, Doubt):
                found = self._settle(program, said, best, start, began)
            elif said.status.has_plan:
                found = self._checked(program, said, may_split=number > 0)
            else:
                found = said
            if found is None:
                continue
            if found.status is Status.TIME_LIMIT or (found.status is Status.INFEASIBLE and best):
                return best or found
            if found.status is not Status.FEASIBLE:
                return found
            best = found if best is None or found.objective < best.objective else best
            if isinstance(said, Solution) and said.status is Status.FEASIBLE:
                return best
        # Solvers also fail in these ways on a program that has no optimum.
        settled = self._settle(
            program, Doubt.UNBOUNDED_OR_INFEASIBLE, best, start, time.monotonic()
        )
        return best if settled is None or settled.status is Status.FEASIBLE else settled

    def _checked(
        self, program: Program, said: Solution, may_split: bool = False
    ) -> Solution | None:
        values = tidy(program, said.values)
        if not self._holds(values, TOLERANCE):
            if said.status is Status.FEASIBLE:
                return Solution(Status.TIME_LIMIT)
            return self._split(program, said.values) if may_split else None
        objective = float(program.cost @ values) + program.offset
        if said.status is Status.FEASIBLE or said.duals is None or program.integer.any():
            # CBC can call a plan optimal that is not, when a variable is in no row.
            if not isinstance(self._backend, WarmHiGHS) and self._has_endless_direction(program):
                return Solution(Status.UNBOUNDED)
            return Solution(said.status, values, objective, said.bound)
        reduced_costs = prove_optimal(program, values, said.duals)
        if reduced_costs is None:
            return Solution(Status.FEASIBLE, values, objective)
        return Solution(said.status, values, objective, None, said.duals, reduced_costs, said.basis)

    def _split(self, program: Program, values: Floats) -> Solution | None:
        """Branch on an integer that the solver took for whole, though a big M feels the rest."""
        if self._depth >= _DEEPEST_SPLIT or not np.isfinite(values).all():
            return None
        values = np.clip(values, program.lower, program.upper)
        weights = np.ones(len(program.row_lower)) @ abs(program.matrix)
        felt = np.abs(values - np.round(values)) * weights * program.integer
        at = int(felt.argmax())
        if not felt[at]:
            return None
        upper, lower = program.upper.copy(), program.lower.copy()
        upper[at], lower[at] = np.floor(values[at]), np.ceil(values[at])
        self._depth += 1
        down = self.answer(replace(program, upper=upper))
        up = self.answer(replace(program, lower=lower))
        self._depth -= 1
        if down is None or up is None:
            return None
        proven = {down.status, up.status} <= {Status.OPTIMAL, Status.INFEASIBLE}
        if plans := [half for half in (down, up) if half.status.has_plan]:
            best = min(plans, key=lambda half: half.objective)
            return Solution(
                Status.OPTIMAL if proven else Status.FEASIBLE, best.values, best.objective
            )
        return up if down.status is Status.INFEASIBLE else down

    def _settle(
        self,
        program: Program,
        doubt: Doubt,
        best: Solution | None,
        start: Floats | None,
        began: float,
    ) -> Solution | None:
        if doubt in (Doubt.TROUBLE, Doubt.SLOW):
            return None
        known = best or self._plan(program, start)
        if doubt is Doubt.UNBOUNDED_OR_INFEASIBLE and program.cost.any():
            # With no cost a program cannot be unbounded, which settles that half of the doubt.
            known = known or self._aside().answer(
                replace(program, cost=np.zeros_like(program.cost))
            )
            if known is None or not known.status.has_plan:
                return known
        known = known or self._second_search(program, time.monotonic() - began)
        if not known.status.has_plan:
            return known
        # Presolve can also mistake an unbounded program for an infeasible one.
        if self._has_endless_direction(program):
            return Solution(Status.UNBOUNDED)
        if not program.cost.any():
            no_duals = np.zeros_like(program.row_lower)
            return self._checked(program, Solution(Status.OPTIMAL, known.values, duals=no_duals))
        objective = float(program.cost @ known.values) + program.offset
        return best or Solution(Status.FEASIBLE, known.values, objective, salvaged=True)

    def _is_refuted(self, program: Program) -> bool:
        """Solvers stumble most on programs with no plan. This way of asking always has one."""
        if not self._may_refute:
            return False
        elastic, halfway = least_violation(program), (time.monotonic() + self._end) / 2
        inquiry = Inquiry(WarmHiGHS(), halfway, 0.0, partial(rows_hold, elastic))
        inquiry._may_refute = False
        least = inquiry.answer(elastic)
        if least is None or least.duals is None or least.objective <= TOLERANCE:
            return False
        return least.objective > _CLEAR_MISS or proves_infeasible(
            program, without_noise(least.duals)
        )

    def _aside(self) -> "Inquiry":
        """For side questions, which must not disturb the live model between attempts."""
        return Inquiry(WarmHiGHS(), self._end, self._mip_gap, self._holds)

    def _plan(self, program: Program, values: Floats | None) -> Solution | None:
        if values is None or not self._holds(values := tidy(program, values), _OVERRULING):
            return None
        return Solution(Status.FEASIBLE, values)

    def _second_search(self, program: Program, first_took: float) -> Solution:
        """Any plan, sought without presolve. If time runs out, the first search's word stands."""
        end = min(time.monotonic() + max(first_took, _SECOND_SEARCH_SECONDS), self._end)
        any_plan = replace(program, cost=np.zeros_like(program.cost))
        backend, unconfirmed = WarmHiGHS(presolve=False), False
        for number in range(backend.attempts):
            said = backend.solve(any_plan, Attempt(number, max(0.0, end - time.monotonic()), 0.0))
            if said in (Doubt.TROUBLE, Doubt.SLOW):
                unconfirmed = True
            elif isinstance(said, Solution) and said.status.has_plan:
                if plan := self._plan(program, said.values):
                    return plan
                if said.status is Status.FEASIBLE:
                    return Solution(Status.INFEASIBLE, unconfirmed=unconfirmed)
                unconfirmed = True
            else:
                proven = isinstance(said, Solution) and said.status is Status.INFEASIBLE
                return Solution(Status.INFEASIBLE, unconfirmed=unconfirmed and not proven)
        return Solution(Status.INFEASIBLE, unconfirmed=True)

    def _has_endless_direction(self, program: Program) -> bool:
        if np.isfinite(
            np.where(program.cost > 0, program.lower, program.upper)[program.cost != 0]
        ).all():
            return False
        cone, backend = recession_cone(program), WarmHiGHS()
        for number in range(backend.attempts):
            if (seconds := self._end - time.monotonic()) <= 0:
                break
            said = backend.solve(cone, Attempt(number, seconds, 0.0))
            if isinstance(said, Solution) and said.status.has_plan:
                if proves_endless(cone, tidy(cone, said.values)):
                    return True
                if number or not cone.cost @ said.values < 0:
                    break
        return False
