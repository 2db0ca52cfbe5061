"""One step of the search: a linear program that chooses a plan and shares the risk among rows.

    optimise  the objective, or the total risk
    with      the problem's rows at the expected numbers
              cut·x - relief of its row <= limit - reserve      for each cut
              risk of a row = what its relief costs
              the rows' risks, pooled <= total <= budget

It is exact at the last plan and its risks, and learns from each new plan what it had missed.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Floats, Ints
from alphacut.core.status import Status
from alphacut.core.tolerances import SAFE_PLAN_GAP, TINY
from alphacut.methods.reliable.allocation import LEAST_RISK, Allocation, Relief
from alphacut.methods.reliable.builder import Builder
from alphacut.methods.reliable.chance_rows import ChanceRows
from alphacut.methods.reliable.cuts import EMPTY, Cuts
from alphacut.methods.reliable.pooling import Pooling
from alphacut.methods.reliable.tails import Tails
from alphacut.solving.program import Program
from alphacut.solving.session import Session

# A row gets a new cut if its cuts miss its quantile by this many standard deviations.
_MISS = 0.002
# While the total risk is minimised, the objective counts this much, which only settles ties.
TIE_BREAK = 0.01
# The part of a miss that becomes a pad, and the part of a pad that is left after a step.
_PAD, _PAD_LEFT = 0.5, 0.7
# Without duals, a cut counts as in use within this many standard deviations.
_NEAR = 0.5


@dataclass(frozen=True, eq=False)
class Point:
    """A plan as the approximation has it. `cost` is to be minimised, and has no constant."""

    values: Floats
    cost: float
    risks: Floats
    tails: Tails


@dataclass(frozen=True, eq=False)
class Proposal:
    """A program's plan, with the cost and the risks that the program took it to have.

    `worth` is what a unit more of risk would save, and `prices` what a unit of each limit would.
    """

    point: Point
    hoped: float
    wanted: Floats
    worth: float
    prices: Floats
    cuts: csr_array


class Master:
    def __init__(self, chances: ChanceRows, pooling: Pooling, base: Program, start: Floats) -> None:
        self.chances, self.pooling = chances, pooling
        self.cost = -base.cost if base.maximise else base.cost
        self.status = Status.FEASIBLE
        self._count = len(chances.rows)
        self._cuts = Cuts(chances)
        # A little of every variable gives a row that the plan leaves empty a cut as well.
        self._cuts.add(np.arange(len(chances)), start + (np.abs(start).mean() or 1.0) / 1000)
        self._cuts.note_used(start)
        self._pads = np.zeros(len(chances))
        self.allocation = Allocation.of(np.ones(self._count))

    def knowing(self, sources: Ints) -> "Master":
        """A copy that goes on from here, with these sources at their expected values."""
        other = copy(self)
        other.chances = self.chances.knowing(sources)
        other._cuts = self._cuts.for_rows(other.chances)
        return other

    def point(self, values: Floats) -> Point:
        chances = self.chances
        tails = chances.tails(values)
        cost = self.cost @ values
        if chances.objective is not None:
            margins = tails.margins(chances.with_objective(np.ones(self._count)))
            cost = chances.mean_excess(values)[-1] + margins[-1]
        return Point(values, float(cost), chances.risks(values, tails), tails)

    def total(self, point: Point) -> float:
        return self.pooling.total(point.risks)

    def propose(
        self,
        base: Program,
        at: Point,
        budget: float,
        session: Session,
        safest: bool,
        care: int,
        seconds: float,
    ) -> Proposal | None:
        """The best plan within the budget or, if `safest`, the least risk down to it.

        With `care` 1 the cuts are wary, and with 2 the rows that were missed get pads too.
        If there is no plan, `status` says why.
        """
        allocation, owners, width = self.allocation, self._cuts.slots.owners, len(self.cost)
        unit = max(budget, self.total(at)) if safest else budget
        corners = allocation.corners(unit, budget / self.pooling.corrections)
        relief = allocation.relief(at.tails, corners)
        cuts = self._cuts.at(self.chances.with_objective(allocation.risks), care >= 1)
        builder = Builder(base)
        pads = self._pads * at.tails.deviations * (care >= 2)
        cut_rows, pieces = self._add_cuts(builder, cuts, relief, pads)
        total = builder.columns(budget / unit * safest, np.array([np.inf if safest else 1.0]))
        total_row = self.pooling.add_rows(builder, pieces, relief.slopes / unit, total)
        if self.chances.objective is None:
            cost = np.append(self.cost, np.zeros(builder.width - width))
        else:
            reached = builder.columns(-np.inf, np.array([np.inf]))
            builder.put(cut_rows[owners == self._count], reached, -1.0)
            cost = np.append(np.zeros(builder.width - 1), 1.0)
        aim = cost
        if safest:
            aim = cost * (TIE_BREAK / self.size(at))
            aim[total] = 1.0
        program = builder.program(aim)
        solution = session.try_solve(program, seconds=seconds, gap=SAFE_PLAN_GAP)
        self.status = solution.status
        if not solution.status.has_plan:
            return None
        duals = np.zeros(builder.height) if solution.duals is None else -solution.duals
        slacks = (program.row_upper - program.matrix @ solution.values)[cut_rows]
        is_near = slacks <= _NEAR * at.tails.deviations[owners]
        self._cuts.slots.note(is_near if solution.duals is None else duals[cut_rows] > 0)
        filled = owners != EMPTY
        return Proposal(
            self.point(solution.values[:width]),
            float(cost @ solution.values),
            (solution.values[pieces] * relief.slopes).sum(axis=0),
            max(float(duals[total_row]), 0.0) / unit,
            np.bincount(owners[filled], duals[cut_rows[filled]], len(self.chances)).astype(float),
            cuts,
        )

    def size(self, point: Point) -> float:
        """Of the objective's terms."""
        sizes = np.abs(self.cost)
        return float(max(sizes @ np.abs(point.values), sizes.max(), TINY**0.1))

    def learn(self, proposal: Proposal, kept: Point, budget: float) -> None:
        """Cut off what the program got wrong, at its own plan and at the plan that is kept."""
        owners = self._cuts.slots.owners
        self._pads = self._pads * _PAD_LEFT
        for point in [proposal.point] if kept is proposal.point else [kept, proposal.point]:
            missed = self._missed(proposal.cuts, owners, point)
            harm = self.chances.with_objective(point.risks - proposal.wanted * (point is not kept))
            rows = np.flatnonzero((missed > _MISS) & (harm > LEAST_RISK * budget))
            self._cuts.add(rows[np.argsort(-harm[rows], kind="stable")], point.values)
            if point is proposal.point:
                self._pads[rows] = np.maximum(self._pads[rows], _PAD * np.minimum(missed[rows], 1))
        self._cuts.note_used(kept.values)
        if self.pooling.overlap is not None:
            self.allocation = self.allocation.moved(proposal.wanted, budget)
            self.pooling = self.pooling.learnt(self.chances, kept.values, self.allocation.risks)
        else:
            level = max(budget, self.pooling.total(proposal.wanted))
            self.allocation = Allocation.of(level / self.pooling.corrections)

    def _missed(self, cuts: csr_array, owners: Ints, point: Point) -> Floats:
        """How far each row's quantile lies above its cuts, in standard deviations."""
        seen, filled = np.full(len(self.chances), -np.inf), owners != EMPTY
        np.maximum.at(seen, owners[filled], (cuts @ np.append(point.values, 1.0))[filled])
        margins = point.tails.margins(self.chances.with_objective(self.allocation.risks))
        missed = self.chances.mean_excess(point.values) + margins - seen
        deviations = point.tails.deviations
        return np.where(deviations > TINY, missed / np.maximum(deviations, TINY), 0.0)

    def _add_cuts(
        self, builder: Builder, cuts: csr_array, relief: Relief, pads: Floats
    ) -> tuple[Ints, Ints]:
        """The cuts' rows, and the columns of the pieces of each row's relief."""
        owners, entries = self._cuts.slots.owners, cuts.tocoo()
        constant = entries.col == len(self.cost)
        reserves = pads.copy()
        reserves[: self._count] += relief.reserves
        limits = -np.bincount(entries.row[constant], entries.data[constant], len(owners))
        rows = builder.rows(np.where(owners == EMPTY, np.inf, limits - reserves[owners]))
        builder.put(rows[entries.row[~constant]], entries.col[~constant], entries.data[~constant])
        pieces = builder.columns(0.0, relief.lengths)
        relieved = (owners != EMPTY) & (owners < self._count)
        builder.put(rows[relieved], pieces[:, owners[relieved]], -relief.units[owners[relieved]])
        return rows, pieces
