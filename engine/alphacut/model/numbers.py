"""Keeps the numbers that are sums in step with their parameters, and counts what is fuzzy."""

from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Bools
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.parameters import NO_VARIABLE, Sums
from alphacut.model.problem import Objectives, Problem


def with_sums(problem: Problem) -> Problem:
    """The problem with each sum's number worked out from the parameters as they now are."""
    parameters, objectives, rows = problem.parameters, problem.objectives, problem.constraints
    if not (len(parameters.in_objectives) or len(parameters.in_constraints)):
        return problem
    if len(sums := parameters.in_objectives):
        costs, constants = _filled(
            sums, parameters.values, objectives.coefficients, objectives.fuzzy_constants
        )
        objectives = with_constants(replace(objectives, coefficients=costs), constants)
    if len(sums := parameters.in_constraints):
        matrix, rhs = _filled(sums, parameters.values, rows.coefficients, rows.rhs)
        rows = replace(rows, coefficients=matrix, rhs=rhs)
    return replace(problem, objectives=objectives, constraints=rows)


def with_constants(objectives: Objectives, constants: FuzzyArray) -> Objectives:
    uncertain = constants if constants.is_fuzzy.any() else None
    return replace(objectives, constants=constants.expected, uncertain_constants=uncertain)


def _filled(
    sums: Sums, parameters: FuzzyArray, matrix: FuzzyMatrix, ends: FuzzyArray
) -> tuple[FuzzyMatrix, FuzzyArray]:
    values, alone = sums.values(parameters), sums.columns == NO_VARIABLE
    if not alone.all():
        coefficients = values.taken(np.flatnonzero(~alone))
        matrix = replace(
            matrix, entries=matrix.entries.replaced(sums.entries(matrix), coefficients)
        )
    return matrix, ends.replaced(sums.rows[alone], values.taken(np.flatnonzero(alone)))


def uncertain_rows(problem: Problem) -> Bools:
    """The constraints that hold a fuzzy number."""
    rows, matrix = problem.constraints, problem.constraints.coefficients
    uncertain = rows.rhs.is_fuzzy.copy()
    uncertain[matrix.rows[matrix.entries.is_fuzzy]] = True
    return uncertain


def count_fuzzy(problem: Problem) -> int:
    objectives, rows = problem.objectives, problem.constraints
    parts = (objectives.coefficients.entries, objectives.fuzzy_constants)
    return sum(int(part.is_fuzzy.sum()) for part in (*parts, rows.coefficients.entries, rows.rhs))
