"""Turns what a solver says into an answer that can be trusted.

| The solver says | It is believed when |
| --- | --- |
| a plan | the plan passes the check against the rows |
| optimal, of a linear program | the duals leave no room for a better plan |
| infeasible | duals prove it, or a second search, without presolve, finds no plan |
| unbounded | there is a plan, and a direction in which it improves for ever |

Otherwise the solver makes its next attempt, in another way.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import monotonic

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import CANCELLATION, CLEAR_DIFFERENCE, FEASIBILITY, STRICT_FEASIBILITY
from alphacut.solving.backends.backend import Attempt, Backend, Inconclusive, Search
from alphacut.solving.backends.highs import WarmHiGHS
from alphacut.solving.deadline import TimeShare
from alphacut.solving.program import Program, Solution, with_integers_fixed
from alphacut.solving.proofs import (
    least_violation,
    prove_optimal,
    proves_endless,
    proves_infeasible,
    recession_cone,
    without_noise,
)
from alphacut.solving.verify import rows_hold, tidy

# A second search gets as long as the first took, and at least this long.
_SECOND_SEARCH_SECONDS = 0.2
# Each split of an integer's range adds calls to the stack.
_DEEPEST_SPLIT = 100


class Verifier:
    """Solves programs to minimise. `holds(values, tolerance)` is the check against the rows."""

    def __init__(
        self, backend: Backend, time: TimeShare, holds: Callable[[Floats, float], bool]
    ) -> None:
        self._backend, self._time, self._holds = backend, time, holds
        self._depth = 0
        self._may_refute = True

    def answer(self, program: Program, search: Search) -> Solution | None:
        """None if no attempt gives an answer. A plan whose proof fails is only `feasible`."""
        if (program.lower > program.upper).any():
            return Solution(Status.INFEASIBLE)
        best: Solution | None = None
        for number in range(self._backend.attempts):
            began = monotonic()
            if not self._time.remaining:
                return best or Solution(Status.TIME_LIMIT)
            said = self._backend.run(program, Attempt(number, self._time, search))
            if said is Inconclusive.TROUBLE and not number and self._is_refuted(program):
                return Solution(Status.INFEASIBLE)
            if isinstance(said, Inconclusive):
                found = self._settle(program, said, best, search.start, began)
            elif said.status.has_plan:
                found = self._checked(program, said) or self._mended(program, said, search, number)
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
            program, Inconclusive.UNBOUNDED_OR_INFEASIBLE, best, search.start, monotonic()
        )
        # No attempt has called it infeasible, so a search that could not tell proves nothing.
        if settled is None or settled.status is Status.FEASIBLE or settled.unconfirmed:
            return best
        return settled

    def _checked(self, program: Program, said: Solution) -> Solution | None:
        values = tidy(program, said.values)
        if not self._holds(values, FEASIBILITY):
            return Solution(Status.TIME_LIMIT) if said.status is Status.FEASIBLE else None
        objective = float(program.cost @ values) + program.offset
        if said.status is Status.FEASIBLE or said.duals is None or program.has_integers:
            # CBC can call a plan optimal that is not, when a variable is in no row.
            if not isinstance(self._backend, WarmHiGHS) and self._has_endless_direction(program):
                return Solution(Status.UNBOUNDED)
            return Solution(said.status, values, objective, said.bound)
        reduced_costs = prove_optimal(program, values, said.duals)
        if reduced_costs is None:
            return Solution(Status.FEASIBLE, values, objective)
        return Solution(said.status, values, objective, None, said.duals, reduced_costs, said.basis)

    def _mended(
        self, program: Program, said: Solution, search: Search, number: int
    ) -> Solution | None:
        """For an optimum that breaks a row once its integers are made whole."""
        if not program.has_integers or not np.isfinite(said.values).all():
            return None
        whole = with_integers_fixed(program, tidy(program, said.values))
        mended = self._aside().answer(whole, Search())
        if mended and mended.status is Status.OPTIMAL:
            claimed = float(program.cost @ said.values)
            gap = max(search.mip_gap, CANCELLATION) * abs(claimed) + CANCELLATION
            if program.cost @ mended.values <= claimed + gap:
                return self._checked(program, replace(said, values=mended.values))
        if not number or not search.branch:
            return None
        return self._split(program, said.values, Search(search.mip_gap))

    def _split(self, program: Program, values: Floats, search: Search) -> Solution | None:
        """Branch on an integer that the solver took for whole, though a big M feels the rest."""
        if self._depth >= _DEEPEST_SPLIT:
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
        down = self.answer(replace(program, upper=upper), search)
        up = self.answer(replace(program, lower=lower), search)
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
        claim: Inconclusive,
        best: Solution | None,
        start: Floats | None,
        began: float,
    ) -> Solution | None:
        if claim in (Inconclusive.TROUBLE, Inconclusive.SLOW):
            return None
        known = best or self._plan(program, start)
        if claim is Inconclusive.UNBOUNDED_OR_INFEASIBLE and program.cost.any():
            # With no cost a program cannot be unbounded, which settles that half of the claim.
            known = known or self._aside().answer(
                replace(program, cost=np.zeros_like(program.cost)), Search()
            )
            if known is None or not known.status.has_plan:
                return known
        known = known or self._second_search(program, monotonic() - began)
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
        elastic, half = least_violation(program), self._time.first(self._time.remaining / 2)
        verifier = Verifier(WarmHiGHS(), half, partial(rows_hold, elastic))
        verifier._may_refute = False
        least = verifier.answer(elastic, Search())
        if least is None or least.duals is None or least.objective <= FEASIBILITY:
            return False
        return least.objective > CLEAR_DIFFERENCE or proves_infeasible(
            program, without_noise(least.duals)
        )

    def _aside(self) -> "Verifier":
        """For side questions, which must not disturb the live model between attempts."""
        return Verifier(WarmHiGHS(), self._time, self._holds)

    def _plan(self, program: Program, values: Floats | None) -> Solution | None:
        if values is None or not self._holds(values := tidy(program, values), STRICT_FEASIBILITY):
            return None
        return Solution(Status.FEASIBLE, values)

    def _second_search(self, program: Program, first_took: float) -> Solution:
        """Any plan, sought without presolve. If time runs out, the first search's word stands."""
        time = self._time.first(max(first_took, _SECOND_SEARCH_SECONDS))
        any_plan = replace(program, cost=np.zeros_like(program.cost))
        backend, unconfirmed = WarmHiGHS(presolve="off"), False
        for number in range(backend.attempts):
            said = backend.run(any_plan, Attempt(number, time))
            if said in (Inconclusive.TROUBLE, Inconclusive.SLOW):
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
            if not self._time.remaining:
                break
            said = backend.run(cone, Attempt(number, self._time))
            if isinstance(said, Solution) and said.status.has_plan:
                if proves_endless(cone, tidy(cone, said.values)):
                    return True
                if number or not cone.cost @ said.values < 0:
                    break
        return False
