"""SCIP's global search for the highest mean level, when levels multiply variables.

Row i is `a·x + λ·t <= c` with `t = d·x + p`. Naming t gives one product for each row, where
multiplying out would give one for each coefficient. The caller must check the plan.
"""

import math
import tempfile
import time
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term
from scipy.sparse import csr_array, diags_array

from alphacut.core.arrays import Floats, Ints
from alphacut.core.tolerances import CANCELLATION, FEASIBILITY, SOLVER_NOISE, slacks
from alphacut.solving.program import Program
from alphacut.solving.scaling import largest_by_row
from alphacut.solving.verify import tidy

_SETTINGS: dict[str, Any] = {
    "misc/catchctrlc": False,
    "display/verblevel": 0,
    "limits/memory": 2048,
    # The start is already a local optimum, and the local solver can overrun the time limit.
    "nlp/disable": True,
}
# The plans at the highest floor have no interior, and there SCIP cuts off some that are feasible.
# A lower floor gives them one, and can only raise the bound.
_FLOOR_SLACK = slacks(SOLVER_NOISE)[-1]
# The first look at the gap comes after this share of the time, and these seconds at least.
_FIRST_SHARE, _SHORTEST_SPELL = 0.01, 2.0
_ENDS_WITH_A_BOUND = ("optimal", "gaplimit", "timelimit", "memlimit")


@dataclass(frozen=True, eq=False)
class LevelModel:
    """`program` holds a and c, `spread` d and `room` p. Row i has level `measure[i]`, or -1."""

    program: Program
    spread: csr_array
    room: Floats
    measure: Ints
    floors: Floats


@dataclass(frozen=True, eq=False)
class LevelAnswer:
    """No plan has a mean level above `bound`. `values` and `levels` are the best that was found."""

    bound: float
    levels: Floats
    values: Floats | None = None


def maximise_mean_level(
    model: LevelModel,
    values: Floats,
    levels: Floats,
    gap: float,
    seconds: float,
    patient: bool = False,
) -> LevelAnswer:
    """Search from a plan and its levels, until the bound is within `gap` or time is up.

    Unless `patient`, it also ends once the gap is closing too slowly to close in time.
    """
    end = time.monotonic() + seconds
    units, factors = _scales(model, values)
    search = _Search(model, units, _on_bounds(model.program, values, units) / units, levels)
    try:
        if not search.add_rows(factors, end):
            return LevelAnswer(1.0, levels)
        scip = search.scip
        scip.setParams(_SETTINGS | {"limits/absgap": gap * len(levels)})
        scip.addSol(search.start)
        is_sound = _run_in_spells(scip, end, len(levels), gap, patient)
        bound = min(scip.getDualbound() / len(levels), 1.0) if is_sound else 1.0
        if not scip.getNSols():
            return LevelAnswer(bound, levels)
        best = scip.getBestSol()
        found = np.array([best[variable] for variable in search.columns]) * units
        reached = np.array([best[variable] for variable in search.levels])
        return LevelAnswer(bound, reached.clip(0, 1), _on_bounds(model.program, found, units))
    finally:
        search.scip.freeProb()


def _run_in_spells(scip: Any, end: float, count: int, wanted: float, patient: bool) -> bool:
    """SCIP goes on where it stopped. Each spell is as long as all those before it."""
    spell = _until(end) if patient else max(_SHORTEST_SPELL, _FIRST_SHARE * _until(end))
    before = math.inf
    while True:
        scip.setParam("limits/time", scip.getSolvingTime() + min(spell, _until(end)))
        is_sound = _run(scip)
        if not is_sound or scip.getStatus() != "timelimit" or not _until(end):
            return is_sound
        gap = min(scip.getDualbound() / count, 1.0) - max(scip.getPrimalbound() / count, 0.0)
        # Each doubling of the time shrinks a gap by about the same factor. One more is granted.
        doublings = math.log2(1 + _until(end) / scip.getSolvingTime()) + 1
        if gap > wanted and gap * min(gap / before, 1.0) ** doublings > wanted:
            return True
        before, spell = gap, max(spell, scip.getSolvingTime())


def _run(scip: Any) -> bool:
    """Search, and say whether the bound can be trusted."""
    # In numerical trouble SCIP may drop a branch without proof. Only its log tells.
    with tempfile.NamedTemporaryFile("r") as log:
        scip.setLogfile(log.name)
        try:
            scip.optimizeNogil()
        except Exception:  # PySCIPOpt has no narrower class for a failed search.
            return False
        finally:
            scip.setLogfile(None)
        unproven = any("might not be optimal" in line for line in log)
    return scip.getStatus() in _ENDS_WITH_A_BOUND and not unproven


def _on_bounds(program: Program, values: Floats, units: Floats) -> Floats:
    """Move values that are next to a bound onto it. A trace of a variable gives its row a span."""
    for limits in (program.lower, program.upper):
        values = np.where(np.abs(values - limits) <= SOLVER_NOISE * units, limits, values)
    return tidy(program, values)


def _until(end: float) -> float:
    return min(max(0.0, end - time.monotonic()), 1e9)


def _scales(model: LevelModel, values: Floats) -> tuple[Floats, Floats]:
    """Units for the columns and factors for the rows that bring each t near 1.

    SCIP's tolerance on a product is absolute, and only then is it a tolerance on the level.
    """
    program = model.program
    varying = ~program.integer & (program.lower < program.upper)
    used = np.abs(values[varying & (np.abs(values) > CANCELLATION)])
    typical = float(np.median(used)) if len(used) else 1.0
    units = np.where(program.integer, 1.0, typical / np.clip(typical, 1.0, 1e3))
    largest = largest_by_row((abs(program.matrix) + model.spread) @ diags_array(units))
    largest = np.where(largest > 0, largest, 1.0)
    spans = model.spread @ values + model.room
    wanted = np.divide(1.0, spans, out=np.zeros_like(spans), where=spans > FEASIBILITY * largest)
    return units, np.clip(wanted * largest, 1.0, 1e3) / largest


def _finite(limit: float) -> float | None:
    return float(limit) if np.isfinite(limit) else None


class _Search:
    """The SCIP model as it is built, with the starting plan beside it."""

    def __init__(self, model: LevelModel, units: Floats, values: Floats, levels: Floats) -> None:
        self._model, self._units, self._values, self._reached = model, units, values, levels
        self.scip = scip = pyscipopt.Model()
        scip.hideOutput()
        program = model.program
        self.columns = [
            scip.addVar(vtype="I" if integer else "C", lb=_finite(lower), ub=_finite(upper))
            for lower, upper, integer in zip(
                program.lower / units, program.upper / units, program.integer, strict=True
            )
        ]
        floors = np.maximum(model.floors - _FLOOR_SLACK, 0.0)
        self.levels = [scip.addVar(lb=floor, ub=1.0, obj=1.0) for floor in floors.tolist()]
        scip.setMaximize()
        self._terms = [Term(variable) for variable in self.columns]
        self.start = scip.createOrigSol()
        for variable, value in zip(self.columns + self.levels, [*values, *levels], strict=True):
            self.start[variable] = value

    def add_rows(self, factors: Floats, end: float) -> bool:
        """False if time ran out first."""
        model, program = self._model, self._model.program
        left, right = diags_array(factors), diags_array(self._units)
        matrix = csr_array(left @ program.matrix @ right)
        spread = csr_array(left @ model.spread @ right)
        spread.eliminate_zeros()
        room = model.room * factors
        spans = spread @ self._values + room
        entries = zip(
            pairwise(matrix.indptr.tolist()), pairwise(spread.indptr.tolist()), strict=True
        )
        for row, (own, fuzzy) in enumerate(entries):
            if not _until(end):
                return False
            total, measure = self._sum(matrix, *own), model.measure[row]
            if fuzzy[0] < fuzzy[1]:
                span = self.scip.addVar(lb=float(room[row]))
                self.scip.addCons(self._sum(spread, *fuzzy) + float(room[row]) == span)
                used = self.scip.addVar(lb=0.0)
                self.scip.addCons(self.levels[measure] * span <= used)
                self.start[span] = spans[row]
                self.start[used] = spans[row] * self._reached[measure]
                total += used
            elif room[row]:
                total += float(room[row]) * self.levels[measure]
            lower, upper = (
                _finite(limits[row] * factors[row])
                for limits in (program.row_lower, program.row_upper)
            )
            if total.terms and (lower is not None or upper is not None):
                self.scip.addCons(ExprCons(total, lower, upper))
        return True

    def _sum(self, matrix: csr_array, first: int, last: int) -> Any:
        terms = (self._terms[column] for column in matrix.indices[first:last].tolist())
        return Expr(dict(zip(terms, matrix.data[first:last].tolist(), strict=True)))
