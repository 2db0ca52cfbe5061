"""The numbers that are drawn in a case: each fuzzy entry that stands alone, and each parameter."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from alphacut.core.arrays import Floats, Ints
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.parameters import NO_VARIABLE, Sums
from alphacut.model.problem import Problem
from alphacut.simulation.terms import Terms


@dataclass(frozen=True, eq=False)
class _Lone:
    """The fuzzy numbers of the constraints, or of the objectives, that hold no parameter."""

    rows: Ints
    columns: Ints
    numbers: FuzzyArray

    @classmethod
    def among(cls, matrix: FuzzyMatrix, constants: FuzzyArray, sums: Sums) -> "_Lone":
        in_matrix, in_constants = matrix.entries.is_fuzzy.copy(), constants.is_fuzzy.copy()
        if len(sums):
            in_matrix[sums.entries(matrix)] = False
            in_constants[sums.rows[sums.columns == NO_VARIABLE]] = False
        entries, rows = np.flatnonzero(in_matrix), np.flatnonzero(in_constants)
        return cls(
            np.concatenate([matrix.rows[entries], rows]),
            np.concatenate([matrix.columns[entries], np.full(len(rows), NO_VARIABLE)]),
            matrix.entries.taken(entries).joined(constants.taken(rows)),
        )

    def __len__(self) -> int:
        return len(self.rows)


class Sources:
    """The constraints' lone numbers come first, then the objectives', then the parameters.

    A source's `standard` form is measured from its expected value, in units of its whole range.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        rows, objectives, parameters = problem.constraints, problem.objectives, problem.parameters
        self._in_rows = _Lone.among(rows.coefficients, rows.rhs, parameters.in_constraints)
        self._in_objectives = _Lone.among(
            objectives.coefficients, objectives.fuzzy_constants, parameters.in_objectives
        )
        self._parameters = np.flatnonzero(parameters.values.is_fuzzy)
        self._first_parameter = len(self._in_rows) + len(self._in_objectives)
        self._numbers = self._in_rows.numbers.joined(
            self._in_objectives.numbers.joined(parameters.values.taken(self._parameters))
        )
        self._ranges = self._numbers.corners[:, 3] - self._numbers.corners[:, 0]
        self.rules: Ints = self._numbers.rule_of
        # The last entry serves `NO_RULE`.
        by_rule = np.array([*(rule.correlation for rule in problem.applied_rules), 0.0])
        self.correlations: Floats = by_rule[self.rules]

    def __len__(self) -> int:
        return len(self._numbers)

    @cached_property
    def standard(self) -> FuzzyArray:
        numbers, ranges = self._numbers, self._ranges
        corners = (numbers.corners - numbers.expected[:, None]) / ranges[:, None]
        curves = {
            at: np.column_stack([cuts[:, 0], (cuts[:, 1:] - numbers.expected[at]) / ranges[at]])
            for at, cuts in numbers.curves.items()
        }
        return FuzzyArray(corners, numbers.written_fuzzy, curves)

    def in_constraints(self, signs: Floats) -> Terms:
        """How each row's left side less its right side moves, times its sign."""
        rows, sources, columns, factors = self._parts(
            self._in_rows, 0, self._problem.parameters.in_constraints
        )
        factors = np.where(columns == NO_VARIABLE, -factors, factors) * signs[rows]
        return self._terms(rows, sources, columns, factors, len(signs))

    def in_objectives(self) -> Terms:
        problem = self._problem
        sums = problem.parameters.in_objectives
        parts = self._parts(self._in_objectives, len(self._in_rows), sums)
        return self._terms(*parts, len(problem.objectives))

    def target(self, rule: int) -> str:
        return self._problem.applied_rules[rule].on

    def place(self, source: int) -> dict[str, Any]:
        """Where a source stands in the problem, by name."""
        problem = self._problem
        if source >= self._first_parameter:
            name = problem.parameters.names[self._parameters[source - self._first_parameter]]
            return {"kind": "parameter", "parameter": name}
        if source < len(self._in_rows):
            lone, names, kind = self._in_rows, problem.constraints.names, "rhs"
        else:
            lone, names, kind = self._in_objectives, problem.objectives.names, "constant"
            source -= len(self._in_rows)
        row, column = names[lone.rows[source]], lone.columns[source]
        if column == NO_VARIABLE:
            return {"kind": kind, "row": row}
        return {"kind": "coefficient", "row": row, "variable": problem.variables.names[column]}

    def _parts(self, lone: _Lone, first: int, sums: Sums) -> tuple[Ints, Ints, Ints, Floats]:
        rows, columns, sources = lone.rows, lone.columns, first + np.arange(len(lone))
        weights = np.ones(len(lone))
        if len(sums):
            used = sums.weights[:, self._parameters].tocoo()
            rows = np.concatenate([rows, sums.rows[used.row]])
            columns = np.concatenate([columns, sums.columns[used.row]])
            sources = np.concatenate([sources, self._first_parameter + used.col])
            weights = np.concatenate([weights, used.data])
        return rows, sources, columns, weights * self._ranges[sources]

    def _terms(
        self, rows: Ints, sources: Ints, columns: Ints, factors: Floats, height: int
    ) -> Terms:
        width = len(self._problem.variables)
        columns = np.where(columns == NO_VARIABLE, width, columns)
        return Terms.gathered(rows, sources, columns, factors, (height, width))
