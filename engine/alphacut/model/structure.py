"""Tells a model's logic from its data: rows that count binaries, and big Ms."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphacut.core.arrays import Bools, Floats
from alphacut.model.problem import Problem, Sense

# A binary's coefficient is an M if it is this many times every other in its row. Ms that belong
# together are nearly equal.
_BIG, _NEARLY = 10.0, 0.9
# The most that is left of an M when it cancels. A row that orders two events, such as
# `start_a - start_b + M·first <= M - duration`, is known by its shape, so its M may be tight.
_LEFT_OVER, _LEFT_OVER_IN_ORDERING = 0.25, 0.75


@dataclass(frozen=True, eq=False)
class Structure:
    """The constraints' coefficients and right-hand sides that are logic."""

    entries: Bools
    rhs: Bools


def find_structure(problem: Problem) -> Structure:
    variables, matrix = problem.variables, problem.constraints.coefficients
    binary = variables.integer & (variables.lower >= 0) & (variables.upper <= 1)
    if not binary.any():
        return Structure(np.zeros(len(matrix.entries), np.bool_), np.zeros(matrix.height, np.bool_))
    rows = _Rows(problem, binary)
    counting = rows.counting()
    big, cancelled = rows.big_ms()
    return Structure(counting[matrix.rows] | big, counting | cancelled)


class _Rows:
    def __init__(self, problem: Problem, binary: Bools) -> None:
        self._rows, self._matrix = problem.constraints, problem.constraints.coefficients
        self._values = self._matrix.entries.expected
        self._sizes = np.abs(self._values)
        self._binary = binary[self._matrix.columns] & (self._values != 0)

    def counting(self) -> Bools:
        """Such as `a + b <= 1`, `5a + 5b <= 5`, and `a + b + c - 3·open <= 0`."""
        values, sizes, used = self._values, self._sizes, self._values != 0
        only_binaries = (self._count(self._binary) > 0) & (self._count(used & ~self._binary) == 0)
        largest, limit = self._largest(used), np.abs(self._rows.rhs.expected)
        alike = self._count(used & (sizes != self._of_row(largest))) == 0
        scaled_count = alike & ((largest == 1) | (limit == largest) | (limit == 0))
        ups, downs = self._count(values == 1), self._count(values == -1)
        link = self._sum(np.where(sizes != 1, values, 0.0))
        linked = (self._count(used & (sizes != 1)) == 1) & (link == np.round(link))
        linked &= np.where(link < 0, downs == 0, ups == 0) & (ups + downs > 0)
        counting: Bools = only_binaries & (scaled_count | linked)
        return counting

    def big_ms(self) -> tuple[Bools, Bools]:
        """The Ms that cancel, and the right-hand sides that they cancel against."""
        values, sizes = self._values, self._sizes
        size = self._largest(self._binary)
        is_m = self._binary & (sizes >= _NEARLY * self._of_row(size))
        rest = (values != 0) & ~is_m
        next_size = self._largest(rest)
        stands_out = (next_size > 0) & (size > next_size)
        big = stands_out & (size >= _BIG * next_size)
        ordering = stands_out & (next_size == 1)
        ordering &= (self._count(rest & (values == 1)) > 0) & (self._count(values == -1) > 0)
        allowed = np.select([ordering, big], [_LEFT_OVER_IN_ORDERING, _LEFT_OVER]) * size

        against_rhs = np.zeros(len(size), dtype=np.bool_)
        for side in (Sense.AT_MOST, Sense.AT_LEAST):
            # The row binds when the Ms that tighten it are on, and the others off.
            switched_on = self._sum(np.where(is_m & (side * values > 0), sizes, 0.0))
            left = np.abs(side * self._rows.rhs.expected - switched_on)
            against_rhs |= (self._rows.senses != -side) & (switched_on > 0) & (left <= allowed)
        against_rhs &= stands_out
        both_ways = (self._count(is_m & (values > 0)) > 0) & (self._count(is_m & (values < 0)) > 0)
        found = is_m & self._of_row(against_rhs | ((big | ordering) & both_ways))

        # The other half of an either-or has the same M on the same binary.
        of_column = np.zeros(self._matrix.width)
        np.maximum.at(of_column, self._matrix.columns[found], sizes[found])
        twins = is_m & (sizes == of_column[self._matrix.columns]) & self._of_row(stands_out)
        return found | twins, against_rhs

    def _of_row(self, by_row: NDArray[Any]) -> NDArray[Any]:
        return by_row[self._matrix.rows]

    def _sum(self, by_entry: Floats) -> Floats:
        return np.bincount(self._matrix.rows, by_entry, self._matrix.height).astype(np.float64)

    def _count(self, chosen: Bools) -> Floats:
        return self._sum(chosen.astype(np.float64))

    def _largest(self, chosen: Bools) -> Floats:
        largest = np.zeros(self._matrix.height)
        np.maximum.at(largest, self._matrix.rows[chosen], self._sizes[chosen])
        return largest
