"""Names for the array types used throughout, and quick operations on sparse matrices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]


def with_entries(matrix: csr_array, entries: Floats) -> csr_array:
    """The same pattern with other entries, without the checks that SciPy's constructor repeats."""
    changed = object.__new__(type(matrix))
    vars(changed).update(vars(matrix), data=entries)
    return changed


def mix_of_rows(weights: Floats, matrix: csr_array) -> Floats:
    """`weights @ matrix`, without building the transpose."""
    terms = weights.repeat(matrix.indptr[1:] - matrix.indptr[:-1]) * matrix.data
    return np.bincount(matrix.indices, terms, matrix.shape[1]).astype(np.float64, copy=False)


def starts_of(counts: Ints | Bools) -> Ints:
    """Where each of these runs begins when they are laid end to end, and where the last ends."""
    starts = np.zeros(len(counts) + 1, dtype=np.int64)
    counts.cumsum(out=starts[1:])
    return starts


def rows_of_entries(matrix: csr_array) -> Ints:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def entries_of_rows(row_starts: Ints, rows: Ints) -> Ints:
    """The positions of these rows' entries, one row after another."""
    counts = row_starts[rows + 1] - row_starts[rows]
    shifts: Ints = (row_starts[rows + 1] - counts.cumsum()).repeat(counts)
    return shifts + np.arange(len(shifts))
