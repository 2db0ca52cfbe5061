"""A crisp program as a PuLP model, by calls that suit PuLP 3.3 and 4."""

from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.solving.program import Program, Solution
from alphacut.solving.scaling import same

IS_PULP_3 = not hasattr(pulp, "LpSolveStats")


def expression(terms: list[tuple[Any, float]], constant: float = 0.0) -> Any:
    build = pulp.LpAffineExpression if IS_PULP_3 else pulp.LpAffineExpression.from_list
    return build(terms, constant)


def add_row(model: Any, left: Any, sense: int, limit: float, name: str | None = None) -> Any:
    if IS_PULP_3:
        model.addConstraint(row := pulp.LpConstraint(left, sense, name, limit))
        return row
    compare = {pulp.LpConstraintLE: left.__le__, pulp.LpConstraintGE: left.__ge__}
    return model.addConstraint(compare.get(sense, left.__eq__)(limit), name)


class ArrayModel(pulp.LpProblem):  # type: ignore[misc]
    """A PuLP model that keeps its program as arrays, which a solver class can take in bulk.

    PuLP's object per variable and row costs more than a warm solve does. So the model spells itself
    out only when something of PuLP's is first read or set, and then shows the `answer`, if any.
    `columns` are its variables. `sides` has a constraint for each finite limit of a row.

    A `padded` model has one more variable, fixed at 0, which keeps other solvers from losing a row
    of one term and its dual, or refusing a model with no costs or no rows.
    """

    program: Program
    answer: Solution | None

    def __init__(self, program: Program, padded: bool = False) -> None:
        self.__dict__.update(program=program, answer=None, is_spelled_out=False, _padded=padded)

    def __getattr__(self, name: str) -> Any:
        if self.__dict__.get("is_spelled_out", True):
            raise AttributeError(name)
        self._spell_out()
        return getattr(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name != "answer" and not self.__dict__.get("is_spelled_out", True):
            self._spell_out()
        super().__setattr__(name, value)

    def _spell_out(self) -> None:
        self.__dict__["is_spelled_out"] = True
        program = self.program
        super().__init__("program")
        # PuLP sorts by name and rewrites some characters, so it never sees a user's names.
        self.columns: list[Any] = [
            self.add_variable(f"x{index:07d}", cat=pulp.LpInteger if whole else pulp.LpContinuous)
            for index, whole in enumerate(program.integer.tolist())
        ]
        self._padding = [(self.add_variable("z", 0, 0), 1.0)] if self._padded else []
        matrix = program.matrix
        lonely = np.less(matrix.count_nonzero(axis=1), 2).tolist()
        columns = (self.columns[index] for index in matrix.indices.tolist())
        terms = list(zip(columns, matrix.data.tolist(), strict=True))
        by_row = [terms[start:stop] for start, stop in pairwise(matrix.indptr.tolist())]
        self._side_rows, self._senses, _ = _sides(program)
        self.sides: list[Any] = []
        for row, sense in zip(self._side_rows.tolist(), self._senses.tolist(), strict=True):
            left = expression(by_row[row] + self._padding * lonely[row])
            self.sides.append(add_row(self, left, sense, 0.0, f"r{len(self.sides):07d}"))
        if self._padded and not self.sides:
            add_row(self, expression(self._padding), pulp.LpConstraintLE, 0.0, "padding")
        self.change_to(program)
        if self.answer is not None:
            self._show(self.answer)

    def _show(self, answer: Solution) -> None:
        for variable, value in zip(self.columns, answer.values.tolist(), strict=False):
            variable.varValue = value
        # PuLP 4 keeps no status on a model.
        if IS_PULP_3 and answer.status.has_plan:
            proven = answer.status is Status.OPTIMAL
            found = pulp.LpSolutionOptimal if proven else pulp.LpSolutionIntegerFeasible
            self.assignStatus(pulp.LpStatusOptimal, found)
        elif IS_PULP_3 and answer.status is Status.INFEASIBLE:
            self.assignStatus(pulp.LpStatusInfeasible)

    def can_become(self, program: Program) -> bool:
        if program.matrix is not self.program.matrix:
            return False
        rows, senses, _ = _sides(program)
        alike = same(rows, self._side_rows) and same(senses, self._senses)
        return alike and same(program.integer, self.program.integer)

    def change_to(self, program: Program) -> None:
        """Take over its costs, bounds and limits."""
        self.program = program
        bounds = zip(self.columns, _or_none(program.lower), _or_none(program.upper), strict=True)
        for variable, lower, upper in bounds:
            variable.lowBound, variable.upBound = lower, upper
        for side, limit in zip(self.sides, _sides(program)[2].tolist(), strict=True):
            side.changeRHS(limit)
        # Zero costs stay in: PuLP forgets a variable that appears nowhere.
        costs = [*zip(self.columns, program.cost.tolist(), strict=True), *self._padding]
        self.sense = pulp.LpMaximize if program.maximise else pulp.LpMinimize
        self.setObjective(expression(costs, program.offset))

    def by_row(self, by_side: Floats) -> Floats:
        height = len(self.program.row_lower)
        return np.bincount(self._side_rows, by_side, height).astype(np.float64)


def _or_none(bounds: Floats) -> list[float | None]:
    listed: list[float | None] = np.where(np.isfinite(bounds), bounds, np.array(None)).tolist()
    return listed


def _sides(program: Program) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Each side's row, PuLP sense and limit."""
    lower, upper = program.row_lower, program.row_upper
    equal = lower == upper
    rows, is_upper = np.nonzero(np.stack([np.isfinite(lower), np.isfinite(upper) & ~equal], axis=1))
    senses = np.where(is_upper, pulp.LpConstraintLE, pulp.LpConstraintGE)
    senses[equal[rows]] = pulp.LpConstraintEQ
    return rows, senses, np.where(is_upper, upper[rows], lower[rows])
