"""How often plans hold: the share of random cases in which each row is within its tolerance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Floats, Ints, starts_of
from alphacut.simulation.cases import Cases, Seed
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.sources import Sources
from alphacut.simulation.terms import Terms
from alphacut.solving.deadline import Deadline

# Numbers drawn at a time. This keeps the work in the processor's cache.
_BATCH = 2**16
# A large model still takes this many cases at a time, as long as they fit in `_LARGEST_BATCH`.
_CASES_AT_A_TIME = 64
_LARGEST_BATCH = 2**22
# However late it is, a rate is worth this many draws: they fix it to about five points.
LEAST_DRAWS = 1600
# It is also worth this many drawn numbers, which take about half a second.
_LEAST_WORK = 10**8


@dataclass(frozen=True, eq=False)
class Rates:
    """One plan's share of cases in which all rows hold, and each limit's share of failures."""

    hold_rate: float
    failure_rates: Floats
    draws: int


def worst_moves(terms: Terms, weights: Floats, sources: Sources) -> Floats:
    """The most that each row can rise in a case."""
    low, high = (sources.standard.corners[:, end].take(terms.sources) for end in (0, 3))
    return terms.by_row(np.maximum(weights * low, weights * high))


def moves(terms: Terms, weights: Floats, rows: Ints, drawn: Ints, count: int) -> csr_array:
    """The map from draws of the `drawn` sources, out of `count`, to how far `rows` move."""
    chosen = terms.of_rows(rows)
    used = weights[chosen] != 0
    starts = starts_of(used)[starts_of(terms.counts[rows])]
    place = np.zeros(count, dtype=np.int64)
    place[drawn] = np.arange(len(drawn))
    parts = (weights[chosen[used]], place[terms.sources[chosen[used]]], starts)
    return csr_array(parts, shape=(len(rows), len(drawn)))


def sources_of(terms: Terms, weights: Floats, rows: Bools, count: int) -> Bools:
    """The sources, out of `count`, that move any of `rows`."""
    used = np.zeros(count, dtype=np.bool_)
    used[terms.sources[(weights != 0) & rows[terms.rows]]] = True
    return used


def batch_size(numbers: int) -> int:
    """The cases to take at a time, if each needs this many numbers."""
    numbers = max(numbers, 1)
    return max(_BATCH // numbers, min(_CASES_AT_A_TIME, _LARGEST_BATCH // numbers), 1)


class Trial:
    """Plans tried in the same cases. `rows` are those that can fail under any of them."""

    def __init__(self, exposure: Exposure, plans: Sequence[Floats], seed: Seed) -> None:
        terms, sources = exposure.rows, exposure.sources
        plans = [exposure.settled(values) for values in plans]
        starts = [exposure.excess(values) - exposure.allowances(values) for values in plans]
        live = np.zeros(terms.height, dtype=np.bool_)
        for values, start in zip(plans, starts, strict=True):
            live |= start + worst_moves(terms, terms.weights(values), sources) > 0
        used = np.zeros(len(sources), dtype=np.bool_)
        for values in plans:
            used |= sources_of(terms, terms.weights(values), live, len(sources))
        self.rows, drawn = np.flatnonzero(live), np.flatnonzero(used)
        self._starts = [start[live, None].astype(np.float32) for start in starts]
        self._moves = [
            moves(terms, terms.weights(values).astype(np.float32), self.rows, drawn, len(sources))
            for values in plans
        ]
        self._cases = Cases(sources, drawn, seed)
        self.batch = batch_size(len(drawn) + len(self.rows))
        work = len(drawn) + sum(matrix.nnz + len(self.rows) for matrix in self._moves)
        self._least = max(LEAST_DRAWS, _LEAST_WORK // max(work, 1))

    def batches(self, draws: int, deadline: Deadline | None = None) -> Iterator[Iterator[Floats]]:
        """For each batch of cases, each plan's excess by row and case. A row fails above 0."""
        done = 0
        while done < draws and (done < self._least or deadline is None or deadline.remaining):
            count = min(self.batch, draws - done)
            yield self._excesses(self._cases.draw(count))
            done += count

    def _excesses(self, drawn: Floats) -> Iterator[Floats]:
        for start, matrix in zip(self._starts, self._moves, strict=True):
            excess: Floats = matrix @ drawn
            excess += start
            yield excess


def hold_rates(
    exposure: Exposure, plans: Sequence[Floats], draws: int, seed: Seed, deadline: Deadline | None
) -> list[Rates]:
    """All on the same draws, of which there are fewer if time runs out."""
    trial = Trial(exposure, plans, seed)
    failures = np.zeros((len(plans), exposure.rows.height))
    failed, done = np.zeros(len(plans)), np.zeros(len(plans), dtype=np.int64)
    for batch in trial.batches(draws, deadline):
        for plan, excess in enumerate(batch):
            fails = excess > 0
            broken = np.flatnonzero(fails.any(axis=0))
            failures[plan, trial.rows] += np.count_nonzero(fails[:, broken], axis=1)
            failed[plan] += len(broken)
            done[plan] += excess.shape[1]
    return [
        Rates(float((count - bad) / count), by_row / count, int(count))
        for bad, by_row, count in zip(failed, failures, done, strict=True)
    ]


def rough_hold_rate(exposure: Exposure, values: Floats) -> float:
    """Good to five points, with as few draws as that takes: a rate near 0 or 1 needs fewer."""
    trial = Trial(exposure, [values], 0)
    # Starting a batch costs a small model more than all of its draws do.
    step = LEAST_DRAWS if trial.batch >= LEAST_DRAWS else 2 * _CASES_AT_A_TIME
    held = done = 0
    while done < LEAST_DRAWS:
        for [excess] in trial.batches(max(step, done // 2)):
            held += int(np.count_nonzero(excess.max(axis=0, initial=0.0) <= 0))
            done += excess.shape[1]
        # Five points are four standard errors, even if a few more cases had gone the other way.
        guess = (held + 2) / (done + 4)
        if done >= 4 * LEAST_DRAWS * guess * (1 - guess):
            break
    return float(held / done)
