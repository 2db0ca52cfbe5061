"""Budgeted robust optimisation, tuned by a simulation that shares no code with the engine's.

Follows Bertsimas and Sim, "The price of robustness". It takes symmetric triangles on `<=` and `>=`
rows, which is what the benchmark's rules make.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from alphacut.core.arrays import Floats
from alphacut.model.problem import Problem, Sense
from alphacut.solving.program import expected_program

_BISECTIONS = 12
_BATCH = 2_000


class Budgeted:
    """Each uncertain number is a term `spread · x[column]`. A limit's column is a constant 1."""

    def __init__(self, problem: Problem) -> None:
        self._program = expected_program(problem, 0)
        rows, matrix = problem.constraints, problem.constraints.coefficients
        entries, limits = np.flatnonzero(matrix.entries.is_fuzzy), np.flatnonzero(rows.rhs.is_fuzzy)
        corners = np.concatenate([matrix.entries.corners[entries], rows.rhs.corners[limits]])
        spreads, terms = (corners[:, 3] - corners[:, 0]) / 2, np.arange(len(corners))
        owners = np.concatenate([matrix.rows[entries], limits])
        columns = np.concatenate([matrix.columns[entries], np.full(len(limits), matrix.width)])
        self._by_row = csr_array((np.ones(len(terms)), (owners, terms)), (len(rows), len(terms)))
        self._sizes = csr_array((spreads, (terms, columns)), (len(terms), matrix.width + 1))
        self._sides = np.where(rows.senses == Sense.AT_LEAST, -1.0, 1.0)
        self._rhs = rows.rhs.expected

    def hold_rate(self, values: Floats, draws: int, seed: int) -> float:
        sizes = self._sizes @ np.append(values, 1.0)
        used = np.flatnonzero(sizes)
        matrix, moves = self._program.matrix, self._by_row[:, used] @ diags_array(sizes[used])
        slack = self._sides * (self._rhs - matrix @ values)
        slack += 1e-6 * np.maximum(1.0, abs(matrix) @ np.abs(values))
        exposed = np.flatnonzero(abs(moves).sum(axis=1) > slack)
        draw, held = np.random.default_rng(seed), 0
        for _ in range(draws // _BATCH):
            shifts = moves[exposed] @ draw.triangular(-1, 0, 1, (len(used), _BATCH))
            held += int((shifts <= slack[exposed, None]).all(axis=0).sum())
        return held / draws

    def _plan(self, budgets: Floats) -> Floats | None:
        """The variables, then each row's price of a deviation, then each term's excess over it."""
        program, by_row, sides = self._program, self._by_row, diags_array(self._sides)
        rows, terms = by_row.shape
        matrix = block_array(
            [
                [program.matrix, sides @ diags_array(budgets), sides @ by_row],
                [-self._sizes[:, :-1], by_row.T, eye_array(terms)],
            ]
        )
        floors = self._sizes[:, [-1]].toarray().ravel()
        added, sign = np.zeros(rows + terms), -1 if program.maximise else 1
        found = milp(
            np.concatenate([sign * program.cost, added]),
            constraints=LinearConstraint(
                matrix,
                np.concatenate([program.row_lower, floors]),
                np.concatenate([program.row_upper, floors + np.inf]),
            ),
            bounds=Bounds(
                np.append(program.lower, added), np.append(program.upper, added + np.inf)
            ),
        )
        return None if found.x is None else found.x[: len(program.cost)]

    def best(self, rate: float, draws: int) -> float | None:
        """The better objective of one budget for all rows, and one that grows with a row's size."""
        counts: Floats = self._by_row.sum(axis=1)
        program, found = self._program, []
        for scale, high in ((np.minimum(counts, 1), np.sqrt(counts.max()) + 3), (counts**0.5, 3.0)):
            low = 0.0
            for _ in range(_BISECTIONS):
                knob = (low + high) / 2
                values = self._plan(np.minimum(knob * scale, counts))
                holds = values is not None and self.hold_rate(values, draws, 0) >= rate
                if holds and values is not None:
                    found.append(float(program.cost @ values) + program.offset)
                low, high = (low, knob) if holds or values is None else (knob, high)
        return (max if program.maximise else min)(found, default=None)
