"""Turns what a solver says into an answer that can be trusted."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pulp

from alphacut.arrays import Floats
from alphacut.errors import SolverError
from alphacut.program import Program, Solution
from alphacut.result import Status
from alphacut.solvers.any_pulp import PulpBackend
from alphacut.solvers.backend import Attempt, Backend, Doubt
from alphacut.solvers.deadline import Deadline
from alphacut.solvers.highs import WarmHiGHS
from alphacut.solvers.scaling import Scaling
from alphacut.solvers.verify import rows_hold, tidy

# The solvers that are installed with Alphacut. Any other goes by its PuLP name.
BUILT_IN: Mapping[str, Callable[[], Backend]] = {
    "highs": WarmHiGHS,
    "cbc": lambda: PulpBackend("PULP_CBC_CMD"),
    "scip": lambda: PulpBackend("SCIP_PY"),
}
# Each live model holds a copy of its matrix and a factorisation.
_LIVE_MODELS = 3


def is_installed(name: str) -> bool:
    if name in BUILT_IN:
        return True
    return name in pulp.listSolvers() and bool(pulp.getSolver(name, msg=False).available())


class Solver:
    """Keeps a live model for each recent shape of program."""

    def __init__(self, name: str, mip_gap: float, deadline: Deadline) -> None:
        self._name = name
        self.precision = 1e-10 if name == "highs" else 1e-7
        self._mip_gap = mip_gap
        self._deadline = deadline
        self._live: dict[tuple[int, ...], tuple[Backend, Scaling]] = {}

    def solve(
        self, program: Program, start: Floats | None = None, seconds: float = math.inf
    ) -> Solution:
        self._end = time.monotonic() + min(seconds, self._deadline.remaining)
        solution = self._deadline.call(lambda: self._solve(program, start))
        return solution or Solution(Status.TIME_LIMIT)

    def _live_model(self, program: Program) -> tuple[Backend, Scaling]:
        shape = program.matrix.shape
        backend, scaling = self._live.pop(shape, (None, None))
        if backend is None:
            backend = BUILT_IN[self._name]() if self._name in BUILT_IN else PulpBackend(self._name)
        if not (
            scaling and scaling.original is program.matrix and scaling.integer is program.integer
        ):
            scaling = Scaling(program.matrix, program.integer)
        self._live[shape] = backend, scaling
        if len(self._live) > _LIVE_MODELS:
            del self._live[next(iter(self._live))]
        return backend, scaling

    def _solve(self, program: Program, start: Floats | None) -> Solution:
        backend, scaling = self._live_model(program)
        scaled = scaling.apply(program)
        if (scaled.lower > scaled.upper).any():
            return Solution(Status.INFEASIBLE)
        start = None if start is None else scaling.apply_to_values(start)
        for number in range(backend.attempts):
            if not (seconds := max(0.0, self._end - time.monotonic())):
                break
            answer = backend.solve(scaled, Attempt(number, seconds, self._mip_gap, start))
            if answer is Doubt.UNBOUNDED_OR_INFEASIBLE:
                return self._unbounded_or_infeasible(program)
            if answer is Doubt.TROUBLE:
                continue
            if not answer.status.has_plan:
                return answer
            solution = scaling.undo(program, answer)
            values = tidy(program, solution.values)
            if rows_hold(program, values):
                objective = float(program.cost @ values) + program.offset
                return replace(solution, values=values, objective=objective)
            if answer.status is Status.FEASIBLE:
                return Solution(Status.TIME_LIMIT)
        if time.monotonic() >= self._end:
            return Solution(Status.TIME_LIMIT)
        raise SolverError(
            f"The solver '{self._name}' found no answer that passes the check against the rows. "
            "The model may be badly scaled: bring its numbers closer in size, or try another solver."
        )

    def _unbounded_or_infeasible(self, program: Program) -> Solution:
        """With no cost a program cannot be unbounded, which settles the doubt."""
        if not program.cost.any():
            return Solution(Status.INFEASIBLE)
        any_plan = self._solve(replace(program, cost=np.zeros_like(program.cost)), None)
        return Solution(Status.UNBOUNDED) if any_plan.status.has_plan else any_plan
