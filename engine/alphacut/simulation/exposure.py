"""What can go wrong with a problem's plans: the limits that a case can break, and what moves them.

This is the one model of uncertainty. Sources are drawn, and sparse `Terms` carry the draws to the
rows and objectives. A lone fuzzy entry, a parameter, a cell and a balance are all cases of it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, vstack
from scipy.sparse.linalg import splu

from alphacut.core.arrays import Floats, Ints
from alphacut.core.tolerances import FEASIBILITY, RESIDUE
from alphacut.model.problem import Balance, Problem, Sense
from alphacut.simulation.sources import Sources
from alphacut.simulation.terms import Terms
from alphacut.solving.verify import row_excess, row_scales

# Entries of a balance's inverse that are worked out at a time.
_BLOCK = 2**20


@dataclass(frozen=True, eq=False)
class Limits:
    """Rows that a case can break. One that a case moves is an inequality.

    `owners` has each one's constraint or, counted on from the last of those, its bounded variable.
    """

    matrix: csr_array
    senses: Ints
    rhs: Floats
    tolerances: Floats
    owners: Ints


class Exposure:
    """`rows` has how far each of `limits` moves towards failing. Unbalanced rows never move."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.sources = problem, Sources(problem)
        rows = problem.constraints
        self.limits = Limits(
            rows.coefficients.expected,
            rows.senses,
            rows.rhs.expected,
            rows.tolerances,
            np.arange(len(rows)),
        )
        if problem.balance is None or not len(problem.balance.rows):
            self._absorbing = None
            self.rows = self.sources.in_constraints(rows.senses.astype(np.float64))
        else:
            self._absorbing = _Absorbing(problem, problem.balance, self.sources)
            self.limits, self.rows = self._absorbing.limits(self.limits)

    @cached_property
    def objectives(self) -> Terms:
        own = self.sources.in_objectives()
        return own if self._absorbing is None else self._absorbing.objectives(own)

    def name(self, owner: int) -> str:
        names = self.problem.constraints.names
        return (
            names[owner] if owner < len(names) else self.problem.variables.names[owner - len(names)]
        )

    def by_owner(self, amounts: Floats) -> Floats:
        """The sum over the limits of each constraint, and then of each variable."""
        count = len(self.problem.constraints) + len(self.problem.variables)
        return np.bincount(self.limits.owners, amounts, count).astype(np.float64, copy=False)

    def worst_first(self, by_owner: Floats) -> dict[str, float]:
        """The amounts above 0, by their owners' names."""
        order = np.argsort(-by_owner, kind="stable")[: np.count_nonzero(by_owner)]
        return {self.name(at): float(by_owner[at]) for at in order.tolist()}

    def settled(self, values: Floats) -> Floats:
        """The plan with its absorbing variables solved at the expected numbers."""
        return values if self._absorbing is None else self._absorbing.settled(values)

    def excess(self, values: Floats) -> Floats:
        """How far each limit is past its tolerance, at the expected numbers."""
        limits = self.limits
        lower = np.where(limits.senses == Sense.AT_MOST, -np.inf, limits.rhs)
        upper = np.where(limits.senses == Sense.AT_LEAST, np.inf, limits.rhs)
        integer = self.problem.variables.integer
        return row_excess(limits.matrix, lower, upper, values, integer) - limits.tolerances

    def allowances(self, values: Floats) -> Floats:
        """What the check of a plan forgives."""
        return FEASIBILITY * row_scales(self.limits.matrix, values, self.problem.variables.integer)


class _Absorbing:
    """Variables that are solved afresh from their rows in each case."""

    def __init__(self, problem: Problem, balance: Balance, sources: Sources) -> None:
        self._problem, self._balance = problem, balance
        self._matrix = problem.constraints.coefficients.expected
        self._factors = splu(csc_array(self._matrix[balance.rows][:, balance.absorbed_by]))
        self._moves = sources.in_constraints(np.ones(len(problem.constraints)))
        # How the variables answer a unit move of each constraint.
        picked = eye_array(len(problem.constraints), format="csr")[balance.rows]
        self._response = csr_array(-_inverse(self._factors) @ picked)

    def settled(self, values: Floats) -> Floats:
        rows, settled = self._balance.rows, values.copy()
        missing = self._problem.constraints.rhs.expected[rows] - (self._matrix @ values)[rows]
        settled[self._balance.absorbed_by] += self._factors.solve(missing)
        return settled

    def limits(self, plain: Limits) -> tuple[Limits, Terms]:
        """The other constraints, then the second side of each `=` row that moves, then bounds."""
        variables, absorbed, count = (
            self._problem.variables,
            self._balance.absorbed_by,
            len(plain.rhs),
        )
        others = np.setdiff1d(plain.owners, self._balance.rows)
        entered = csr_array(plain.matrix[:, absorbed] @ self._response)
        two_sided = (plain.senses == Sense.EQUAL) & (np.diff(entered.indptr) > 0)
        again = others[two_sided[others]]
        rows = np.concatenate([others, again])
        floors = np.flatnonzero(np.isfinite(variables.lower[absorbed]))
        caps = np.flatnonzero(np.isfinite(variables.upper[absorbed]))
        bounded = np.concatenate([floors, caps])
        senses = np.concatenate(
            [
                np.where(two_sided, Sense.AT_MOST, plain.senses)[others],
                np.full(len(again) + len(floors), Sense.AT_LEAST),
                np.full(len(caps), Sense.AT_MOST),
            ]
        )
        bounds = eye_array(len(variables), format="csr")[absorbed[bounded]]
        ends = [variables.lower[absorbed[floors]], variables.upper[absorbed[caps]]]
        limits = Limits(
            csr_array(vstack([plain.matrix[rows], bounds], format="csr")),
            senses,
            np.concatenate([plain.rhs[rows], *ends]),
            np.concatenate([plain.tolerances[rows], np.zeros(len(bounded))]),
            np.concatenate([rows, count + absorbed[bounded]]),
        )
        moved = csr_array(eye_array(count, format="csr") + entered)
        mix = csr_array(vstack([moved[rows], self._response[bounded]], format="csr"))
        return limits, self._moves.mixed(csr_array(mix * senses[:, None]))

    def objectives(self, own: Terms) -> Terms:
        costs = csr_array(self._problem.objectives.expected[:, self._balance.absorbed_by])
        passed_on = self._moves.mixed(csr_array(costs @ self._response))
        pairs: Any = zip(own.parts(), passed_on.parts(), strict=True)
        rows, sources, columns, factors = (np.concatenate(pair) for pair in pairs)
        shape = (own.height, len(self._problem.variables))
        return Terms.gathered(rows, sources, columns, factors, shape)


def _inverse(factors: Any) -> csr_array:
    """Sparse, and worked out in blocks: that of many products over a few months is nearly all 0."""
    size = factors.shape[0]
    step, blocks = max(1, _BLOCK // size), []
    for first in range(0, size, step):
        rows = factors.solve(np.eye(size, min(step, size - first), -first), trans="T").T
        rows[np.abs(rows) <= RESIDUE * np.abs(rows).max(axis=1, keepdims=True)] = 0.0
        blocks.append(csr_array(rows))
    return csr_array(vstack(blocks, format="csr"))
