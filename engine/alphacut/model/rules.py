"""Applies uncertainty rules, which make a crisp model fuzzy without rewriting it."""

from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Floats, Ints
from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.model.balance import with_balance
from alphacut.model.coverage import Coverage, Finders, Reach, Removed, of_parameters
from alphacut.model.fuzzy import NO_RULE, FuzzyArray, FuzzyMatrix
from alphacut.model.numbers import with_sums
from alphacut.model.parameters import NO_VARIABLE, Sums
from alphacut.model.problem import Problem
from alphacut.model.rule_notices import RuleReport, rule_notices
from alphacut.model.validation import INFINITE


def apply_rules(problem: Problem, removed: Removed | None = None) -> tuple[Problem, list[Notice]]:
    """The problem with its rules applied and none left, and what its user should know of that."""
    applied, report = apply_and_report(problem, removed)
    return applied, rule_notices(applied, report)


def apply_and_report(
    problem: Problem, removed: Removed | None = None
) -> tuple[Problem, RuleReport]:
    if not problem.rules and not len(problem.parameters):
        return problem, RuleReport()
    rules = _Rules(problem, removed or {})
    return rules.applied(), rules.report


class _Rules:
    def __init__(self, problem: Problem, removed: Removed) -> None:
        self._problem, self._finders = problem, Finders(problem, removed)
        self._spreads = np.array([(rule.below, rule.above) for rule in problem.rules], "f8")
        self._absolute = np.array([rule.absolute for rule in problem.rules])
        self.report = RuleReport([Reach() for _ in problem.rules])

    def applied(self) -> Problem:
        coverage = Coverage(self._with_parameters(), self._finders, self.report.reaches)
        problem = coverage.problem
        objectives, rows = problem.objectives, problem.constraints
        costs = self._matrix(coverage, "objective", objectives.coefficients)
        matrix = self._matrix(coverage, "coefficients", rows.coefficients)
        rhs = self._widen(rows.rhs, coverage.of_rows("rhs", rows.rhs.written_fuzzy))
        tolerances = self._tolerances(coverage)

        moved = (rhs.rule_of != NO_RULE) | (tolerances != rows.tolerances)
        moved &= coverage.structure.rhs
        moved[matrix.rows[(matrix.entries.rule_of != NO_RULE) & coverage.structure.entries]] = True
        self.report.logic_moved = np.flatnonzero(moved)
        problem = replace(
            problem,
            objectives=replace(objectives, coefficients=costs),
            constraints=replace(rows, coefficients=matrix, rhs=rhs, tolerances=tolerances),
            rules=(),
            applied_rules=problem.rules,
        )
        return with_balance(problem, self._finders.constraints, self._finders.variables)

    def _with_parameters(self) -> Problem:
        problem, parameters = self._problem, self._problem.parameters
        winners = of_parameters(problem, self._finders, self.report.reaches)
        if not len(parameters):
            return problem
        values = self._widen(parameters.values, winners)
        parameters = replace(
            parameters,
            values=values,
            in_objectives=self._uncertain(parameters.in_objectives, values),
            in_constraints=self._uncertain(parameters.in_constraints, values),
        )
        return with_sums(replace(problem, parameters=parameters))

    def _uncertain(self, sums: Sums, values: FuzzyArray) -> Sums:
        sums = sums.taken(sums.uses(values.is_fuzzy))
        signed = (sums.columns != NO_VARIABLE) & (self._problem.variables.lower < 0)[sums.columns]
        self.report.signed.update(sums.columns[signed].tolist())
        sums = sums.taken(~signed)
        too_large = ~(np.abs(sums.values(values).corners).max(axis=1, initial=0.0) < INFINITE)
        culprits = values.rule_of[sums.taken(too_large).weights.indices]
        _refuse_infinite(culprits[culprits != NO_RULE])
        return sums

    def _matrix(self, coverage: Coverage, target: str, matrix: FuzzyMatrix) -> FuzzyMatrix:
        winners = coverage.of_entries(target, matrix)
        at = np.flatnonzero(winners != NO_RULE)
        if not len(at):
            return matrix
        signed = at[(coverage.problem.variables.lower < 0)[matrix.columns[at]]]
        skipped = signed[self._spreads[winners[signed]].any(axis=1)]
        self.report.signed.update(np.unique(matrix.columns[skipped]).tolist())
        winners[signed] = NO_RULE
        return replace(matrix, entries=self._widen(matrix.entries, winners))

    def _tolerances(self, coverage: Coverage) -> Floats:
        rows = coverage.problem.constraints
        winners = coverage.of_rows("tolerance", rows.tolerances != 0)
        at = np.flatnonzero(winners != NO_RULE)
        if not len(at):
            return rows.tolerances
        tolerances = rows.tolerances.copy()
        tolerances[at] = self._distances(rows.rhs.expected[at], winners[at])[:, 1]
        _refuse_infinite(winners[~(tolerances < INFINITE)])
        return tolerances

    def _distances(self, values: Floats, winners: Ints) -> Floats:
        """How far below and above each value its rule reaches."""
        units = np.where(self._absolute[winners], 1.0, np.abs(values))
        distances: Floats = self._spreads[winners] * units[:, None]
        return distances

    def _widen(self, numbers: FuzzyArray, winners: Ints) -> FuzzyArray:
        at = np.flatnonzero(winners != NO_RULE)
        if not len(at):
            return numbers
        values = numbers.corners[at, 1]
        below, above = self._distances(values, winners[at]).T
        low, high = values - below, values + above
        _refuse_infinite(winners[at][~(np.maximum(-low, high) < INFINITE)])
        corners, written = numbers.corners.copy(), numbers.written_fuzzy.copy()
        corners[at, 0], corners[at, 3], written[at] = low, high, low < high
        return FuzzyArray(corners, written, numbers.curves, np.where(written, winners, NO_RULE))


def _refuse_infinite(culprits: Ints) -> None:
    if len(culprits):
        raise InvalidInputError.at(
            ("uncertainty", int(culprits[0]), "spread"),
            f"This spread takes a number to {INFINITE:g} or beyond, which solvers read as "
            "infinite. Use a smaller spread.",
        )
