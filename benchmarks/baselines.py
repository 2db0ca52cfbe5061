"""What a planner does without the service: a loop over levels that starts afresh at each.

The rows at a level are worked out here, apart from the engine, so the answers check each other.
Working them out is not timed.
"""

from dataclasses import dataclass
from itertools import pairwise

import highspy
import numpy as np
import pulp

from alphacut.core.arrays import Floats
from alphacut.model.problem import Problem, Sense

# The optimum, or None where the level is infeasible or unbounded.
Optimum = float | None
# Past this many seconds on one level, the loop is let off, and its answer there is NaN.
_LONGEST_SEARCH = 4


@dataclass(frozen=True)
class Level:
    entries: Floats
    rhs: Floats


def level_of(problem: Problem, alpha: float) -> Level:
    """For a problem whose `=` rows are crisp, and whose numbers are trapezoids."""
    rows, matrix = problem.constraints, problem.constraints.coefficients

    def between(corners: Floats, rising: Floats) -> Floats:
        low, high = corners[:, :2].mean(axis=1), corners[:, 2:].mean(axis=1)
        share = np.where(rising > 0, alpha, 1 - alpha)
        numbers: Floats = low + share * (high - low)
        return numbers

    senses = rows.senses.astype(np.float64)
    return Level(
        between(matrix.entries.corners, senses[matrix.rows]), between(rows.rhs.corners, -senses)
    )


def with_pulp_and_cbc(problem: Problem, level: Level) -> Optimum:
    variables, rows, objectives = problem.variables, problem.constraints, problem.objectives
    model = pulp.LpProblem("level", pulp.LpMaximize if objectives.maximise[0] else pulp.LpMinimize)
    shapes = zip(variables.lower.tolist(), variables.upper.tolist(), variables.integer, strict=True)
    x = [
        model.add_variable(
            f"x{index}",
            lower if lower > -np.inf else None,
            upper if upper < np.inf else None,
            pulp.LpInteger if integer else pulp.LpContinuous,
        )
        for index, (lower, upper, integer) in enumerate(shapes)
    ]
    model += pulp.LpAffineExpression(zip(x, objectives.expected[0].tolist(), strict=True))
    used = [x[column] for column in rows.coefficients.columns.tolist()]
    terms = list(zip(used, level.entries.tolist(), strict=True))
    spans = pairwise(rows.coefficients.row_starts.tolist())
    for (start, stop), sense, rhs in zip(
        spans, rows.senses.tolist(), level.rhs.tolist(), strict=True
    ):
        if stop > start:
            model += pulp.LpConstraint(pulp.LpAffineExpression(terms[start:stop]), -sense, rhs=rhs)
    limit = _LONGEST_SEARCH if variables.integer.any() else None
    model.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=limit))
    if limit and (
        model.sol_status == pulp.LpSolutionIntegerFeasible or model.solutionTime >= limit
    ):
        return np.nan
    if model.status != pulp.LpStatusOptimal:
        return None
    return float(pulp.value(model.objective) + objectives.constants[0])


def with_cold_highspy(problem: Problem, level: Level) -> Optimum:
    variables, rows, objectives = problem.variables, problem.constraints, problem.objectives
    matrix = rows.coefficients
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 1e-6)
    solver.passModel(
        matrix.width,
        matrix.height,
        len(level.entries),
        int(highspy.MatrixFormat.kRowwise),
        -1 if objectives.maximise[0] else 1,
        objectives.constants[0],
        objectives.expected[0],
        variables.lower,
        variables.upper,
        np.where(rows.senses == Sense.AT_MOST, -np.inf, level.rhs),
        np.where(rows.senses == Sense.AT_LEAST, np.inf, level.rhs),
        matrix.row_starts,
        matrix.columns,
        level.entries,
        variables.integer.astype(np.int32),
    )
    solver.run()
    optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return float(solver.getObjectiveValue()) if optimal else None
