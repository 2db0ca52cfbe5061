"""Extends a program by blocks of columns and rows."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, csr_array

from alphacut.core.arrays import Floats, Ints
from alphacut.solving.program import Program


class Builder:
    """A program to minimise, which grows by blocks of columns and rows."""

    def __init__(self, base: Program) -> None:
        self._integer = base.integer
        self._lower, self._upper = [base.lower], [base.upper]
        self._row_lower, self._row_upper = [base.row_lower], [base.row_upper]
        self._base = base.matrix
        self._entries: list[Sequence[np.ndarray]] = []
        self.height, self.width = base.matrix.shape

    def columns(self, lower: Floats | float, upper: Floats) -> Ints:
        self._lower.append(np.broadcast_to(lower, upper.shape).ravel())
        self._upper.append(upper.ravel())
        self.width += upper.size
        return np.arange(self.width - upper.size, self.width).reshape(upper.shape)

    def rows(self, limits: Floats) -> Ints:
        """Rows that are at most their `limits`."""
        self._row_lower.append(np.full(len(limits), -np.inf))
        self._row_upper.append(limits)
        self.height += len(limits)
        return np.arange(self.height - len(limits), self.height)

    def put(self, rows: Ints, columns: Ints, entries: Floats | float) -> None:
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, entries)])

    def program(self, cost: Floats) -> Program:
        base = self._base
        rows, columns, entries = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        kept, shape = entries != 0, (self.height - base.shape[0], self.width)
        added = coo_array(
            (entries[kept], (rows[kept] - base.shape[0], columns[kept])), shape
        ).tocsr()
        parts = (
            np.concatenate([base.data, added.data]),
            np.concatenate([base.indices, added.indices]),
            np.concatenate([base.indptr, added.indptr[1:] + base.nnz]),
        )
        return Program(
            cost,
            False,
            csr_array(parts, shape=(self.height, self.width)),
            np.concatenate(self._row_lower),
            np.concatenate(self._row_upper),
            np.concatenate(self._lower),
            np.concatenate(self._upper),
            np.append(self._integer, np.zeros(self.width - len(self._integer), dtype=np.bool_)),
        )
