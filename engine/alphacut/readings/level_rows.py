"""The crisp rows at a level, under either reading of a fuzzy row.

By `expected_interval`, (13) of Jiménez et al., every number runs in a straight line from the loose
end of its expected interval, at level 0, to the strict end at level 1. By `credibility` it runs
along its membership function, from the most hopeful value to the worst. Either way, the two sides
of an `=` row run from the ends of their expected intervals to the middle.
A fuzzy coefficient's variable is never negative, so a plan that holds at a level holds below it.
"""

from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Floats, with_entries
from alphacut.model.fuzzy import FuzzyArray
from alphacut.model.problem import Problem, Sense
from alphacut.solving.program import Program, program_on_rows

Reading = Literal["expected_interval", "credibility"]
DEFAULT_READING: Reading = "expected_interval"


class _Line:
    """Numbers that run from `loose` to `strict`. Those that do not move stay exact."""

    def __init__(self, loose: Floats, strict: Floats) -> None:
        self.loose, self.strict = loose, strict
        self.slope = np.subtract(strict, loose, out=np.zeros(len(loose)), where=loose != strict)
        self.moves = bool(self.slope.any())

    def at(self, level: float) -> Floats:
        return self.strict if level == 1 or not self.moves else self.loose + level * self.slope


class _ByCredibility(_Line):
    """A line on which the `chosen` numbers follow their membership functions instead.

    They come first in the line. They rise with the level where `rising`, and else fall.
    `slack` loosens them at level 0, and shrinks to nothing at level 1.
    """

    def __init__(
        self, line: _Line, numbers: FuzzyArray, chosen: Bools, rising: Bools, slack: Floats | float
    ) -> None:
        super().__init__(line.loose, line.strict)
        self._numbers, self._rising, self._slack = numbers, rising, slack
        self._chosen = np.flatnonzero(chosen & numbers.is_fuzzy)
        self.moves |= bool(len(self._chosen))

    def at(self, level: float) -> Floats:
        if not len(self._chosen):
            return super().at(level)
        low, high = self._numbers.cut(2 * min(level, 1 - level))
        ends = np.where(self._rising == (level > 0.5), high, low)
        ends += (1 - level) * np.where(self._rising, -self._slack, self._slack)
        numbers = super().at(level).copy()
        numbers[self._chosen] = ends[self._chosen]
        return numbers


class LevelRows:
    """Row i is constraint i. An `=` row with fuzzy coefficients has its `<=` side after them all.

    `owners` holds each row's constraint. With `expected_coefficients`, only limits move.
    """

    def __init__(
        self,
        problem: Problem,
        expected_coefficients: bool = False,
        reading: Reading = DEFAULT_READING,
    ) -> None:
        self._problem = problem
        # Whether every number moves in a straight line with the level.
        self.is_linear = reading == "expected_interval"
        rows, matrix = problem.constraints, problem.constraints.coefficients
        middle = matrix.entries.expected
        low, high = (middle, middle) if expected_coefficients else matrix.entries.expected_interval

        equal = rows.senses == Sense.EQUAL
        floors, caps = rows.senses == Sense.AT_LEAST, rows.senses == Sense.AT_MOST
        at_most, one_sided = caps[matrix.rows], ~equal[matrix.rows]
        loose = np.where(at_most, low, high)
        strict = np.where(one_sided, np.where(at_most, high, low), middle)

        least, most = rows.rhs.expected_interval
        expected, tolerances = rows.rhs.expected, rows.tolerances
        lower = np.where(caps, -np.inf, [least - tolerances, np.where(equal, expected, most)])
        upper = np.where(floors, np.inf, [most + tolerances, np.where(equal, expected, least)])

        self.owners = np.arange(len(rows), dtype=np.int32)
        split = np.zeros(len(rows), dtype=np.bool_)
        split[matrix.rows[(high > low) & ~one_sided]] = True
        if not split.any():
            self._loosest = with_entries(matrix.expected, loose)
        else:
            again, twice = split[matrix.rows], np.flatnonzero(split)
            self.owners = np.concatenate([self.owners, twice], dtype=np.int32)
            loose = np.concatenate([loose, low[again]])
            strict = np.concatenate([strict, middle[again]])
            lower = np.hstack([lower, np.full((2, len(twice)), -np.inf)])
            upper = np.hstack([np.where(split, np.inf, upper), upper[:, twice]])
            self._loosest = with_entries(matrix.expected[self.owners], loose)
        self._entries, self._lower, self._upper = _Line(loose, strict), _Line(*lower), _Line(*upper)
        if reading == "credibility":
            self._lower = _ByCredibility(self._lower, rows.rhs, floors, floors, rows.tolerances)
            self._upper = _ByCredibility(self._upper, rows.rhs, caps, floors, rows.tolerances)
            if not expected_coefficients:
                self._entries = _ByCredibility(self._entries, matrix.entries, one_sided, at_most, 0)

    @property
    def coefficients_move(self) -> bool:
        return self._entries.moves

    @property
    def moves(self) -> bool:
        return self._entries.moves or self._lower.moves or self._upper.moves

    @property
    def limit_slopes(self) -> tuple[Floats, Floats]:
        """How fast each row's lower and upper limit change with the level, if `is_linear`."""
        return self._lower.slope, self._upper.slope

    def at(self, level: float) -> tuple[csr_array, Floats, Floats]:
        """The matrix, and its rows' lower and upper limits."""
        matrix = self._loosest
        if self._entries.moves:
            matrix = with_entries(matrix, self._entries.at(level))
        return matrix, self._lower.at(level), self._upper.at(level)

    def program(self, objective: int, level: float) -> Program:
        return program_on_rows(self._problem, objective, *self.at(level))
