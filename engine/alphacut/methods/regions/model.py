"""The crisp program whose plans are safe regions. Its size is linear in the problem's.

A region is an advised plan x, each share's lower end `l = x - d`, and the slack `D = Σ d` that is
left when every share is at its lower end. Share k's upper end is `l_k + D - h_k`. With lower
bounds alone, every trim h is 0. With upper bounds too, `d_k + s_k = D - h_k`, so (30) and the
pairwise rule say that `s >= 0`, `h >= 0`, and no two trims add up to more than D.

The highest value of `a·y` in the region, (14) and (32), is then linear:
`a·l + a_r D - (a_r - a_q) h_r`, where `a_r` is the largest coefficient and `a_q` its runner-up.
So a trim matters only to a share that has a cap or leads some row. Any other is best left at 0,
where the region is widest, and gets no column.

A least spread p is `l <= (1 - p) x` (23). Writing `x = l / (1 - p) + e` makes it the bound
`e >= 0`, which saves a row per share and most of the simplex steps. A share that may be negative,
or whose spread is all but 1, keeps x as its column and (23) as a row.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from alphacut.core.arrays import Floats, Ints
from alphacut.core.tolerances import ROUNDING
from alphacut.methods.regions.total import Total
from alphacut.methods.regions.worst_case import leaders, worst_rows
from alphacut.model.problem import Problem
from alphacut.rounds.goals import fixed_variables
from alphacut.solving.program import Program

# Solvers' tolerances are absolute, so the program counts in units that bring the total in here.
_TOTAL_RANGE = (2.0**10, 2.0**16)
_MOST_FOLDED_SPREAD = 0.99


@dataclass(frozen=True, eq=False)
class Region:
    """One entry per variable. A variable that is not a share has both ends at its value."""

    values: Floats
    lower: Floats
    upper: Floats


class RegionModel:
    """Columns: x or e, l, D, the trims, their helpers, and a score for each objective.

    `gains` holds the objectives (12) as costs to maximise, and a score is at most its gain.
    Rows: the worst-case constraints, the upper ends of the shares at `watched`, then the rest.
    """

    def __init__(self, problem: Problem, total: Total, spreads: Floats, two_sided: bool) -> None:
        self.problem, self.total, self._two_sided = problem, total, two_sided
        self.spreads = spreads
        size = abs(total.amount) or _TOTAL_RANGE[0]
        self.unit = float(np.exp2(np.round(np.log2(size / np.clip(size, *_TOTAL_RANGE)))))
        self.rows = worst_rows(problem, without=total.row)
        objectives = problem.objectives.coefficients
        corners = [objectives.filled(corner) for corner in objectives.entries.corners.T]
        self._lay_out(vstack([self.rows.matrix, -corners[0], corners[3]], format="csr"))
        self._is_folded = (problem.variables.lower[total.shares] >= 0) & (
            spreads <= _MOST_FOLDED_SPREAD
        )
        self._values = self._plan_values()

        self.corner_forms = np.stack(
            [
                -self._highest(-corners[0]).toarray(),
                (corners[1] @ self._values).toarray(),
                (corners[2] @ self._values).toarray(),
                self._highest(corners[3]).toarray(),
            ]
        )
        forms = self.corner_forms.mean(axis=0)
        # Corners that cancel leave rounding, which the division below would make an objective.
        forms[np.abs(forms) <= 10 * ROUNDING * np.abs(self.corner_forms).max(axis=0)] = 0.0
        # A fixed variable's term is a constant, whose size must blur no tolerance.
        fixed, values = fixed_variables(problem)
        fixed[total.shares] = False
        columns = np.flatnonzero(fixed)
        self._constants: Floats = problem.objectives.constants + forms[:, columns] @ values[columns]
        forms[:, columns] = 0.0
        largest = np.abs(forms).max(axis=1)
        self._gain_units = np.where(largest > 0, largest, 1.0)
        self._gain_units *= np.where(problem.objectives.maximise, 1.0, -1.0)
        self.gains = forms / self._gain_units[:, None]
        self.breadth = np.zeros(self.width)
        self.breadth[self._slack], self.breadth[self._trims] = len(total.shares), -1.0
        self._base = self._safe_regions()

    def _lay_out(self, forms: csr_array) -> None:
        variables, shares = self.problem.variables, self.total.shares
        floors, caps = variables.lower[shares], variables.upper[shares]
        watched = np.isfinite(caps)
        if np.isfinite(floors).all():
            watched &= caps - floors < self.total.amount - floors.sum()
        # With two shares, one's lower end is the other's upper end, and (30) allows no trim.
        trimmed = self._two_sided and len(shares) > 2
        if trimmed:
            lead = leaders(forms[:, shares])
            watched[lead.column[lead.largest > lead.runner_up]] = True
        self.watched = np.flatnonzero(watched).astype(np.int32)
        trims = len(self.watched) if trimmed else 0
        counts = [len(variables), len(shares), 1, trims, trims, 1, len(self.problem.objectives)]
        self.width = sum(counts)
        blocks = np.split(np.arange(self.width, dtype=np.int32), np.cumsum(counts)[:-1])
        _, self.ends, self._slack, self._trims, self._excess, self._threshold, self.scores = blocks

    def _picking(self, columns: Ints) -> csr_array:
        """A row for each of `columns`, with a 1 there."""
        count = len(columns)
        return csr_array((np.ones(count), columns, np.arange(count + 1)), shape=(count, self.width))

    def _adding(self, columns: Ints) -> csr_array:
        return csr_array((np.ones(len(columns)), columns, [0, len(columns)]), shape=(1, self.width))

    def _plan_values(self) -> csr_array:
        """The advised plan x, a row per variable."""
        count, folded = len(self.problem.variables), self._is_folded
        places = (self.total.shares[folded], self.ends[folded])
        from_ends = csr_array((1 / (1 - self.spreads[folded]), places), shape=(count, self.width))
        return csr_array(self._picking(np.arange(count, dtype=np.int32)) + from_ends)

    def _highest(self, matrix: csr_array) -> csr_array:
        """Each row's highest value in the region."""
        places = np.arange(matrix.shape[1], dtype=np.int32)
        places[self.total.shares] = self.ends
        lead = leaders(matrix[:, self.total.shares])
        highest = matrix @ self._picking(places)
        highest += csr_array(lead.largest[:, None]) @ self._picking(self._slack)
        if len(self._trims):
            trim_of = np.zeros(len(self.ends), dtype=np.int32)
            trim_of[self.watched] = self._trims
            savings = diags_array(lead.largest - lead.runner_up)
            highest -= savings @ self._picking(trim_of[lead.column])
        return csr_array(highest)

    def _safe_regions(self) -> Program:
        variables, shares, pick = self.problem.variables, self.total.shares, self._picking
        amount, watched = self.total.amount, self.watched
        tops = pick(self.ends[watched]) + pick(self._slack.repeat(len(watched)))
        if len(self._trims):
            tops -= pick(self._trims)
        advised, plain = self._values[shares], np.flatnonzero(~self._is_folded)
        ends, kept = pick(self.ends[plain]), diags_array(1 - self.spreads[plain])
        blocks: list[tuple[csr_array, Floats | float, Floats | float]] = [
            (self._highest(self.rows.matrix), -np.inf, self.rows.limits),
            (tops, -np.inf, variables.upper[shares[watched]]),
            (csr_array(advised.sum(axis=0)[None, :]), amount, amount),
            (self._adding(self.ends) + pick(self._slack), amount, amount),
            (csr_array(ends - kept @ advised[plain]), -np.inf, 0.0),
            # Below 0, (23) no longer implies that d >= 0.
            (ends - advised[plain], -np.inf, 0.0),
            (pick(self.scores) - csr_array(self.gains), -np.inf, 0.0),
        ]
        if len(self._trims):
            # The two largest trims add up to the least of 2t + Σ max(0, h - t) over thresholds t.
            threshold = pick(self._threshold)
            over = pick(self._trims) - pick(self._threshold.repeat(len(watched)))
            blocks += [
                (tops - advised[watched], 0.0, np.inf),
                (over - pick(self._excess), -np.inf, 0.0),
                (threshold * 2.0 + self._adding(self._excess) - pick(self._slack), -np.inf, 0.0),
            ]
        lower, upper = np.zeros(self.width), np.full(self.width, np.inf)
        lower[: len(variables)], upper[: len(variables)] = variables.lower, variables.upper
        lower[self.ends], upper[self.ends] = variables.lower[shares], variables.upper[shares]
        lower[shares[self._is_folded]], upper[shares[self._is_folded]] = 0.0, np.inf
        lower[self.scores] = -np.inf
        row_lower = np.concatenate([np.full(rows.shape[0], low) for rows, low, _ in blocks])
        row_upper = np.concatenate([np.full(rows.shape[0], high) for rows, _, high in blocks])
        return Program(
            cost=np.zeros(self.width),
            maximise=True,
            matrix=vstack([rows for rows, _, _ in blocks], format="csr"),
            row_lower=row_lower / self.unit,
            row_upper=row_upper / self.unit,
            lower=lower / self.unit,
            upper=upper / self.unit,
            integer=np.zeros(self.width, dtype=np.bool_),
        )

    def program(self, inner: Region | None = None, give: float = 0.0) -> Program:
        """The safe regions that contain `inner`, whose ends may give way by the share `give`."""
        if inner is None:
            return self._base
        shares, row_lower, upper = self.total.shares, self._base.row_lower, self._base.upper.copy()
        lows = inner.lower[shares] / self.unit
        upper[self.ends] = np.minimum(upper[self.ends], lows + give * np.abs(lows))
        # An untrimmed upper end follows from the other shares' lower ends.
        if len(self._trims):
            highs = inner.upper[shares[self.watched]] / self.unit
            row_lower, first = row_lower.copy(), len(self.rows.limits)
            row_lower[first : first + len(highs)] = highs - give * np.abs(highs)
        return replace(self._base, row_lower=row_lower, upper=upper)

    def region(self, columns: Floats) -> Region:
        variables, shares = self.problem.variables, self.total.shares
        columns = columns * self.unit
        values = np.clip(self._values @ columns, variables.lower, variables.upper)
        lower, upper = values.copy(), values.copy()
        lower[shares] = np.clip(columns[self.ends], variables.lower[shares], values[shares])
        tops = lower[shares] + (values - lower).sum()
        if len(self._trims):
            tops[self.watched] -= columns[self._trims]
        upper[shares] = np.clip(tops, values[shares], variables.upper[shares])
        return Region(values + 0.0, lower + 0.0, upper + 0.0)

    def width_of(self, region: Region) -> float:
        """`Σ d`, plus `Σ s` when upper ends are chosen too."""
        return float(((region.upper if self._two_sided else region.values) - region.lower).sum())

    def corners(self, columns: Floats) -> Floats:
        """The four corners of each objective, by (8) and (10) or (32)."""
        corners = (self.corner_forms @ columns).T * self.unit
        return np.sort(corners + self.problem.objectives.constants[:, None], axis=1)

    def to_gains(self, values: Floats) -> Floats:
        """One value per objective, in the units of `gains`."""
        return (values - self._constants) / (self._gain_units * self.unit)

    def from_gains(self, gains: Floats) -> Floats:
        return gains * self._gain_units * self.unit + self._constants
