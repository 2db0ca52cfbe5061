"""Fuzzy numbers in bulk: vectors and sparse matrices of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Floats, Ints
from alphacut.core.tolerances import ROUNDING

NO_RULE = -1


@dataclass(frozen=True, eq=False)
class FuzzyArray:
    """A vector of fuzzy numbers.

    `corners` has one row `a1 <= a2 <= a3 <= a4` per number. A number is the trapezoid on its
    corners unless `curves` holds its cuts, as rows `[level, low, high]` from level 0 to 1.
    `written_fuzzy` marks what the user spelled as fuzzy, which uncertainty rules leave alone.
    `rules` has the position of the rule that made each number fuzzy, or `NO_RULE`.
    """

    corners: Floats
    written_fuzzy: Bools
    curves: Mapping[int, Floats] = field(default_factory=dict)
    rules: Ints | None = None

    @classmethod
    def crisp(cls, values: Floats) -> Self:
        corners = np.asarray(values, dtype=np.float64)[:, None].repeat(4, axis=1)
        return cls(corners, np.zeros(len(corners), dtype=np.bool_))

    def __len__(self) -> int:
        return len(self.corners)

    @cached_property
    def is_fuzzy(self) -> Bools:
        return self.corners[:, 3] > self.corners[:, 0]

    @property
    def rule_of(self) -> Ints:
        return np.full(len(self), NO_RULE, dtype=np.int32) if self.rules is None else self.rules

    @cached_property
    def expected_interval(self) -> tuple[Floats, Floats]:
        """`E1 = ∫L dr` and `E2 = ∫U dr`."""
        low = (self.corners[:, 0] + self.corners[:, 1]) / 2
        high = (self.corners[:, 2] + self.corners[:, 3]) / 2
        for index, cuts in self.curves.items():
            low[index] = np.trapezoid(cuts[:, 1], cuts[:, 0])
            high[index] = np.trapezoid(cuts[:, 2], cuts[:, 0])
        return low, high

    @cached_property
    def expected(self) -> Floats:
        low, high = self.expected_interval
        middle = (low + high) / 2
        # What is left when the two sides cancel is rounding, which scaling would make real.
        middle[np.abs(middle) <= ROUNDING * high] = 0.0
        return middle

    def cut(self, level: float) -> tuple[Floats, Floats]:
        """`L(level)` and `U(level)`."""
        a1, a2, a3, a4 = self.corners.T
        low, high = a1 + level * (a2 - a1), a4 - level * (a4 - a3)
        for index, cuts in self.curves.items():
            low[index] = np.interp(level, cuts[:, 0], cuts[:, 1])
            high[index] = np.interp(level, cuts[:, 0], cuts[:, 2])
        return low, high

    def section(self, start: int, stop: int) -> "FuzzyArray":
        curves = {i - start: cuts for i, cuts in self.curves.items() if start <= i < stop}
        return FuzzyArray(self.corners[start:stop], self.written_fuzzy[start:stop], curves)

    def cuts_of(self, index: int) -> Floats:
        """One number's cuts, whether it is curved or not."""
        a1, a2, a3, a4 = self.corners[index]
        return self.curves.get(index, np.array([[0.0, a1, a4], [1.0, a2, a3]]))

    def taken(self, positions: Ints) -> "FuzzyArray":
        curved = np.flatnonzero(np.isin(positions, list(self.curves))) if self.curves else ()
        curves = {int(at): self.curves[int(positions[at])] for at in curved}
        rules = None if self.rules is None else self.rules[positions]
        return FuzzyArray(self.corners[positions], self.written_fuzzy[positions], curves, rules)

    def joined(self, more: "FuzzyArray") -> "FuzzyArray":
        if not len(more) and more.rules is None:
            return self
        ruled = self.rules is not None or more.rules is not None
        return FuzzyArray(
            np.concatenate([self.corners, more.corners]),
            np.concatenate([self.written_fuzzy, more.written_fuzzy]),
            {**self.curves, **{len(self) + at: cuts for at, cuts in more.curves.items()}},
            np.concatenate([self.rule_of, more.rule_of]) if ruled else None,
        )

    def replaced(self, positions: Ints, others: "FuzzyArray") -> "FuzzyArray":
        """These numbers, with `others` at `positions`."""
        if not len(positions):
            return self
        order = np.arange(len(self))
        order[positions] = len(self) + np.arange(len(positions))
        return self.joined(others).taken(order)


@dataclass(frozen=True, eq=False)
class FuzzyMatrix:
    """Compressed sparse rows of fuzzy numbers. A row's columns ascend, each at most once."""

    row_starts: Ints
    columns: Ints
    entries: FuzzyArray
    width: int

    @property
    def height(self) -> int:
        return len(self.row_starts) - 1

    @cached_property
    def rows(self) -> Ints:
        """The row of each entry."""
        return np.arange(self.height, dtype=np.int32).repeat(
            self.row_starts[1:] - self.row_starts[:-1]
        )

    @cached_property
    def expected(self) -> csr_array:
        return self.filled(self.entries.expected)

    def filled(self, values: Floats) -> csr_array:
        """The crisp matrix with one of `values` in the place of each entry."""
        parts = (np.array(values), self.columns.copy(), self.row_starts.copy())
        return csr_array(parts, shape=(self.height, self.width))

    def positions(self, rows: Ints, columns: Ints) -> Ints:
        """Where each of these places stands among the entries, or -1 if it has none."""
        if not len(rows) or not len(self.columns):
            return np.full(len(rows), -1)
        places = self.rows.astype(np.int64) * self.width + self.columns
        wanted = rows.astype(np.int64) * self.width + columns
        found = np.minimum(np.searchsorted(places, wanted), len(places) - 1)
        return np.where(places[found] == wanted, found, -1)

    def row(self, index: int) -> tuple[Ints, FuzzyArray]:
        """One row's columns, and their entries."""
        start, stop = int(self.row_starts[index]), int(self.row_starts[index + 1])
        return self.columns[start:stop], self.entries.section(start, stop)
