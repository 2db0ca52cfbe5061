"""SCIP through PuLP, with SCIP's own status, bound and duals."""

from collections.abc import Mapping

import numpy as np
import pulp
from pyscipopt import SCIP_PARAMSETTING

from alphacut.core.status import Status
from alphacut.solving.backends.any_pulp import PulpBackend
from alphacut.solving.backends.backend import Attempt, Doubt
from alphacut.solving.backends.model import SpelledOutModel
from alphacut.solving.program import Solution

_STRICT = {"numerics/feastol": 1e-9, "numerics/dualfeastol": 1e-9}
_ATTEMPTS: tuple[Mapping[str, object], ...] = (
    {},
    _STRICT,
    {"lp/initalgorithm": "p", "presolving/maxrounds": 0},
)


class ScipBackend(PulpBackend):
    attempts = len(_ATTEMPTS)

    def __init__(self) -> None:
        super().__init__(pulp.SCIP_PY.name)

    def run(self, model: SpelledOutModel, attempt: Attempt) -> Solution | Doubt:
        solver = pulp.SCIP_PY(msg=False, timeLimit=attempt.seconds, gapRel=attempt.mip_gap)
        solver.buildSolverModel(model)
        live, is_integer = model.solverModel, model.program.integer.any()
        if not is_integer:
            # SCIP has duals only for a program that it has left as it was.
            live.setPresolve(SCIP_PARAMSETTING.OFF)
            live.setHeuristics(SCIP_PARAMSETTING.OFF)
            live.disablePropagation()
        live.setParams({"misc/catchctrlc": False, **_ATTEMPTS[attempt.number]})
        try:
            # PuLP's own call would hold the GIL, and the round's deadline could not end it.
            live.optimizeNogil()
        except MemoryError:
            raise
        except Exception:  # PySCIPOpt has no class of its own for numerical failure.
            return Doubt.TROUBLE
        end = live.getStatus()
        if end in ("infeasible", "unbounded", "inforunbd"):
            return Doubt.INFEASIBLE if end == "infeasible" else Doubt.UNBOUNDED_OR_INFEASIBLE
        if not live.getNSols():
            return Solution(Status.TIME_LIMIT) if end == "timelimit" else Doubt.TROUBLE
        status = Status.OPTIMAL if end in ("optimal", "gaplimit") else Status.FEASIBLE
        best, bound = live.getBestSol(), live.getDualbound()
        values = np.array([best[variable.solverVar] for variable in model.columns])
        if is_integer or status is Status.FEASIBLE:
            return Solution(status, values, bound=None if live.isInfinity(abs(bound)) else bound)
        sides = (live.getTransformedCons(side.solverConstraint) for side in model.sides)
        duals = np.array([live.getDualsolLinear(side) for side in sides])
        return Solution(status, values, duals=model.by_row(duals))
