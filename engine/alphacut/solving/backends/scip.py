"""SCIP through PuLP, with SCIP's own status, bound and duals."""

from collections.abc import Mapping

import numpy as np
import pulp
from pyscipopt import SCIP_PARAMSETTING

from alphacut.core.status import Status
from alphacut.core.tolerances import SOLVER_PRECISION, STRICT_PRIMAL
from alphacut.solving.backends.any_pulp import PulpBackend
from alphacut.solving.backends.backend import Attempt, Inconclusive
from alphacut.solving.backends.model import ArrayModel
from alphacut.solving.program import Solution

_STRICT = {"numerics/feastol": STRICT_PRIMAL, "numerics/dualfeastol": STRICT_PRIMAL}
_ATTEMPTS: tuple[Mapping[str, object], ...] = (
    {},
    _STRICT,
    {"lp/initalgorithm": "p", "presolving/maxrounds": 0},
)


class ScipBackend(PulpBackend):
    attempts = len(_ATTEMPTS)
    precision = SOLVER_PRECISION

    def __init__(self) -> None:
        super().__init__(pulp.SCIP_PY.name)

    def time_limit(self, left: float) -> float:
        return left

    def run_model(
        self, model: ArrayModel, attempt: Attempt, seconds: float
    ) -> Solution | Inconclusive:
        solver = pulp.SCIP_PY(msg=False, timeLimit=seconds, gapRel=attempt.search.mip_gap)
        solver.buildSolverModel(model)
        live, is_integer = model.solverModel, model.program.has_integers
        variables = {one.name: one for one in live.getVars()}
        rows = {one.name: one for one in live.getConss()}
        if not is_integer:
            # SCIP has duals only for a program that it has left as it was.
            live.setPresolve(SCIP_PARAMSETTING.OFF)
            live.setHeuristics(SCIP_PARAMSETTING.OFF)
            live.disablePropagation()
        live.setParams({"misc/catchctrlc": False, **_ATTEMPTS[attempt.number]})
        try:
            # PuLP's own call would hold the GIL, and the round's deadline could not end it.
            with attempt.time.interrupting(live.interruptSolve):
                live.optimizeNogil()
        except MemoryError:
            raise
        except Exception:  # PySCIPOpt has no class of its own for numerical failure.
            return Inconclusive.TROUBLE
        end = live.getStatus()
        if end in ("infeasible", "unbounded", "inforunbd"):
            return (
                Inconclusive.INFEASIBLE
                if end == "infeasible"
                else Inconclusive.UNBOUNDED_OR_INFEASIBLE
            )
        if not live.getNSols():
            return Solution(Status.TIME_LIMIT) if end == "timelimit" else Inconclusive.TROUBLE
        status = Status.OPTIMAL if end in ("optimal", "gaplimit") else Status.FEASIBLE
        best, bound = live.getBestSol(), live.getDualbound()
        values = np.array([best[variables[variable.name]] for variable in model.columns])
        if is_integer or status is Status.FEASIBLE:
            return Solution(status, values, bound=None if live.isInfinity(abs(bound)) else bound)
        sides = (live.getTransformedCons(rows[side.name]) for side in model.sides)
        duals = np.array([live.getDualsolLinear(side) for side in sides])
        return Solution(status, values, duals=model.by_row(duals))
