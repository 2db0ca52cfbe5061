"""Names for the array types used throughout, and two quick operations on sparse matrices."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]


def with_entries(matrix: csr_array, entries: Floats) -> csr_array:
    """The same pattern with other entries, without the checks that SciPy's constructor repeats."""
    changed = copy(matrix)
    changed.data = entries
    return changed


def mix_of_rows(weights: Floats, matrix: csr_array) -> Floats:
    """`weights @ matrix`, without building the transpose."""
    terms = np.repeat(weights, matrix.indptr[1:] - matrix.indptr[:-1]) * matrix.data
    return np.bincount(matrix.indices, terms, matrix.shape[1]).astype(np.float64, copy=False)
