"""A crisp program as a PuLP model."""

from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from alphacut.program import Program


class ArrayModel(pulp.LpProblem):  # type: ignore[misc]
    """A PuLP model that carries its program as arrays.

    A solver class that takes arrays reads `program`. For any other, `spell_out` first makes PuLP's
    object per variable and row, which costs more than a warm solve does.
    """

    def __init__(self, program: Program) -> None:
        super().__init__("program", pulp.LpMinimize)
        self.program = program

    def spell_out(self) -> tuple[list[Any], list[tuple[int, Any]]]:
        """Returns the variables, and each PuLP constraint with the row that it comes from."""
        program = self.program
        # PuLP sorts by name and rewrites some characters, so it never sees a user's names.
        variables = [
            self.add_variable(
                f"x{index:07d}",
                float(lower) if np.isfinite(lower) else None,
                float(upper) if np.isfinite(upper) else None,
                pulp.LpInteger if integer else pulp.LpContinuous,
            )
            for index, (lower, upper, integer) in enumerate(
                zip(program.lower, program.upper, program.integer, strict=True)
            )
        ]
        # Zero costs stay in: PuLP forgets a variable that appears nowhere.
        self.setObjective(
            pulp.LpAffineExpression(zip(variables, program.cost.tolist(), strict=True))
        )
        matrix = program.matrix
        terms = list(zip((variables[j] for j in matrix.indices), matrix.data.tolist(), strict=True))
        constraints: list[tuple[int, Any]] = []
        for row, (start, stop) in enumerate(pairwise(matrix.indptr.tolist())):
            for sense, limit in _sides(program.row_lower[row], program.row_upper[row]):
                left = pulp.LpAffineExpression(terms[start:stop] or [(variables[0], 0.0)])
                constraint = pulp.LpConstraint(left, sense, f"r{len(constraints):07d}", limit)
                self.addConstraint(constraint)
                constraints.append((row, constraint))
        return variables, constraints


def _sides(lower: float, upper: float) -> list[tuple[int, float]]:
    if lower == upper:
        return [(pulp.LpConstraintEQ, float(lower))]
    sides = ((pulp.LpConstraintGE, lower), (pulp.LpConstraintLE, upper))
    return [(sense, float(limit)) for sense, limit in sides if np.isfinite(limit)]
