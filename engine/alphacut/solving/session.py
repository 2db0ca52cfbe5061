"""A run of solves under one time limit, with its warnings and progress."""

import math
from collections.abc import Callable

from alphacut.core.arrays import Floats
from alphacut.core.status import Notice
from alphacut.solving.deadline import Deadline
from alphacut.solving.program import Program, Solution
from alphacut.solving.solver import Solver


class Session:
    def __init__(
        self,
        solver: str = "highs",
        time_limit: float = 300.0,
        mip_gap: float = 1e-6,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self.deadline = Deadline(time_limit)
        self.mip_gap = mip_gap
        self.warnings: list[Notice] = []
        self._solver = Solver(solver, mip_gap, self.deadline)
        self._on_progress = on_progress

    @property
    def solves(self) -> int:
        return self.deadline.calls

    @property
    def precision(self) -> float:
        """The share of a value in a plan that may be the solver's rounding."""
        return self._solver.precision

    def solve(
        self,
        program: Program,
        start: Floats | None = None,
        *,
        basis: object = None,
        seconds: float = math.inf,
    ) -> Solution:
        """Solve, warm from `basis` or else from the last program of the same shape.

        `start` is a plan that may hold. It seeds an integer search, and rules out `infeasible`.
        `seconds` limits this call alone. Once time is up, every call answers `time_limit` at once.
        """
        return self._solver.solve(program, start, seconds, basis)

    def warn(self, code: str, message: str) -> None:
        notice = Notice(code, message)
        if notice not in self.warnings:
            self.warnings.append(notice)

    def progress(self, done: int, total: int) -> None:
        if self._on_progress:
            self._on_progress(done, total)
