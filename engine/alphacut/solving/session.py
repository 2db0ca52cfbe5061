"""A run of solves under one time limit, with its warnings and progress."""

import math
from collections.abc import Callable

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Notice, Status
from alphacut.core.tolerances import MIP_GAP
from alphacut.solving.deadline import Deadline
from alphacut.solving.program import Program, Solution
from alphacut.solving.solver import Solver, WarmStart


class Session:
    def __init__(
        self,
        solver: str = "highs",
        time_limit: float = 300.0,
        mip_gap: float = MIP_GAP,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self.deadline = Deadline(time_limit)
        self.mip_gap = mip_gap
        self.warnings: list[Notice] = []
        self.failure: SolverError | None = None
        self._solver = Solver(solver, mip_gap, self.deadline)
        self._on_progress = on_progress

    @property
    def solves(self) -> int:
        return self.deadline.calls

    @property
    def precision(self) -> float:
        """The share of a value in a plan that may be the solver's rounding."""
        return self._solver.precision

    def start_from(self, warm: WarmStart | None) -> None:
        self._solver.warm_start = warm

    def solve(
        self,
        program: Program,
        start: Floats | None = None,
        *,
        basis: object = None,
        seconds: float = math.inf,
        bound: float | None = None,
        on_plan: Callable[[Solution], None] | None = None,
        gap: float = 0.0,
    ) -> Solution:
        """Solve, warm from `basis` or else from the last program of the same shape.

        `start` is a plan that may hold. It seeds an integer search, and rules out `infeasible`.
        `seconds` limits this call alone. Once time is up, every call answers `time_limit` at once.
        `bound` is a value that no plan can beat, so an integer search ends on reaching it.
        `on_plan` is told of such a search's better plans as they come, checked, on its thread.
        `gap` widens the job's own, for a search whose plan will not be called optimal.
        If the solver fails, this raises `SolverError`, and keeps it in `failure`.
        """
        try:
            solution = self._solver.solve(program, start, seconds, basis, bound, on_plan, gap)
        except SolverError as failure:
            self.failure = failure
            raise
        if solution.salvaged:
            self.failure = SolverError("The solver failed before it found a best plan.")
        return solution

    def try_solve(
        self,
        program: Program,
        start: Floats | None = None,
        *,
        basis: object = None,
        seconds: float = math.inf,
        bound: float | None = None,
        on_plan: Callable[[Solution], None] | None = None,
        gap: float = 0.0,
    ) -> Solution:
        """As `solve`, for a caller with other plans to keep: a failure is `solver_failed`."""
        try:
            return self.solve(
                program, start, basis=basis, seconds=seconds, bound=bound, on_plan=on_plan, gap=gap
            )
        except SolverError:
            return Solution(Status.SOLVER_FAILED)

    def warn_unfinished(self, before: str) -> None:
        """Say why work was left undone. `before` is a clause, such as "every level was solved"."""
        advice = "Bring the model's numbers closer in size, or try another solver."
        if self.failure:
            self.warn("solver_failed", f"The solver failed before {before}. {advice}")
        if not self.deadline.remaining:
            self.warn("time_limit", f"Time ran out before {before}.")
        elif not self.failure:
            self.warn("not_proven", f"The solver stopped before {before}. {advice}")

    def warn(self, code: str, message: str) -> None:
        notice = Notice(code, message)
        if notice not in self.warnings:
            self.warnings.append(notice)

    def progress(self, done: int, total: int) -> None:
        if self._on_progress:
            self._on_progress(done, total)
