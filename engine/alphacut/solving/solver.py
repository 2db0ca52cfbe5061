"""The solver layer's front: chooses the solver, keeps its live models, and minds units and time."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.solving.backends.any_pulp import PulpBackend, is_available
from alphacut.solving.backends.backend import Backend, Search
from alphacut.solving.backends.cbc import CbcBackend, cbc_on_the_path
from alphacut.solving.backends.highs import WarmHiGHS
from alphacut.solving.backends.scip import ScipBackend
from alphacut.solving.big_m.coefficients import BigMs, may_have_big_m
from alphacut.solving.big_m.search import BigMSearch
from alphacut.solving.big_m.whole_rows import with_reachable_limits
from alphacut.solving.deadline import Deadline, TimeShare
from alphacut.solving.program import Program, Solution
from alphacut.solving.scaling import Scaling
from alphacut.solving.verified_solve import Verifier
from alphacut.solving.verify import rows_hold, tidy

# The solvers that are installed with Alphacut. Any other goes by its PuLP name.
BUILT_IN: Mapping[str, Callable[[], Backend]] = {
    "highs": WarmHiGHS,
    "cbc": CbcBackend,
    "scip": ScipBackend,
}
# PuLP 4 has dropped the first of its two names for CBC.
_INSTALLED = {**BUILT_IN, "PULP_CBC_CMD": CbcBackend}
_BACKENDS = {**_INSTALLED, "COIN_CMD": cbc_on_the_path}
# Each live model holds a copy of its matrix and a factorisation.
_LIVE_MODELS = 3
# Up to this many nonzeros, HiGHS keeps a linear program's time limit without being watched.
_PUNCTUAL_SIZE = 100_000


def is_installed(name: str) -> bool:
    return name in _INSTALLED or is_available(name)


@dataclass(frozen=True)
class WarmStart:
    """A basis from which the first linear program of this shape begins."""

    shape: tuple[int, ...]
    basis: object


class Solver:
    """Keeps a live model for each recent shape of program."""

    def __init__(
        self, solver: str | Callable[[], Backend], mip_gap: float, deadline: Deadline
    ) -> None:
        if isinstance(solver, str):
            self._name = solver
            self._new_backend = _BACKENDS.get(solver) or partial(PulpBackend, solver)
        else:
            self._name, self._new_backend = "custom", solver
        self._mip_gap = mip_gap
        self._deadline = deadline
        self.warm_start: WarmStart | None = None
        self._live: dict[tuple[int, ...], tuple[Backend, Scaling]] = {}

    @cached_property
    def precision(self) -> float:
        return self._new_backend().precision

    def solve(
        self,
        program: Program,
        start: Floats | None = None,
        seconds: float = math.inf,
        basis: object = None,
        bound: float | None = None,
        on_plan: Callable[[Solution], None] | None = None,
        gap: float = 0.0,
    ) -> Solution:
        time = self._deadline.share(seconds)
        checking = on_plan and _checking(program, on_plan)
        search = Search(max(self._mip_gap, gap), start, basis, bound, checking)
        small = program.matrix.nnz <= _PUNCTUAL_SIZE
        punctual = self._name == "highs" and small and not program.has_integers
        solution = self._deadline.call(lambda: self._answer(program, search, time), punctual)
        return solution or Solution(Status.TIME_LIMIT)

    def _answer(self, program: Program, search: Search, time: TimeShare) -> Solution:
        given, program = program, with_reachable_limits(program)
        if program is not given and (program.row_lower > program.row_upper).any():
            return Solution(Status.INFEASIBLE)
        if may_have_big_m(program) and BigMs(program).ratio:
            found = BigMSearch(program, search, time, self._solve).answer()
        else:
            found = self._solve(program, search, time)
        if found:
            return found
        if not time.remaining:
            return Solution(Status.TIME_LIMIT)
        raise SolverError(
            f"The solver '{self._name}' found no answer that passes the check against the rows. "
            "The model may be badly scaled: bring its numbers closer in size, or try another "
            "solver."
        )

    def _solve(self, program: Program, search: Search, time: TimeShare) -> Solution | None:
        shape, warm = program.matrix.shape, self.warm_start
        if warm and warm.shape == shape and shape not in self._live and search.basis is None:
            search = replace(search, basis=warm.basis)
        backend, scaling = self._live.pop(shape, None) or (self._new_backend(), None)
        if scaling is None or not scaling.fits(program):
            scaling = Scaling(program)
        self._live[shape] = backend, scaling
        if len(self._live) > _LIVE_MODELS:
            del self._live[next(iter(self._live))]

        found = _verified(program, search, time, backend, scaling)
        if scaling.guessed and not (found and found.status.is_settled) and time.remaining:
            backend, scaling = self._new_backend(), Scaling(program, guess_units=False)
            again = _verified(program, replace(search, basis=None), time, backend, scaling)
            if found is None or (again and again.status.is_settled):
                found, self._live[shape] = again, (backend, scaling)
        return found


def _verified(
    program: Program, search: Search, time: TimeShare, backend: Backend, scaling: Scaling
) -> Solution | None:
    scaled = scaling.apply(program)

    def holds(values: Floats, tolerance: float) -> bool:
        # In a tiny variable's own units, the check would let it be far off.
        return rows_hold(program, scaling.undo_values(values), tolerance) and (
            not scaling.moves_columns or rows_hold(scaled, values, tolerance)
        )

    start, bound, on_plan = search.start, search.bound, search.on_plan
    if bound is not None:
        search = replace(search, bound=scaling.apply_to_objective(bound))
    if scaling.moves_columns:
        search = replace(
            search,
            start=None if start is None else scaling.apply_to_values(start),
            on_plan=on_plan and (lambda values: on_plan(scaling.undo_values(values))),
        )
    found = Verifier(backend, time, holds).answer(scaled, search)
    return found and scaling.undo(found)


def _checking(program: Program, on_plan: Callable[[Solution], None]) -> Callable[[Floats], None]:
    """Pass on each plan that holds and is the best yet."""
    sign, best = -1.0 if program.maximise else 1.0, math.inf

    def check(found: Floats) -> None:
        nonlocal best
        values = tidy(program, found)
        objective = float(program.cost @ values) + program.offset
        if sign * objective < best and rows_hold(program, values):
            best = sign * objective
            on_plan(Solution(Status.FEASIBLE, values, objective))

    return check
