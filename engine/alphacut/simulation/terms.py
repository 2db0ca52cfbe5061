"""The sparse linear map from a case's draws to how far each row moves."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Floats, Ints, entries_of_rows, with_entries


@dataclass(frozen=True, eq=False)
class Terms:
    """Term t moves row `rows[t]` by its weight times the draw of source `sources[t]`.

    A weight is linear in the plan: `factors @ [*values, 1]`. Terms are sorted by row and then by
    source, and no pair comes twice.
    """

    rows: Ints
    sources: Ints
    factors: csr_array
    height: int

    @classmethod
    def gathered(
        cls, rows: Ints, sources: Ints, columns: Ints, factors: Floats, shape: tuple[int, int]
    ) -> Self:
        """Adds up parts that come in any order. `shape` counts the rows and the variables."""
        keys = rows.astype(np.int64) * (int(sources.max(initial=0)) + 1) + sources
        order = keys.argsort(kind="stable")
        fenced = np.concatenate([[-1], keys[order], [-2]])
        starts = (fenced[1:] != fenced[:-1]).nonzero()[0]
        first = order[starts[:-1]]
        parts = (factors[order], columns[order], starts)
        matrix = csr_array(parts, shape=(len(first), shape[1] + 1))
        rows, sources = rows[first], sources[first]
        if len(first) < len(keys) or not factors.all():
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
            kept = np.flatnonzero(np.diff(matrix.indptr))
            rows, sources, matrix = rows[kept], sources[kept], matrix[kept]
        return cls(rows, sources, matrix, shape[0])

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def starts(self) -> Ints:
        """Where each row's terms begin, and where the last row's end."""
        return np.searchsorted(self.rows, np.arange(self.height + 1))

    @cached_property
    def counts(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    def weights(self, values: Floats) -> Floats:
        weights: Floats = self.factors @ np.append(values, 1.0)
        return weights

    def by_row(self, amounts: Floats) -> Floats:
        """The sum over each row's terms."""
        return np.bincount(self.rows, amounts, self.height).astype(np.float64, copy=False)

    def of_rows(self, rows: Ints) -> Ints:
        """The terms of these rows, one row after another."""
        return entries_of_rows(self.starts, rows)

    def taken(self, rows: Ints) -> "Terms":
        """The terms of these rows alone, which are numbered afresh."""
        terms = self.of_rows(rows)
        numbered = np.repeat(np.arange(len(rows)), self.counts[rows])
        return Terms(numbered, self.sources[terms], self.factors[terms], len(rows))

    def scaled(self, by_term: Floats) -> "Terms":
        entries = self.factors.data * np.repeat(by_term, np.diff(self.factors.indptr))
        return Terms(self.rows, self.sources, with_entries(self.factors, entries), self.height)

    def parts(self) -> tuple[Ints, Ints, Ints, Floats]:
        """What `gathered` takes."""
        counts = np.diff(self.factors.indptr)
        rows, sources = np.repeat(self.rows, counts), np.repeat(self.sources, counts)
        return rows, sources, self.factors.indices, self.factors.data

    def mixed(self, mix: csr_array) -> "Terms":
        """The terms of the rows `mix @ rows`."""
        rows, sources, columns, factors = self.parts()
        by_part = csr_array((factors, (rows, np.arange(len(rows)))), shape=(self.height, len(rows)))
        found = (mix @ by_part).tocoo()
        shape = (mix.shape[0], self.factors.shape[1] - 1)
        return Terms.gathered(found.row, sources[found.col], columns[found.col], found.data, shape)
