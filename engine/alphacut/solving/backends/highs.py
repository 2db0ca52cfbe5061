"""HiGHS as a PuLP solver that takes arrays in bulk and re-solves its live model warm."""

import struct
from typing import Any

import highspy
import numpy as np
import pulp

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import (
    ABSOLUTE_GAP,
    SMALLEST_COEFFICIENT,
    SOLVER_PRECISION,
    STRICT_DUAL,
    STRICT_PRIMAL,
)
from alphacut.solving.backends.backend import Attempt, Inconclusive
from alphacut.solving.backends.model import ArrayModel
from alphacut.solving.program import Program, Solution
from alphacut.solving.proofs import proves_infeasible, without_noise
from alphacut.solving.scaling import same

Options = dict[str, Any]

_END = highspy.HighsModelStatus
# A warm solve is stopped once its objective is this many times the last plan's size.
_RUNAWAY = 1e3
_SIMPLEX_GAVE_UP = (_END.kIterationLimit, _END.kSolveError)
_USUAL: Options = {
    "output_flag": False,
    # One thread keeps results repeatable. Workers give the parallelism.
    "threads": 1,
    "small_matrix_value": SMALLEST_COEFFICIENT,
    "mip_abs_gap": ABSOLUTE_GAP,
    # Telling the two apart from scratch is slow, and the caller has a quicker way.
    "allow_unbounded_or_infeasible": True,
}
_STRICT: Options = {
    "primal_feasibility_tolerance": STRICT_PRIMAL,
    "dual_feasibility_tolerance": STRICT_DUAL,
}
_STRICT_INTEGER: Options = {"mip_feasibility_tolerance": STRICT_PRIMAL}
# Given a plan, a small search mostly ends sooner by plain branching than its aids take to run.
_LEAN_SIZE = 20_000
_LEAN: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_max_nodes": 4000,
}
_NO_PRESOLVE: Options = {"presolve": "off"}
_INTERIOR_POINT: Options = {"solver": "ipx", "ipm_iteration_limit": 400}
_PRIMAL_SIMPLEX: Options = {"simplex_strategy": 4}
_DEVEX: Options = {"simplex_dual_edge_weight_strategy": 1}


class WarmHiGHS(pulp.HiGHS):  # type: ignore[misc]
    """Takes the arguments of `pulp.HiGHS`, and solves any `LpProblem` as that does.

    Each linear program starts from the last one's basis, if their shapes agree.
    """

    attempts = 7
    precision = SOLVER_PRECISION

    def __init__(self, mip: bool = True, msg: bool = False, **settings: Any) -> None:
        super().__init__(mip=mip, msg=msg, **settings)
        # The model that `run` solved last.
        self.model: ArrayModel | None = None
        self._live: Any = None
        self._defaults: Options = {}
        self._basis: object = None
        self._sizes: Floats | None = None
        self._began_warm = False
        self._short_steps = True
        self._bases: dict[tuple[int, int], object] = {}

    def callSolver(self, lp: Any, **details: Any) -> None:  # noqa: N802
        live = lp.solverModel
        shape = live.getNumRow(), live.getNumCol()
        if shape in self._bases and not (self.mip and lp.isMIP()) and not live.getBasis().valid:
            live.setBasis(self._bases[shape])
        _run(live)
        if (basis := live.getBasis()).valid:
            self._bases = {shape: basis}

    def run(self, program: Program, attempt: Attempt) -> Solution | Inconclusive:
        """The quick way: the model's arrays go to the live model, and only where they changed."""
        if self.model is None:
            self._live = highspy.Highs()  # type: ignore[no-untyped-call]
            for name, value in (_USUAL | self.optionsDict).items():
                self._live.setOptionValue(name, value)
            _pass_whole(self._live, program)
            if attempt.search.basis is not None and not program.has_integers:
                self._live.setBasis(attempt.search.basis)
        elif not attempt.number or program is not self.model.program:
            self._update(self.model.program, program, attempt.search.basis)
        self.model = ArrayModel(program)
        answer = (self._search if program.has_integers else self._simplex)(program, attempt)
        if isinstance(answer, Solution):
            self.model.answer = answer
        return answer

    def _simplex(self, program: Program, attempt: Attempt) -> Solution | Inconclusive:
        live = self._live
        if (options := self._for_linear(program, attempt)) is None:
            return Inconclusive.SLOW
        warm = live.getBasis().valid
        # For linear programs, HiGHS counts the limit from a model's first run.
        self._set_only(options | {"time_limit": attempt.time.remaining + live.getRunTime()})
        _run(live)
        answer = _read(live, program, False, warm)
        if isinstance(answer, Solution) and answer.basis is not None:
            self._basis, self._sizes = answer.basis, np.abs(answer.values) + 1.0
            steps = live.getInfoValue("simplex_iteration_count")[1]
            self._short_steps = not warm or steps < 100 + len(program.row_lower) // 2
        return answer

    def _search(self, program: Program, attempt: Attempt) -> Solution | Inconclusive:
        live, search = self._live, attempt.search
        if (options := self._for_integers(attempt)) is None:
            return Inconclusive.SLOW
        start = search.start
        if start is not None and not attempt.number and program.matrix.nnz <= _LEAN_SIZE:
            # Between a plan and a bound, so many variables are fixed that starting afresh pays.
            restarts = {"mip_allow_restart": search.bound is not None}
            self._branch(options | _LEAN | restarts, start, attempt)
            if live.getModelStatus() != _END.kSolutionLimit:
                return _read(live, program, True, warm=False)
            if (found := live.getSolution()).value_valid:
                start = _floats(found.col_value)
        self._branch(options, start, attempt)
        return _read(live, program, True, warm=False)

    def _branch(self, options: Options, start: Floats | None, attempt: Attempt) -> None:
        live, search = self._live, attempt.search
        self._set_only(options | {"time_limit": attempt.time.remaining})
        live.clearSolver()
        if start is not None:
            live.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        live.cbMipInterrupt.subscribe(lambda event: event.interrupt(attempt.time.is_stopped))
        if on_plan := search.on_plan:
            live.cbMipImprovingSolution.subscribe(
                lambda event: on_plan(np.array(event.data_out.mip_solution))
            )
        try:
            _run(live)
        finally:
            live.clearCallbacks()

    def _for_integers(self, attempt: Attempt) -> Options | None:
        ways: tuple[Options, ...] = (
            {},
            _STRICT_INTEGER,
            _NO_PRESOLVE,
            _NO_PRESOLVE | _STRICT_INTEGER,
        )
        if attempt.number >= len(ways):
            return None
        gap, bound = attempt.search.mip_gap, attempt.search.bound
        options = ways[attempt.number] | {"mip_rel_gap": gap}
        if bound is not None:
            options["objective_target"] = bound + gap * abs(bound) + ABSOLUTE_GAP
        return options

    def _for_linear(self, program: Program, attempt: Attempt) -> Options | None:
        """The options for an attempt, or None if it has no chance after the one before.

        In order: warm, tighter, cold, interior point, tighter, no presolve, primal simplex.
        """
        live = self._live
        budget = {"simplex_iteration_limit": _simplex_steps(len(program.row_lower))}
        if not attempt.number:
            self._began_warm = live.getBasis().valid
            # Steepest-edge weights take longer to rebuild than a few steps take without them.
            pricing = _DEVEX if self._began_warm and self._short_steps else {}
            return budget | pricing | (self._ceiling(program) if self._began_warm else {})
        end = live.getModelStatus()
        if attempt.number in (1, 4):
            return dict(_STRICT) if end == _END.kOptimal else None
        if attempt.number == 2 and (not self._began_warm or end in _SIMPLEX_GAVE_UP):
            return None
        live.clearSolver()
        cold = {2: budget, 3: _INTERIOR_POINT, 5: _NO_PRESOLVE}
        return dict(cold.get(attempt.number, _NO_PRESOLVE | _PRIMAL_SIMPLEX | _STRICT))

    def _ceiling(self, program: Program) -> Options:
        """With no plan to find, the objective runs off and precision goes. Stop before it does."""
        if self._sizes is None or not (usual := float(np.abs(program.cost) @ self._sizes)):
            return {}
        return {"objective_bound": program.offset + _RUNAWAY * usual}

    def _set_only(self, options: Options) -> None:
        """Put `options` in force, and take back any others that an earlier attempt set."""
        live = self._live
        for name in options.keys() - self._defaults.keys():
            self._defaults[name] = live.getOptionValue(name)[1]
        for name, value in (self._defaults | options).items():
            live.setOptionValue(name, value)

    def _update(self, old: Program, program: Program, basis: object) -> None:
        """Change the live model into `program`, which has the same shape."""
        live = self._live
        at_last_optimum = live.getModelStatus() == _END.kOptimal
        if program.matrix is old.matrix and same(program.integer, old.integer):
            _pass_changes(live, old, program)
            if at_last_optimum and basis in (None, self._basis):
                return
        else:
            _pass_whole(live, program)
        if (basis := basis or self._basis) is not None and not program.has_integers:
            live.setBasis(basis)


def _run(live: Any) -> None:
    clock = live.getRunTime()
    if live.run() == highspy.HighsStatus.kError and live.getRunTime() == clock:
        # Other code on this thread has run HiGHS with another number of threads.
        live.resetGlobalScheduler(True)
        live.run()


def _simplex_steps(rows: int) -> int:
    """Past this many, interior point is usually faster. A time would not give repeatable plans.

    Even an easy program takes a step or two for each row.
    """
    return max(5000 + rows, 4 * rows - 20_000)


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
        matrix.indptr.astype(np.int32, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
        program.integer.astype(np.int32),
    )


def _pass_changes(live: Any, old: Program, new: Program) -> None:
    live.changeObjectiveOffset(new.offset)
    if new.cost is not old.cost:
        at = np.flatnonzero(new.cost != old.cost).astype(np.int32)
        if len(at):
            live.changeColsCost(len(at), at, new.cost[at])
    for change, lower, upper, old_lower, old_upper in (
        (live.changeColsBounds, new.lower, new.upper, old.lower, old.upper),
        (live.changeRowsBounds, new.row_lower, new.row_upper, old.row_lower, old.row_upper),
    ):
        if lower is not old_lower or upper is not old_upper:
            at = np.flatnonzero((lower != old_lower) | (upper != old_upper)).astype(np.int32)
            if len(at):
                change(len(at), at, lower[at], upper[at])


def _floats(numbers: list[float]) -> Floats:
    """Several times as fast as `np.array`, which looks at each item's type twice."""
    return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers))


def _is_feasible_both_ways(live: Any) -> bool:
    info, feasible = live.getInfo(), int(highspy.SolutionStatus.kSolutionStatusFeasible)
    return bool(info.primal_solution_status == info.dual_solution_status == feasible)


def _read(live: Any, program: Program, is_integer: bool, warm: bool) -> Solution | Inconclusive:
    """HiGHS's own status: PuLP's would call a stopped solve optimal."""
    end = live.getModelStatus()
    if end == _END.kUnknown and not is_integer and _is_feasible_both_ways(live):
        # HiGHS doubts an optimum near zero whose duals are large. The caller's proof decides.
        end = _END.kOptimal
    if end in (_END.kInfeasible, _END.kUnknown):
        has_ray = not is_integer and live.getDualRayExist()[1]
        if has_ray and proves_infeasible(program, without_noise(live.getDualRay()[2])):
            return Solution(Status.INFEASIBLE)
        return Inconclusive.TROUBLE if warm or end == _END.kUnknown else Inconclusive.INFEASIBLE
    if end in (_END.kUnbounded, _END.kUnboundedOrInfeasible):
        return Inconclusive.UNBOUNDED_OR_INFEASIBLE
    if end == _END.kIterationLimit:
        return Inconclusive.SLOW
    if end == _END.kMemoryLimit:
        raise MemoryError
    stopped = end in (_END.kTimeLimit, _END.kInterrupt)
    if not stopped and end not in (_END.kOptimal, _END.kObjectiveTarget):
        return Inconclusive.TROUBLE
    found = live.getSolution()
    if not found.value_valid:
        return Solution(Status.TIME_LIMIT) if stopped else Inconclusive.TROUBLE
    status = Status.FEASIBLE if stopped else Status.OPTIMAL
    values = _floats(found.col_value)
    if is_integer:
        bound = live.getInfo().mip_dual_bound
        return Solution(status, values, bound=bound if np.isfinite(bound) else None)
    if status is Status.FEASIBLE:
        return Solution(status, values)
    basis = live.getBasis()
    return Solution(
        status, values, duals=_floats(found.row_dual), basis=basis if basis.valid else None
    )
