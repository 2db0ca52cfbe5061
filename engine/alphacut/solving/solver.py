"""The solver layer's front: chooses the solver, keeps its live models, and minds units and time."""

import math
import time
from collections.abc import Callable, Mapping
from functools import partial

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.solving.backends.any_pulp import PulpBackend, is_available
from alphacut.solving.backends.backend import Backend
from alphacut.solving.backends.cbc import CbcBackend
from alphacut.solving.backends.highs import WarmHiGHS
from alphacut.solving.backends.scip import ScipBackend
from alphacut.solving.deadline import Deadline
from alphacut.solving.program import Program, Solution
from alphacut.solving.scaling import Scaling
from alphacut.solving.verified_solve import Inquiry
from alphacut.solving.verify import rows_hold

# The solvers that are installed with Alphacut. Any other goes by its PuLP name.
BUILT_IN: Mapping[str, Callable[[], Backend]] = {
    "highs": WarmHiGHS,
    "cbc": CbcBackend,
    "scip": ScipBackend,
}
# Each live model holds a copy of its matrix and a factorisation.
_LIVE_MODELS = 3
# Up to this many nonzeros, HiGHS keeps a linear program's time limit without being watched.
_PUNCTUAL_SIZE = 100_000


def is_installed(name: str) -> bool:
    if name in BUILT_IN:
        return True
    return is_available(name)


class Solver:
    """Keeps a live model for each recent shape of program."""

    def __init__(
        self, solver: str | Callable[[], Backend], mip_gap: float, deadline: Deadline
    ) -> None:
        self._name = name = solver if isinstance(solver, str) else "custom"
        self._new_backend = (
            (BUILT_IN.get(name) or partial(PulpBackend, name))
            if isinstance(solver, str)
            else solver
        )
        self._mip_gap = mip_gap
        self._deadline = deadline
        self._live: dict[tuple[int, ...], tuple[Backend, Scaling]] = {}
        # PuLP reads some solvers' answers from text with eight digits.
        self.precision = 1e-7 if isinstance(self._new_backend, partial) else 1e-10

    def solve(
        self,
        program: Program,
        start: Floats | None = None,
        seconds: float = math.inf,
        basis: object = None,
    ) -> Solution:
        end = time.monotonic() + min(seconds, self._deadline.remaining)
        small = program.matrix.nnz <= _PUNCTUAL_SIZE
        punctual = self._name == "highs" and small and not program.integer.any()
        solution = self._deadline.call(lambda: self._solve(program, start, basis, end), punctual)
        return solution or Solution(Status.TIME_LIMIT)

    def _solve(self, program: Program, start: Floats | None, basis: object, end: float) -> Solution:
        shape = program.matrix.shape
        backend, scaling = self._live.pop(shape, None) or (self._new_backend(), None)
        if scaling is None or not scaling.fits(program):
            scaling = Scaling(program)
        self._live[shape] = backend, scaling
        if len(self._live) > _LIVE_MODELS:
            del self._live[next(iter(self._live))]

        found = self._inquire(program, start, basis, end, backend, scaling)
        if scaling.guessed and _is_unsettled(found) and time.monotonic() < end:
            backend, scaling = self._new_backend(), Scaling(program, guess_units=False)
            again = self._inquire(program, start, None, end, backend, scaling)
            if found is None or not _is_unsettled(again):
                found, self._live[shape] = again, (backend, scaling)
        if found is not None:
            return found
        if time.monotonic() >= end:
            return Solution(Status.TIME_LIMIT)
        raise SolverError(
            f"The solver '{self._name}' found no answer that passes the check against the rows. "
            "The model may be badly scaled: bring its numbers closer in size, or try another "
            "solver."
        )

    def _inquire(
        self,
        program: Program,
        start: Floats | None,
        basis: object,
        end: float,
        backend: Backend,
        scaling: Scaling,
    ) -> Solution | None:
        scaled = scaling.apply(program)

        def holds(values: Floats, tolerance: float) -> bool:
            # In a tiny variable's own units, the check would let it be far off.
            return rows_hold(program, scaling.undo_values(values), tolerance) and (
                not scaling.moves_columns or rows_hold(scaled, values, tolerance)
            )

        start = None if start is None else scaling.apply_to_values(start)
        found = Inquiry(backend, end, self._mip_gap, holds).answer(scaled, start, basis)
        return found and scaling.undo(found)


def _is_unsettled(found: Solution | None) -> bool:
    return found is None or found.status in (Status.FEASIBLE, Status.TIME_LIMIT)
