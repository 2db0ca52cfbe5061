"""The program that maximises a plan's score against its goals, at one level.

With weights it is Torabi and Hassini's `γ·min μ + (1 − γ)·Σ w μ`. With aspirations it is
Wierzbicki's achievement function, `min (z − aspiration) / (best − worst)`.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array

from alphacut.core.arrays import Bools, Floats
from alphacut.core.tolerances import LEVEL_RESOLUTION, slacks
from alphacut.solving.lexicographic import Found, first_settled, optimise_in_order
from alphacut.solving.program import Program
from alphacut.solving.session import Session

# Solvers' tolerances are absolute, so a score of this size is settled more finely than one of 1.
_SCORE_SIZE = 1e3


@dataclass(frozen=True, eq=False)
class Score:
    """`worst`, `spans` and `aspiration` are gains. A gain with no span is held at its `worst`."""

    gains: Floats
    worst: Floats
    spans: Floats
    weights: Floats
    gamma: float
    aspiration: Floats | None

    def satisfaction(self, values: Floats) -> Floats:
        return np.clip(self._shares(values, self.worst, 1.0), 0.0, 1.0)

    def misses(self, values: Floats) -> Bools:
        """The gains that are under their aspiration."""
        assert self.aspiration is not None
        noise = LEVEL_RESOLUTION * np.where(self.spans > 0, self.spans, np.abs(self.worst))
        return self.gains @ values < self.aspiration - noise

    def of(self, values: Floats) -> float:
        if self.aspiration is not None:
            shares = self._shares(values, self.aspiration, np.inf)
            return float(shares.min()) if self.spans.any() else 0.0
        met = self.satisfaction(values)
        return float(self.gamma * met.min() + (1 - self.gamma) * self.weights @ met)

    def _shares(self, values: Floats, origin: Floats, if_held: float) -> Floats:
        shares = np.full(len(origin), if_held)
        np.divide(self.gains @ values - origin, self.spans, out=shares, where=self.spans > 0)
        return shares

    def maximise(self, program: Program, sizes: Floats, session: Session) -> Found:
        """Ties go to the gains in order. `sizes` scale the rounding in the goals' ends."""
        ladder = slacks() if sizes.any() else (0.0,)
        return first_settled(self._solve(program, slack * sizes, session) for slack in ladder)

    def _solve(self, program: Program, give: Floats, session: Session) -> Found:
        """New columns: each gain's satisfaction, then the least of them."""
        count, width = self.gains.shape
        held, ones = self.spans == 0, np.ones(count)
        if self.aspiration is None:
            floors, cost = self.worst, np.append((1 - self.gamma) * self.weights, self.gamma)
            lower, upper = np.zeros(count + 1), np.ones(count + 1)
        else:
            floors, cost = np.where(held, self.worst, self.aspiration), np.append(0 * ones, 1.0)
            lower = np.full(count + 1, -np.inf)
            upper = np.append(np.inf * ones, 0.0 if held.all() else np.inf)
        shares = np.column_stack([np.diag(-self.spans), 0 * ones])
        least = np.column_stack([np.eye(count), -ones])
        blocks: list[list[Any]] = [
            [program.matrix, None],
            [csr_array(self.gains), csr_array(shares)],
            [None, csr_array(least)],
        ]
        scored = replace(
            program,
            cost=np.zeros(width + count + 1),
            matrix=csr_array(block_array(blocks, format="csr")),
            row_lower=np.concatenate([program.row_lower, floors - give, 0 * ones]),
            row_upper=np.append(program.row_upper, np.full(2 * count, np.inf)),
            lower=np.append(program.lower, lower),
            upper=np.append(program.upper, upper),
            integer=np.append(program.integer, np.zeros(count + 1, dtype=bool)),
        )
        score = np.append(np.zeros(width), _SCORE_SIZE * cost)
        order = np.vstack([score, np.pad(self.gains, ((0, 0), (0, count + 1)))])
        found = optimise_in_order(scored, order, session)
        return replace(found, values=found.values[:width])
