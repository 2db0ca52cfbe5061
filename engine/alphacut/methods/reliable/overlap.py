"""Rows that share numbers fail together, so their risks add up to less.

Rows fall into clusters that share nothing with each other. A failed case is charged to the row
that fails most deeply in it, for that row's risk. The share of a row's failures that are charged
to it is its weight, and the weighted risks add up to the cluster's risk.

Weights are estimated as if the rows were jointly normal. Simulation corrects the total later.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtri

from alphacut.core.arrays import Floats, Ints
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, TINY
from alphacut.methods.reliable.chance_rows import ChanceRows

ALONE = -1
# The pairs of rows times draws that one estimate may compare, and the range of draws that it takes.
_COMPARISONS = 2**22
_DRAWS = (16, 2048)
# In a larger cluster, only this many of the riskiest rows are compared.
_MOST_ROWS = 600
# This much noise of its own splits the charge evenly among rows that always fail together.
_TIE_BREAK = 0.02


class Overlap:
    """`clusters` has each row's cluster, or `ALONE`. `members` has each cluster's rows."""

    def __init__(self, chances: ChanceRows) -> None:
        self._sources = chances.exposure.sources
        self._terms = chances.drawn.taken(np.arange(len(chances.rows)))
        links = self._loadings(np.ones(len(self._terms)))
        height, size = links.shape[0], sum(links.shape)
        ends = links.tocoo().coords
        graph = csr_array((np.ones(links.nnz), (ends[0], height + ends[1])), shape=(size, size))
        labels = connected_components(graph, directed=False)[1][: len(chances.rows)]
        shared = np.bincount(labels)[labels] > 1
        self.clusters: Ints = np.full(len(labels), ALONE)
        self.clusters[shared] = np.unique(labels[shared], return_inverse=True)[1]
        order = np.argsort(self.clusters, kind="stable")
        self.members = np.split(order, np.searchsorted(self.clusters[order], np.arange(len(self))))[
            1:
        ]

    def __len__(self) -> int:
        return int(self.clusters.max(initial=ALONE)) + 1

    def weights(self, chances: ChanceRows, values: Floats, risks: Floats) -> Floats:
        """Each row's, under a plan. No risk may be 0."""
        weights = np.ones(len(risks))
        terms, deviations = self._terms, chances.shapes.deviations * ~chances.known
        loadings = self._loadings(terms.weights(values) * deviations[terms.sources])
        for members in self.members:
            rows = np.sort(members[np.argsort(-risks[members], kind="stable")[:_MOST_ROWS]])
            failures, own = -np.expm1(-risks[rows]), loadings[rows]
            charged = self._charged((own @ own.T).toarray(), failures)
            # For rows that share nothing, every weight is to come out as 1.
            failing = min(float(charged @ failures), 1 - 1 / _DRAWS[1])
            total = np.clip(-np.log1p(-failing), risks[rows].max(), risks[rows].sum())
            charged *= total / max(float(charged @ risks[rows]), TINY)
            weights[members] = charged.mean()
            weights[rows] = charged
        return weights

    def _loadings(self, by_term: Floats) -> csr_array:
        """Rows by independent factors: each source's own, and then each rule's common one."""
        terms, sources = self._terms, self._sources
        shares = sources.correlations[terms.sources]
        tied = np.flatnonzero(shares)
        rows = np.append(terms.rows, terms.rows[tied])
        factors = np.append(terms.sources, len(sources) + sources.rules[terms.sources[tied]])
        sizes = np.append(by_term * np.sqrt(1 - shares), by_term[tied] * np.sqrt(shares[tied]))
        width = len(sources) + int(sources.rules.max(initial=0)) + 1
        return csr_array((sizes, (rows, factors)), shape=(terms.height, width))

    @cached_property
    def _noise(self) -> tuple[Floats, Floats]:
        """The same draws serve every estimate, so that weights move only when the plan does."""
        sizes = [min(len(members), _MOST_ROWS) for members in self.members]
        count = int(np.clip(_COMPARISONS // sum(size**2 for size in sizes), *_DRAWS))
        normal = np.random.default_rng(0).standard_normal((max(sizes), count))
        return normal, (np.arange(count) + 0.5) / count

    def _charged(self, covariances: Floats, chances: Floats) -> Floats:
        """For each row, the share of its failures in which no other row fails more deeply."""
        normal, depths = self._noise
        deviations = np.sqrt(np.maximum(np.diag(covariances), TINY))
        correlations = (1 - _TIE_BREAK**2) * covariances / deviations / deviations[:, None]
        np.fill_diagonal(correlations, 1.0)
        drawn = np.linalg.cholesky(correlations) @ normal[: len(chances)]
        limits = -ndtri(np.maximum(np.outer(chances, depths), ACCUMULATED_ROUNDING**2))
        room, correlations = (limits - drawn).astype(np.float32), correlations.astype(np.float32)
        # Moving row i to its limit moves row j by their correlation times as much.
        return np.array(
            [
                (np.outer(correlations[row], room[row]) <= room).all(axis=0).mean()
                for row in range(len(chances))
            ]
        )
