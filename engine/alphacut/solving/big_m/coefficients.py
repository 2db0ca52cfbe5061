"""Finds a program's big Ms, and makes them smaller.

Count each integer z from the end of its range at which the row is strictest. The row then reads
`rest <= limit + Σ M z`. A smaller M only takes plans away, and takes none if `limit + M` is still
more than the rest can ever be (coefficient tightening).
"""

from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Bools, Floats, rows_of_entries, with_entries
from alphacut.core.tolerances import CLEAR_DIFFERENCE
from alphacut.solving.program import Program
from alphacut.solving.scaling import reduce_by_row

# From this multiple of its row's unit, an M times a solver's tolerances is felt.
BIG = 5e4
# An M stands this far above the rest of its row. A row of prices from small to large has none.
_APART = 50.0


class BigMs:
    """`entries` marks them among the matrix's entries, and `rows` the rows that have one.

    `ratio` is the largest, as a multiple of its row's unit: the largest coefficient of a continuous
    variable, or else the smallest coefficient.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        matrix = program.matrix
        self._row_of = rows_of_entries(matrix)
        sizes, whole = np.abs(matrix.data), program.integer[matrix.indices]
        continuous = self._largest(sizes * ~whole)
        smallest = reduce_by_row(np.minimum, np.where(sizes > 0, sizes, np.inf), matrix)
        self._units = np.where(continuous > 0, continuous, smallest)
        ratios = sizes / self._units[self._row_of]
        large = whole & (ratios >= BIG)
        apart = self._largest(sizes * large) >= _APART * self._largest(sizes * ~large)
        self.entries: Bools = large & apart[self._row_of]
        self.rows: Bools = self._largest(self.entries * 1.0) > 0
        self.ratio = float(ratios[self.entries].max(initial=0.0))

    def _largest(self, by_entry: Floats) -> Floats:
        return reduce_by_row(np.maximum, by_entry, self.program.matrix)

    def _sum(self, by_entry: Floats | Bools) -> Floats:
        return np.bincount(self._row_of, by_entry, len(self._units)).astype(np.float64)

    def usual_size(self, values: Floats) -> float:
        """The rest of a row under a plan, in units: the lower quartile of the rows in use."""
        matrix = self.program.matrix
        rest = self._sum(np.abs(matrix.data * values[matrix.indices]) * ~self.entries)
        in_use = self.rows & (rest > 0)
        sizes = rest[in_use] / self._units[in_use]
        return float(np.quantile(sizes, 0.25, method="lower")) if in_use.any() else 0.0

    def tightened(self, lower: Floats, upper: Floats) -> Program:
        """Keeps every plan within these bounds, which must be whole for the integers."""
        own, matrix = self.program, self.program.matrix
        bounded = replace(
            own,
            lower=np.where(own.integer, lower, own.lower),
            upper=np.where(own.integer, upper, own.upper),
        )
        entries = self._turned() * ~self.entries
        reach = np.where(entries > 0, upper[matrix.indices], lower[matrix.indices])
        most = entries * np.where(entries != 0, reach, 0.0)
        margin = CLEAR_DIFFERENCE * self._sum(np.abs(most))
        return self._shrunk(bounded, self._sum(most) + margin, 0.0)

    def capped(self) -> Program:
        """Has no big M where that can be helped, and may lack the plans that need one."""
        return self._shrunk(self.program, np.full(len(self._units), -np.inf), BIG / 2)

    def _turned(self) -> Floats:
        """The entries, with each `>=` row made a `<=` row."""
        is_floor = np.isinf(self.program.row_upper)[self._row_of]
        return np.where(is_floor, -self.program.matrix.data, self.program.matrix.data)

    def _shrunk(self, program: Program, most: Floats, least_ratio: float) -> Program:
        """Each M as small as lets the rest of its row reach `most`, or `least_ratio` units."""
        matrix, row_of = program.matrix, self._row_of
        lower, upper = program.lower[matrix.indices], program.upper[matrix.indices]
        strictest = np.where(self._turned() > 0, upper, lower)
        one_sided = np.isinf(program.row_lower) != np.isinf(program.row_upper)
        # A row with two limits, or with an integer that has no strictest end, keeps its free Ms.
        shrinks = one_sided & (self._sum(self.entries & np.isinf(strictest)) == 0)
        moved = self.entries & (shrinks[row_of] | (lower == upper))
        strictest = np.where(moved, strictest, 0.0)
        taken = self._sum(matrix.data * strictest)
        row_lower, row_upper = program.row_lower - taken, program.row_upper - taken
        limit = np.where(shrinks, np.where(np.isinf(row_upper), -row_lower, row_upper), 0.0)
        # Whole numbers of units keep a row of whole coefficients whole.
        units = np.where(self.rows, self._units, 1.0)
        needed = np.ceil(np.maximum((most - limit) / units, least_ratio)) * units
        sizes = np.where(lower == upper, 0.0, np.minimum(np.abs(matrix.data), needed[row_of]))
        entries = np.where(moved, np.copysign(sizes, matrix.data), matrix.data)
        changed, given = self._sum(entries != matrix.data) > 0, self._sum(entries * strictest)
        return replace(
            program,
            matrix=with_entries(matrix, entries),
            row_lower=np.where(changed, row_lower + given, program.row_lower),
            row_upper=np.where(changed, row_upper + given, program.row_upper),
        )

    def left_out(self) -> Program:
        """A relaxation: the program without the rows that have a big M."""
        own = self.program
        return replace(
            own,
            matrix=with_entries(own.matrix, own.matrix.data * ~self.rows[self._row_of]),
            row_lower=np.where(self.rows, -np.inf, own.row_lower),
            row_upper=np.where(self.rows, np.inf, own.row_upper),
        )

    def switch_of(self, row: int) -> int:
        """A variable that has a big M in this row."""
        return int(self.program.matrix.indices[self.entries & (self._row_of == row)][0])


def may_have_big_m(program: Program) -> bool:
    """A quick test, which most programs fail."""
    if not program.has_integers:
        return False
    sizes = np.abs(program.matrix.data)
    return bool(sizes.max(initial=0.0) >= BIG * sizes.min(initial=np.inf, where=sizes > 0))
