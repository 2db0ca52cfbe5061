"""The multi-objective program (3): crisp rows, and a linear objective for each function."""

from collections.abc import Sequence

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.methods.ranking.functions import Function
from alphacut.model.problem import Problem, Sense
from alphacut.rounds.goals import fixed_variables
from alphacut.solving.corners.criteria import Criteria
from alphacut.solving.program import Program, program_on_rows


def crisp_rows(problem: Problem, objective: int, by: Function, alpha: float) -> Program:
    """Every number in the rows ranked `by` one function, and tolerances stretched to `alpha`."""
    rows = problem.constraints
    rhs, stretch = by.of(rows.rhs), (1 - alpha) * rows.tolerances
    return program_on_rows(
        problem,
        objective,
        rows.coefficients.filled(by.of(rows.coefficients.entries)),
        np.where(rows.senses == Sense.AT_MOST, -np.inf, rhs - stretch),
        np.where(rows.senses == Sense.AT_LEAST, np.inf, rhs + stretch),
    )


class RankCriteria(Criteria):
    """One gain for each ranking function."""

    def __init__(self, problem: Problem, objective: int, functions: Sequence[Function]) -> None:
        objectives = problem.objectives
        columns, entries = objectives.coefficients.row(objective)
        self._costs = np.zeros((len(functions), len(problem.variables)))
        self._costs[:, columns] = [function.of(entries) for function in functions]
        is_vagueness = np.array([function.kind.is_vagueness for function in functions])
        self._constants = np.where(is_vagueness, 0.0, objectives.constants[objective])
        usual = np.where(is_vagueness | ~objectives.maximise[objective], "min", "max")
        self.maximise = np.array(
            [(one.sense or sense) == "max" for one, sense in zip(functions, usual, strict=True)]
        )
        # A fixed variable's term is a constant, whose size must blur no tolerance.
        varying = self._costs * ~fixed_variables(problem)[0]
        weights = np.array([function.weight for function in functions])
        super().__init__(np.where(self.maximise, 1.0, -1.0)[:, None] * varying, weights)

    def ranks(self, values: Floats) -> Floats:
        return self._costs @ values + self._constants + 0.0
