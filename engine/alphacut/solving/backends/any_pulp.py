"""Any solver that PuLP knows. The model is kept and changed; the solver starts afresh."""

import inspect
import time
from typing import Any

import numpy as np
import pulp

from alphacut.core.status import Status
from alphacut.core.tolerances import SOLVER_NOISE
from alphacut.solving.backends.backend import Attempt, Inconclusive
from alphacut.solving.backends.model import IS_PULP_3, ArrayModel
from alphacut.solving.program import Program, Solution

# Stopped by its time limit, a solver may say "infeasible" or "optimal". After this share of the
# time, neither is believed.
_NEARLY_ALL = 0.9
# PuLP's readers fail in these ways on an answer that they do not expect.
_UNREADABLE = (pulp.PulpSolverError, AssertionError, LookupError, ValueError)


def is_available(name: str) -> bool:
    return name in pulp.listSolvers() and bool(pulp.getSolver(name, msg=False).available())


class PulpBackend:
    attempts = 1
    # PuLP reads some solvers' answers from text with eight digits.
    precision = SOLVER_NOISE

    def __init__(self, pulp_name: str) -> None:
        self._pulp_name = pulp_name
        self._model: ArrayModel | None = None

    def run(self, program: Program, attempt: Attempt) -> Solution | Inconclusive:
        if self._model is None or not self._model.can_become(program):
            self._model = ArrayModel(program, padded=True)
        self._model.change_to(program)
        if not (left := attempt.time.remaining):
            return Solution(Status.TIME_LIMIT)
        started, seconds = time.monotonic(), self.time_limit(left)
        answer = self.run_model(self._model, attempt, seconds)
        if time.monotonic() - started < _NEARLY_ALL * seconds and not attempt.time.is_stopped:
            return answer
        if isinstance(answer, Solution) and answer.status.has_plan:
            return Solution(Status.FEASIBLE, answer.values, bound=answer.bound)
        return Solution(Status.TIME_LIMIT)

    def time_limit(self, left: float) -> float:
        """Some solvers, such as GLPK, take only whole seconds."""
        return max(1, int(left))

    def run_model(
        self, model: ArrayModel, attempt: Attempt, seconds: float
    ) -> Solution | Inconclusive:
        kind = type(pulp.getSolver(self._pulp_name, msg=False))
        takes_gap = "gapRel" in inspect.signature(kind).parameters
        gap = {"gapRel": attempt.search.mip_gap} if takes_gap else {}
        try:
            status = _status(model, model.solve(kind(msg=False, timeLimit=seconds, **gap)))
        except _UNREADABLE:
            return Inconclusive.TROUBLE
        if isinstance(status, Inconclusive):
            return status
        values = np.array([variable.varValue or 0.0 for variable in model.columns])
        duals = [side.pi for side in model.sides]
        return Solution(
            status, values, duals=None if None in duals else model.by_row(np.array(duals))
        )


def _status(model: ArrayModel, outcome: Any) -> Status | Inconclusive:
    """PuLP 3 calls a stopped solve optimal, and "unbounded or infeasible" infeasible."""
    if IS_PULP_3:
        no_optimum = model.status in (pulp.LpStatusInfeasible, pulp.LpStatusUnbounded)
        has_plan = model.status == pulp.LpStatusOptimal
        proven = model.sol_status == pulp.LpSolutionOptimal
    else:
        no_optimum = outcome.status.name in ("Infeasible", "Unbounded")
        has_plan, proven = outcome.has_solution, outcome.status.name in ("Optimal", "GapLimit")
    if no_optimum:
        return Inconclusive.UNBOUNDED_OR_INFEASIBLE
    if not has_plan:
        return Inconclusive.TROUBLE
    return Status.OPTIMAL if proven else Status.FEASIBLE
