"""The highest level at which each constraint holds under a plan."""

import numpy as np

from alphacut.core.arrays import Bools, Floats
from alphacut.core.tolerances import FEASIBILITY
from alphacut.model.problem import Problem, Sense
from alphacut.readings.level_rows import LevelRows
from alphacut.solving.verify import row_scales


def allowances(problem: Problem, values: Floats) -> Floats:
    """How far each constraint may be off and still hold: what a solver's plan is allowed."""
    matrix = problem.constraints.coefficients.expected
    return FEASIBILITY * row_scales(matrix, values, problem.variables.integer)


def feasibility_degrees(problem: Problem, values: Floats, allowed: Floats) -> tuple[Floats, Bools]:
    """By the rows of `alpha_sweep`. Also says which constraints fail even at level 0."""
    rows, integer = LevelRows(problem), problem.variables.integer
    slacks = []
    for level in (0.0, 1.0):
        matrix, lower, upper = rows.at(level)
        # Added to a big M before it meets the limit, the other terms would lose their digits.
        whole, rest = matrix @ (values * integer), matrix @ (values * ~integer)
        slacks.append(np.array([whole - lower + rest, upper - whole - rest]))
    loose, strict = slacks
    degrees = np.ones(len(problem.constraints))
    np.minimum.at(degrees, rows.owners, _last_level(loose, strict, allowed[rows.owners]))
    broken = np.zeros(len(degrees), dtype=np.bool_)
    broken[rows.owners[loose.min(axis=0) < -allowed[rows.owners]]] = True
    return degrees, broken


def satisfactions(problem: Problem, values: Floats, allowed: Floats) -> Floats:
    """By the `stretch` rows of `max_min`."""
    rows, matrix = problem.constraints, problem.constraints.coefficients
    a1, a2, a3, a4 = (matrix.filled(corner) @ values for corner in matrix.entries.corners.T)
    b1, b2, b3, b4 = rows.rhs.corners.T
    equal, expected = rows.senses == Sense.EQUAL, matrix.expected @ values
    a1, a2, a3, a4 = (np.where(equal, expected, corner) for corner in (a1, a2, a3, a4))
    loose = np.array([b4 + rows.tolerances - a2, a3 - b1 + rows.tolerances])
    strict = np.array([np.where(equal, b3, b2) - a4, a1 - np.where(equal, b2, b3)])
    applies = np.array([rows.senses != Sense.AT_LEAST, rows.senses != Sense.AT_MOST])
    return _last_level(loose, np.where(applies, strict, np.inf), allowed)


def _last_level(loose: Floats, strict: Floats, allowed: Floats) -> Floats:
    """Where the first of a row's two slacks, each straight from level 0 to 1, runs out."""
    holds = strict >= -allowed
    levels = holds.astype(np.float64)
    partly = ~holds & (loose > 0)
    levels[partly] = loose[partly] / (loose[partly] - strict[partly])
    lowest: Floats = levels.min(axis=0)
    return lowest
