"""The change of right-hand sides with the least sum of `|change| / max(1, |rhs|)`."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from alphacut.core.arrays import Floats, Ints
from alphacut.core.status import Status
from alphacut.core.tolerances import ROUNDING
from alphacut.model.problem import Problem
from alphacut.solving.diagnosis.trial import try_solving
from alphacut.solving.program import Program
from alphacut.solving.scaling import largest_by_row
from alphacut.solving.session import Session


def find_repair(
    problem: Problem, program: Program, owners: Ints, session: Session
) -> tuple[dict[int, float], bool]:
    """The change for each constraint that needs one, and whether that answer is proven.

    The answer is empty when no right-hand sides would do, as with bounds that clash alone.
    """
    owned = np.flatnonzero(owners >= 0)
    if not len(owned):
        return {}, True
    constraints, position = np.unique(owners[owned], return_inverse=True)
    # A change is measured in its row's largest coefficient, which keeps the row's scale.
    units = np.zeros(len(constraints))
    np.maximum.at(units, position, largest_by_row(program.matrix)[owned])
    units[units == 0] = 1.0
    cost = units / np.maximum(1.0, np.abs(problem.constraints.rhs.expected[constraints]))
    cost /= np.sqrt(cost.min()) * np.sqrt(cost.max())

    height, width = program.matrix.shape
    steps: Floats = _orientation(problem, program, owned, owners[owned]) * units[position]
    shift = csr_array((steps, (owned, position)), shape=(height, len(constraints)))
    added = 2 * len(constraints)
    elastic = replace(
        program,
        cost=np.concatenate([np.zeros(width), cost, cost]),
        maximise=False,
        offset=0.0,
        matrix=csr_array(hstack([program.matrix, -shift, shift], format="csr")),
        lower=np.concatenate([program.lower, np.zeros(added)]),
        upper=np.concatenate([program.upper, np.full(added, np.inf)]),
        integer=np.concatenate([program.integer, np.zeros(added, dtype=np.bool_)]),
    )
    solution = try_solving(elastic, session, share=0.5)
    if not solution.status.has_plan:
        return {}, solution.status is Status.INFEASIBLE
    up, down = solution.values[width:].reshape(2, -1)
    changes = (up - down) * units
    terms = np.zeros(len(constraints))
    np.maximum.at(terms, position, (abs(program.matrix) @ np.abs(solution.values[:width]))[owned])
    real = np.abs(changes) > 10 * ROUNDING * np.maximum(terms, np.minimum(units, 1.0))
    found = dict(zip(constraints[real].tolist(), changes[real].tolist(), strict=True))
    return found, solution.status is Status.OPTIMAL


def _orientation(problem: Problem, program: Program, rows: Ints, owners: Ints) -> Floats:
    """-1 for each of `rows` that is its constraint negated, else 1."""
    constraints = problem.constraints
    own_columns = program.matrix[rows][:, : len(problem.variables)]
    agreement = own_columns.multiply(constraints.coefficients.expected[owners]).sum(axis=1)
    sense = np.isfinite(program.row_upper[rows]) * 1 - np.isfinite(program.row_lower[rows])
    by_sense = sense * constraints.senses[owners]
    return np.where(np.where(by_sense != 0, by_sense, agreement) < 0, -1.0, 1.0)
