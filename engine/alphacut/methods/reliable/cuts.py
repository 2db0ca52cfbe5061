"""Cutting planes for the rows' quantiles: each is its row in one unlucky case.

A cut keeps the weights of the plan that it was made for. Its case is worked out afresh whenever
the row's share of the risk changes.
"""

from copy import copy

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Floats, Ints, starts_of
from alphacut.methods.reliable.chance_rows import ChanceRows
from alphacut.methods.reliable.tails import Tails

EMPTY = -1


class Slots:
    """A fixed number of places, so that programs keep their shape and each solve starts warm."""

    def __init__(self, count: int) -> None:
        self.owners: Ints = np.full(count, EMPTY)
        self._idle = np.full(count, np.inf)

    def note(self, binding: Bools) -> None:
        self._idle = np.where(binding, 0.0, self._idle + 1)

    def take(self, owners: Ints) -> Ints:
        """Places for as many of `owners` as fit: those that have been idle longest."""
        places = np.argsort(-self._idle, kind="stable")[: len(owners)]
        places = places[self._idle[places] > 0]
        self.owners, self._idle = self.owners.copy(), self._idle.copy()
        self.owners[places], self._idle[places] = owners[: len(places)], 0.0
        return places


class Cuts:
    def __init__(self, chances: ChanceRows) -> None:
        self._chances = chances
        terms = chances.terms
        has_variables = np.diff(terms.factors[:, :-1].indptr) > 0
        # Where only limits are uncertain, one cut is exact.
        curved = int(np.count_nonzero(terms.by_row(has_variables.astype(np.float64))))
        self.slots = Slots(len(chances) + min(8 * curved + 60, 2 * curved + 200) * (curved > 0))
        # The sign that an unused term's weight would take, or 0 where that is not known.
        totals, sizes = terms.factors.sum(axis=1), abs(terms.factors).sum(axis=1)
        one_sided = (np.abs(totals) == sizes) & (terms.rows < len(chances.rows))
        self._unused = np.sign(totals) * one_sided
        # One entry for each term of each cut, sorted by place.
        self._places: Ints = np.empty(0, dtype=np.int64)
        self._terms: Ints = np.empty(0, dtype=np.int64)
        self._weights: Floats = np.empty(0)

    def for_rows(self, chances: ChanceRows) -> "Cuts":
        """A copy for the same rows with other sources known."""
        other = copy(self)
        other._chances, other.slots = chances, copy(self.slots)
        felt = abs(chances.terms.factors).sum(axis=1) > 0
        other._weights, other._unused = self._weights * felt[self._terms], self._unused * felt
        return other

    def add(self, rows: Ints, values: Floats) -> None:
        """Cuts that are exact at this plan. If places run out, the first rows get them."""
        terms, places = self._chances.terms, self.slots.take(rows)
        rows = rows[: len(places)]
        kept, new = ~np.isin(self._places, places), terms.of_rows(rows)
        merged = np.concatenate([self._places[kept], np.repeat(places, terms.counts[rows])])
        order = np.argsort(merged, kind="stable")
        self._places = merged[order]
        self._terms = np.concatenate([self._terms[kept], new])[order]
        self._weights = np.concatenate([self._weights[kept], terms.weights(values)[new]])[order]

    def at(self, risks: Floats, wary: bool) -> csr_array:
        """A row for each place. Times `[*values, 1]`, it is at most 0 if the row has that risk.

        A cut takes the numbers of variables that its plan left at 0 at their means, so the next
        plan is drawn to those. If `wary`, numbers that no plan has used yet are at their worst.
        """
        chances, owners = self._chances, self.slots.owners
        terms, count, filled = chances.terms, len(owners), owners != EMPTY
        numbers = terms.sources[self._terms]
        tails = Tails(chances.shapes, self._places, numbers, self._weights, count)
        moved = tails.likeliest(risks[owners])
        if wary:
            signs = self._unused[self._terms]
            moved = np.where(signs, signs * chances.shapes.reaches(numbers, signs > 0), moved)
        starts = np.searchsorted(self._places, np.arange(count + 1))
        cases = csr_array((moved, self._terms, starts), (count, len(terms)))
        parts = (np.ones(filled.sum()), owners[filled], starts_of(filled))
        means = csr_array(parts, (count, len(chances))) @ chances.means
        return csr_array(means + cases @ terms.factors)

    def note_used(self, values: Floats) -> None:
        self._unused = self._unused * (self._chances.terms.weights(values) == 0)
