"""The rows that can fail, each as `matrix·x + a sum of independent numbers <= limit`."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack, vstack

from alphacut.core.arrays import Bools, Floats, Ints
from alphacut.methods.reliable.shapes import Shapes
from alphacut.methods.reliable.tails import Tails
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.terms import Terms


@dataclass(frozen=True, eq=False)
class ChanceRows:
    """`rows` are their places in the exposure. With an `objective`, its own row comes after them.

    That row has no place for the objective's value: it says `cost·x + sum <= 0`, to be minimised,
    and it runs the fixed `objective_risk`.
    `known` marks the sources to hold at their expected values.
    """

    exposure: Exposure
    shapes: Shapes
    rows: Ints
    known: Bools
    objective: int | None = None
    objective_risk: float = 0.0

    @classmethod
    def of(cls, exposure: Exposure, objective: int, objective_rate: float | None) -> "ChanceRows":
        rows, sources = np.flatnonzero(exposure.rows.counts), exposure.sources
        plain = cls(exposure, Shapes(sources.standard), rows, np.zeros(len(sources), np.bool_))
        if objective_rate is None or not exposure.objectives.counts[objective]:
            return plain
        return replace(plain, objective=objective, objective_risk=-np.log(objective_rate))

    def with_objective(self, risks: Floats) -> Floats:
        return risks if self.objective is None else np.append(risks, self.objective_risk)

    def knowing(self, sources: Ints) -> "ChanceRows":
        known = self.known.copy()
        known[sources] = True
        return replace(self, known=known)

    def __len__(self) -> int:
        return len(self.rows) + (self.objective is not None)

    @cached_property
    def _sign(self) -> float:
        maximise = self.exposure.problem.objectives.maximise
        return -1.0 if self.objective is not None and maximise[self.objective] else 1.0

    @cached_property
    def drawn(self) -> Terms:
        """The terms as a case draws them."""
        terms = self.exposure.rows.taken(self.rows)
        if self.objective is not None:
            last = self.exposure.objectives.taken(np.array([self.objective]))
            terms = Terms(
                np.concatenate([terms.rows, last.rows + terms.height]),
                np.concatenate([terms.sources, last.sources]),
                csr_array(vstack([terms.factors, self._sign * last.factors], format="csr")),
                terms.height + 1,
            )
        return terms.scaled(np.where(self.known[terms.sources], 0.0, 1.0))

    @cached_property
    def terms(self) -> Terms:
        """Independent terms with the same variance, and the same sum at correlation 0 and 1.

        Where a row has several numbers of one correlated rule, their common part is a term of its
        own, shaped like the first of them. Unlike in other `Terms`, that source then comes twice.
        """
        drawn, sources = self.drawn, self.exposure.sources
        tied = np.flatnonzero(sources.correlations[drawn.sources])
        keys = drawn.rows[tied] * (int(sources.rules.max(initial=0)) + 1)
        keys += sources.rules[drawn.sources[tied]]
        _, groups, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        if not len(tied := tied[several := sizes[groups] > 1]):
            return drawn
        _, first, groups = np.unique(keys[several], return_index=True, return_inverse=True)
        shares, own = sources.correlations[drawn.sources[tied]], np.ones(len(drawn))
        own[tied] = np.sqrt(1 - shares)
        common = csr_array((np.sqrt(shares), (groups, tied)), shape=(len(first), len(drawn)))
        factors = csr_array(vstack([diags_array(own), common], format="csr") @ drawn.factors)
        like = np.concatenate([np.arange(len(drawn)), tied[first]])
        kept = np.flatnonzero(np.append(own, np.ones(len(first))))
        kept = kept[np.argsort(drawn.rows[like[kept]], kind="stable")]
        return Terms(drawn.rows[like[kept]], drawn.sources[like[kept]], factors[kept], drawn.height)

    @cached_property
    def means(self) -> csr_array:
        """`means @ [*values, 1]` is each row's mean excess over its limit and tolerance."""
        exposure, drawn = self.exposure, self.drawn
        limits = exposure.limits
        most = limits.senses * limits.rhs + limits.tolerances
        signed = diags_array(limits.senses.astype(np.float64)) @ limits.matrix
        expected = csr_array(hstack([signed, csr_array(-most[:, None])], format="csr"))[self.rows]
        if self.objective is not None:
            cost = np.append(self._sign * exposure.problem.objectives.expected[self.objective], 0.0)
            expected = csr_array(vstack([expected, csr_array(cost[None])], format="csr"))
        # A lopsided number's mean is not its expected value.
        parts = (self.shapes.means[drawn.sources], np.arange(len(drawn)), drawn.starts)
        return csr_array(expected + csr_array(parts, (len(self), len(drawn))) @ drawn.factors)

    def tails(self, values: Floats) -> Tails:
        terms = self.terms
        return Tails(self.shapes, terms.rows, terms.sources, terms.weights(values), len(self))

    def mean_excess(self, values: Floats) -> Floats:
        excess: Floats = self.means @ np.append(values, 1.0)
        return excess

    def risks(self, values: Floats, tails: Tails) -> Floats:
        """Each row's, but not the objective's. What the check of a plan forgives is no risk."""
        excess, count = self.mean_excess(values), len(self.rows)
        can_fail = (excess + tails.worst)[:count] > self.exposure.allowances(values)[self.rows]
        return np.where(can_fail, tails.risks(-excess)[:count], 0.0)
