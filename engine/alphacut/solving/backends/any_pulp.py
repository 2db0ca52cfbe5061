"""Any solver that PuLP knows. The model is kept and changed; the solver starts afresh."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from alphacut.core.status import Status
from alphacut.solving.backends.backend import Attempt, Doubt
from alphacut.solving.backends.model import SpelledOutModel
from alphacut.solving.program import Program, Solution

# Stopped by its time limit, CBC may say "infeasible" or "optimal". After this share of the time,
# neither is believed.
_NEARLY_ALL = 0.9


def is_available(name: str) -> bool:
    return name in pulp.listSolvers() and bool(pulp.getSolver(name, msg=False).available())


class PulpBackend:
    attempts = 1

    def __init__(self, pulp_name: str) -> None:
        self._pulp_name = pulp_name
        self._model: SpelledOutModel | None = None

    def solve(self, program: Program, attempt: Attempt) -> Solution | Doubt:
        started = time.monotonic()
        if self._model is not None and self._model.can_become(program):
            self._model.change_to(program)
        else:
            self._model = SpelledOutModel(program)
        seconds = attempt.seconds - (time.monotonic() - started)
        if seconds <= 0:
            return Solution(Status.TIME_LIMIT)
        try:
            answer = self.run(self._model, replace(attempt, seconds=seconds))
        except pulp.PulpSolverError:
            answer = Doubt.TROUBLE
        if attempt.seconds - (time.monotonic() - started) > (1 - _NEARLY_ALL) * seconds:
            return answer
        if isinstance(answer, Solution) and answer.status.has_plan:
            return Solution(Status.FEASIBLE, answer.values, bound=answer.bound)
        return Solution(Status.TIME_LIMIT)

    def run(self, model: SpelledOutModel, attempt: Attempt) -> Solution | Doubt:
        solver = pulp.getSolver(
            self._pulp_name, msg=False, timeLimit=attempt.seconds, gapRel=attempt.mip_gap
        )
        model.solve(solver)
        status = pulp_status(model)
        if isinstance(status, Doubt):
            return status
        values = np.array([variable.varValue or 0.0 for variable in model.columns])
        duals = [side.pi for side in model.sides]
        return Solution(
            status, values, duals=None if None in duals else model.by_row(np.array(duals))
        )


def pulp_status(model: Any) -> Status | Doubt:
    """PuLP calls a stopped solve optimal, and "unbounded or infeasible" infeasible."""
    if model.status in (pulp.LpStatusInfeasible, pulp.LpStatusUnbounded):
        return Doubt.UNBOUNDED_OR_INFEASIBLE
    if model.status != pulp.LpStatusOptimal:
        return Doubt.TROUBLE
    return Status.OPTIMAL if model.sol_status == pulp.LpSolutionOptimal else Status.FEASIBLE
