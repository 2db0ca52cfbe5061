"""The constraints under their worst coefficients, and a row's extremes over the shares."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Floats, Ints
from alphacut.model.problem import Problem, Sense
from alphacut.solving.program import Program, program_on_rows


@dataclass(frozen=True, eq=False)
class WorstRows:
    """`matrix·x <= limits`. A `>=` row is negated, and an `=` row gives a row for each side."""

    matrix: csr_array
    limits: Floats
    owners: Ints

    def program(self, problem: Problem) -> Program:
        """Has a plan exactly when some region does, since a region may be a single point."""
        no_floor = np.full(len(self.limits), -np.inf)
        return program_on_rows(problem, 0, self.matrix, no_floor, self.limits)


def worst_rows(problem: Problem, without: int | None = None) -> WorstRows:
    rows = problem.constraints
    kept = np.arange(len(rows)) != without
    at_most = np.flatnonzero(kept & (rows.senses != Sense.AT_LEAST))
    at_least = np.flatnonzero(kept & (rows.senses != Sense.AT_MOST))
    corners, filled = rows.coefficients.entries.corners, rows.coefficients.filled
    return WorstRows(
        vstack([filled(corners[:, 3])[at_most], filled(-corners[:, 0])[at_least]], format="csr"),
        np.concatenate([rows.rhs.corners[at_most, 0], -rows.rhs.corners[at_least, 3]]),
        np.concatenate([at_most, at_least]).astype(np.int32),
    )


@dataclass(frozen=True, eq=False)
class Leaders:
    """Each row's largest coefficient and its runner-up. Absent coefficients count as 0.

    `column` is where the largest stands. It means nothing where the two are equal.
    """

    largest: Floats
    runner_up: Floats
    column: Ints


def leaders(matrix: csr_array) -> Leaders:
    """`matrix` has at least two columns."""
    height, width = matrix.shape
    counts = np.diff(matrix.indptr)
    rows = np.repeat(np.arange(height), counts)
    # Two zeros can stand for all of a row's absent entries. Where just one is absent, its column
    # is what the others lack to add up to 0 + 1 + … + (width - 1).
    lacking = width * (width - 1) // 2 - np.bincount(rows, matrix.indices, height).astype(np.int64)
    padded = np.concatenate([np.flatnonzero(counts < width), np.flatnonzero(counts < width - 1)])
    rows = np.concatenate([rows, padded])
    values = np.concatenate([matrix.data, np.zeros(len(padded))])
    columns = np.concatenate([matrix.indices, np.minimum(lacking[padded], width - 1)])
    order = np.lexsort((-values, rows))
    starts = np.searchsorted(rows[order], np.arange(height))
    first, second = order[starts], order[starts + 1]
    return Leaders(values[first], values[second], columns[first].astype(np.int32))
