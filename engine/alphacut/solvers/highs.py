"""HiGHS as a PuLP solver that takes arrays in bulk and re-solves its live model warm."""

from typing import Any

import highspy
import numpy as np
import pulp

from alphacut.program import Program, Solution
from alphacut.result import Status
from alphacut.solvers.backend import Attempt, Doubt
from alphacut.solvers.model import ArrayModel

_END = highspy.HighsModelStatus

_USUAL: dict[str, Any] = {
    "output_flag": False,
    # One thread keeps results repeatable. Workers give the parallelism.
    "threads": 1,
    "small_matrix_value": 1e-12,
    "mip_abs_gap": 1e-9,
}
_STRICT: dict[str, Any] = {"primal_feasibility_tolerance": 1e-9, "mip_feasibility_tolerance": 1e-9}
# The first attempt is warm, and the others are cold.
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {},
    {"solver": "ipm", **_STRICT},
    {"presolve": "off", "simplex_strategy": 4, **_STRICT},
)


class WarmHiGHS(pulp.HiGHS):  # type: ignore[misc]
    attempts = len(_ATTEMPTS)

    def __init__(self) -> None:
        super().__init__(msg=False)
        self._model: ArrayModel | None = None

    def solve(self, program: Program, attempt: Attempt) -> Solution | Doubt:
        if self._model is None or attempt.number:
            self._model = self._build(program, _ATTEMPTS[attempt.number])
        else:
            _update(self._model, program)
        return self.actualSolve(self._model, attempt)

    def _build(self, program: Program, options: dict[str, Any]) -> ArrayModel:
        model = ArrayModel(program)
        model.solverModel = highspy.Highs()
        for name, value in (_USUAL | options).items():
            model.solverModel.setOptionValue(name, value)
        _pass_whole(model.solverModel, program)
        return model

    def actualSolve(self, model: ArrayModel, attempt: Attempt) -> Solution | Doubt:  # noqa: N802
        live = model.solverModel
        is_integer = bool(model.program.integer.any())
        # For linear programs, HiGHS counts the limit from a model's first run.
        elapsed = 0.0 if is_integer else live.getRunTime()
        live.setOptionValue("time_limit", elapsed + attempt.seconds)
        if is_integer:
            live.setOptionValue("mip_rel_gap", attempt.mip_gap)
            if attempt.start is not None:
                columns = np.arange(len(attempt.start), dtype=np.int32)
                live.setSolution(len(columns), columns, attempt.start)
        live.run()
        answer = _read(live, is_integer)
        if attempt.number > 1:
            live.setOptionValue("solver", "choose")
        return answer


def _pass_whole(live: Any, program: Program) -> None:
    matrix = program.matrix
    rows, columns = matrix.shape
    live.passModel(
        columns,
        rows,
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.integer.astype(np.int32),
    )


def _update(model: ArrayModel, program: Program) -> None:
    """Change the live model into `program`, which has the same shape, and keep its basis."""
    live, old = model.solverModel, model.program
    model.program = program
    if program.matrix is not old.matrix:
        basis = live.getBasis()
        _pass_whole(live, program)
        if basis.valid and not program.integer.any():
            live.setBasis(basis)
        return
    live.changeObjectiveOffset(program.offset)
    if len(at := np.flatnonzero(program.cost != old.cost).astype(np.int32)):
        live.changeColsCost(len(at), at, program.cost[at])
    moved = (program.lower != old.lower) | (program.upper != old.upper)
    if len(at := np.flatnonzero(moved).astype(np.int32)):
        live.changeColsBounds(len(at), at, program.lower[at], program.upper[at])
    moved = (program.row_lower != old.row_lower) | (program.row_upper != old.row_upper)
    if len(at := np.flatnonzero(moved).astype(np.int32)):
        live.changeRowsBounds(len(at), at, program.row_lower[at], program.row_upper[at])


def _read(live: Any, is_integer: bool) -> Solution | Doubt:
    """HiGHS's own status: PuLP's would call a stopped solve optimal."""
    end = live.getModelStatus()
    if end == _END.kInfeasible:
        return Solution(Status.INFEASIBLE)
    if end in (_END.kUnbounded, _END.kUnboundedOrInfeasible):
        proven = end == _END.kUnbounded and not is_integer
        return Solution(Status.UNBOUNDED) if proven else Doubt.UNBOUNDED_OR_INFEASIBLE
    if end == _END.kMemoryLimit:
        raise MemoryError
    if end not in (_END.kOptimal, _END.kTimeLimit):
        return Doubt.TROUBLE
    found = live.getSolution()
    if not found.value_valid:
        return Solution(Status.TIME_LIMIT) if end == _END.kTimeLimit else Doubt.TROUBLE
    status = Status.OPTIMAL if end == _END.kOptimal else Status.FEASIBLE
    values = np.array(found.col_value)
    if is_integer:
        bound = live.getInfo().mip_dual_bound
        return Solution(status, values, bound=bound if np.isfinite(bound) else None)
    if status is Status.FEASIBLE:
        return Solution(status, values)
    duals, reduced_costs = np.array(found.row_dual), np.array(found.col_dual)
    return Solution(status, values, duals=duals, reduced_costs=reduced_costs)
