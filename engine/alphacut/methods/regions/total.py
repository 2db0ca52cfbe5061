"""Finds the sum row: the crisp `=` row, with coefficients of 1, that fixes the total."""

from dataclasses import dataclass

import numpy as np

from alphacut.core.arrays import Ints
from alphacut.core.errors import InvalidInputError
from alphacut.core.wording import quoted
from alphacut.model.names import no_such_name
from alphacut.model.problem import Problem, Sense

_SUM_ROW = (
    "an '=' row with a crisp right-hand side and two or more variables, each with the coefficient 1"
)


@dataclass(frozen=True, eq=False)
class Total:
    """Constraint `row` makes the variables at `shares` add up to `amount`."""

    row: int
    shares: Ints
    amount: float


def sum_rows(problem: Problem) -> list[int]:
    rows, matrix = problem.constraints, problem.constraints.coefficients
    is_one = (matrix.entries.corners == 1).all(axis=1)
    is_other = ~is_one & matrix.entries.corners.any(axis=1)
    ones = np.bincount(matrix.rows[is_one], minlength=len(rows))
    others = np.bincount(matrix.rows[is_other], minlength=len(rows))
    fits = (rows.senses == Sense.EQUAL) & ~rows.rhs.is_fuzzy & (ones > 1) & (others == 0)
    return [int(row) for row in np.flatnonzero(fits)]


def find_total(problem: Problem, name: str | None) -> Total:
    """The sum row that the option `total` names, or else the only one."""
    names, candidates = problem.constraints.names, sum_rows(problem)
    choices = quoted([names[row] for row in candidates])
    path = ("options", "total")
    if name is not None:
        if name not in names:
            raise InvalidInputError.at(path, no_such_name(name, "constraint", names))
        row = names.index(name)
        if row not in candidates:
            advice = f"Choose from {choices}." if candidates else "Change the row, or add one."
            raise InvalidInputError.at(path, f"'{name}' is not a sum row: {_SUM_ROW}. {advice}")
    elif not candidates:
        raise InvalidInputError.at(
            ("method",),
            f"'regions' shares out a fixed total, and the problem has no sum row. Add {_SUM_ROW}, "
            "such as x + y + unused = 100.",
        )
    elif len(candidates) > 1:
        raise InvalidInputError.at(
            path,
            f"The problem has several sum rows: {choices}. Set the option 'total' to the name of "
            "the one to share out.",
        )
    else:
        row = candidates[0]
    columns, entries = problem.constraints.coefficients.row(row)
    amount = float(problem.constraints.rhs.corners[row, 0])
    return Total(row, columns[entries.corners[:, 0] == 1], amount)
