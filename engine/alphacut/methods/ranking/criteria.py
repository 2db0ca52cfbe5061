"""The multi-objective program (3): crisp rows, and a linear objective for each function."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import nnls

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import RESIDUE
from alphacut.methods.ranking.functions import Function
from alphacut.model.problem import Problem, Sense
from alphacut.rounds.goals import fixed_variables
from alphacut.solving.program import Program, program_on_rows

# Solvers' tolerances are absolute, so costs of this size are told apart more finely than 1.
_COST_SIZE = 1e3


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


class Criteria:
    """`gains` has a row per function, turned to be maximised and with a largest entry of 1.

    `weights` are the user's, restated for `gains` and adding up to 1.
    """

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
        sizes = np.abs(varying).max(axis=1)
        signed_sizes = np.where(self.maximise, 1.0, -1.0) * np.where(sizes > 0, sizes, 1.0)
        self.gains: Floats = varying / signed_sizes[:, None]
        weights = sizes * [function.weight for function in functions]
        self.weights: Floats = weights / weights.sum() if weights.any() else weights

    def ranks(self, values: Floats) -> Floats:
        return self._costs @ values + self._constants + 0.0

    @cached_property
    def essential(self) -> Floats:
        """The gains, less any that is a sum of others' with no negative factor.

        Such a gain is best wherever those others are, so it changes neither which plans are
        efficient nor which are corners. Duplicates and constants go too. One row always stays.
        """
        sizes = np.abs(self.gains).max(axis=0)
        if not sizes.any():
            return self.gains[:1]
        # The triangular factor has the gains' geometry in as few numbers as there are gains.
        by_variable: Floats = (self.gains[:, sizes > 0] / sizes[sizes > 0]).T
        compact = np.asarray(np.linalg.qr(by_variable, mode="r"))
        kept = [at for at in range(len(self.gains)) if self.gains[at].any()]
        for at in reversed(kept.copy()):
            others = [other for other in kept if other != at]
            if others and _is_positive_sum(compact[:, at], compact[:, others]):
                kept = others
        return self.gains[kept]


def _is_positive_sum(vector: Floats, columns: Floats) -> bool:
    try:
        factors, _ = nnls(columns, vector, maxiter=100 * columns.shape[1])
    except RuntimeError:
        return False
    # Huge factors on opposite columns could build anything out of their rounding.
    miss = np.linalg.norm(columns @ factors - vector)
    return bool(miss <= RESIDUE * np.linalg.norm(vector) and factors.max() < 1e4)


def weighted_cost(weights: Floats, gains: Floats) -> Floats:
    """What is left of terms that cancel is dropped, lest it pass for an unbounded direction."""
    cost = weights @ gains
    cost[np.abs(cost) <= RESIDUE * (weights @ np.abs(gains))] = 0.0
    return cost * _COST_SIZE
