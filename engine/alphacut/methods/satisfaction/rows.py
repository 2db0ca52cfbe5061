"""The one description of satisfaction: a row holds at level λ when `(a + λd)·x <= c - λp`.

Its satisfaction is therefore `(c - a·x) / t`, up to 1, where `t = d·x + p` is its span.
An objective is such a row with d = 0. A soft `=` row is two of them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from alphacut.core.arrays import Bools, Floats, Ints
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, FEASIBILITY, SOLVER_NOISE
from alphacut.model.problem import Problem, Sense
from alphacut.rounds.goals import fixed_variables
from alphacut.solving.program import Program
from alphacut.solving.scaling import largest_by_row
from alphacut.solving.verify import row_excess, row_scales, rows_hold

ToleranceRule = Literal["stretch", "tighten"]


@dataclass(frozen=True, eq=False)
class SoftRows:
    """The objectives' rows, then the constraints', then the lower sides of soft `=` rows.

    `base` is the program at level 0, with no cost. `spread` is d, on the same entries as its
    matrix, and `room` is p. `names` lists what has a satisfaction: the objectives, then the soft
    constraints. A row's `measure` is its place in `names`, and its `owner` is its constraint;
    either is -1 for none. `levels` is always one number, or one for each of `names`.
    """

    base: Program
    spread: csr_array
    room: Floats
    measure: Ints
    owner: Ints
    names: tuple[str, ...]
    objective_count: int

    @property
    def width(self) -> int:
        return len(self.base.lower)

    @cached_property
    def is_linear(self) -> bool:
        """Whether every satisfaction is linear in the plan."""
        return not self.spread.data.any()

    @cached_property
    def gains(self) -> Floats:
        """The matrix of the objectives' `expected_gains`."""
        return -self.base.matrix[: self.objective_count].toarray()

    @cached_property
    def level_cost(self) -> float:
        """The cost to put on a level.

        A level changes little with one unit of a variable. At a cost of 1, the reduced costs of a
        large model would sink under the solver's tolerance and it would stop early.
        """
        limits = self.base.row_upper
        sizes = np.maximum(self.room, np.where(np.isfinite(limits), np.abs(limits), 0.0))
        units = sizes / np.where(self._largest > 0, self._largest, np.inf)
        return float(np.clip(units[self.measure >= 0].max(), 1e3, 1e6))

    @cached_property
    def _largest(self) -> Floats:
        return largest_by_row(self.base.matrix)

    @cached_property
    def _unit(self) -> Floats:
        return np.where(self._largest > 0, np.minimum(self._largest, 1.0), 1.0)

    def with_goals(self, worst: Floats, ranges: Floats) -> Self:
        """`worst` is in terms of `gains`. Until this call the objectives' rows are free."""
        row_upper, room = self.base.row_upper.copy(), self.room.copy()
        row_upper[: len(worst)], room[: len(worst)] = -worst, ranges
        return replace(self, base=replace(self.base, row_upper=row_upper), room=room)

    def within(self, face: Program) -> Self:
        """These rows, with the narrower limits that `face` has for variables and hard rows."""
        hard, base = self.measure < 0, self.base
        narrowed = replace(
            base,
            lower=face.lower[: self.width],
            upper=face.upper[: self.width],
            row_lower=np.where(hard, face.row_lower, base.row_lower),
            row_upper=np.where(hard, face.row_upper, base.row_upper),
        )
        return replace(self, base=narrowed)

    def by_row(self, levels: Floats | float) -> Floats:
        return np.where(self.measure >= 0, self.each(levels)[self.measure], 0.0)

    def each(self, levels: Floats | float) -> Floats:
        return np.zeros(len(self.names)) + levels

    def at(self, levels: Floats | float) -> Program:
        """The crisp rows at these levels."""
        by_row, matrix = self.by_row(levels), self.base.matrix
        if not self.is_linear:
            data = matrix.data + np.repeat(by_row, np.diff(matrix.indptr)) * self.spread.data
            matrix = csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
        return replace(self.base, matrix=matrix, row_upper=self.base.row_upper - by_row * self.room)

    def allows(self, values: Floats, levels: Floats | float) -> bool:
        return rows_hold(self.at(levels), values)

    def spans(self, values: Floats) -> Floats:
        """Each row's t under a plan, or 0 where it is too small to tell levels apart."""
        spans = self.spread @ values + self.room
        return np.where(spans > SOLVER_NOISE * self._unit, spans, 0.0)

    def satisfaction(self, values: Floats, held: Floats | float = 0.0) -> Floats:
        """The satisfaction of each of `names`, under a plan that holds at level 0.

        `held` are the levels that the plan was solved for. A row that meets its level to within
        the check on plans is not reported below it.
        """
        spans, wanted = self.spans(values), self.by_row(held)
        base, no_floor = self.base, np.full(len(spans), -np.inf)
        slack = -row_excess(base.matrix, no_floor, base.row_upper, values, base.integer)
        levels = np.divide(slack, spans, out=np.ones_like(slack), where=spans > 0)
        sizes = row_scales(self.at(held).matrix, values, base.integer)
        levels = np.where(
            wanted * spans - slack <= FEASIBILITY * sizes, np.maximum(levels, wanted), levels
        )
        lowest, soft = np.ones(len(self.names)), self.measure >= 0
        np.minimum.at(lowest, self.measure[soft], levels[soft])
        return np.where(lowest > 1 - ACCUMULATED_ROUNDING, 1.0, np.maximum(lowest, 0.0)) + 0.0

    def with_common_rise(self, levels: Floats | float, spans: Floats | None = None) -> Program:
        """`at(levels)` and one more column, by which all levels rise if the spans are as given.

        The column is fixed at 0. Every solve at fixed levels has it, so they share one warm model.
        """
        column = csr_array((self.room if spans is None else spans)[:, None])
        return with_columns(self.at(levels), column, np.zeros(1), np.zeros(1))

    def with_own_rises(self, levels: Floats, spans: Floats) -> Program:
        """`at(levels)` and a column for each of `names`, by which its level rises, at most to 1."""
        soft = np.flatnonzero(self.measure >= 0)
        shape = (len(self.room), len(self.names))
        columns = csr_array((spans[soft], (soft, self.measure[soft])), shape=shape)
        program = with_columns(self.at(levels), columns, np.zeros_like(levels), 1 - levels)
        cost = np.concatenate([self.base.cost, self.each(self.level_cost)])
        return replace(program, cost=cost, offset=self.offset_for(float(levels.sum())))

    def offset_for(self, level: float) -> float:
        """What to add to a cost on rises, so that it is the cost of the levels reached.

        HiGHS doubts an optimum near 0 when the dual values are large. An integer search gets no
        offset, since its gap is relative and the rise is what matters.
        """
        return 0.0 if self.base.has_integers else self.level_cost * level


def with_columns(program: Program, columns: csr_array, lower: Floats, upper: Floats) -> Program:
    """Add continuous columns that cost nothing."""
    return replace(
        program,
        cost=np.pad(program.cost, (0, len(lower))),
        matrix=hstack([program.matrix, columns], format="csr"),
        lower=np.concatenate([program.lower, lower]),
        upper=np.concatenate([program.upper, upper]),
        integer=np.pad(program.integer, (0, len(lower))),
    )


def soft_rows(
    problem: Problem, rule: ToleranceRule = "stretch", *, expected_coefficients: bool = False
) -> SoftRows:
    rows, objectives, variables = problem.constraints, problem.objectives, problem.variables
    count, equal = len(objectives), rows.senses == Sense.EQUAL
    signs = np.where(rows.senses == Sense.AT_LEAST, -1.0, 1.0)
    a, d = _coefficients(problem, signs, equal | expected_coefficients)

    b1, b2, b3, b4 = rows.rhs.corners.T
    start = np.select([equal, signs > 0], [b3, b2], -b3)
    room = np.maximum(np.select([equal, signs > 0], [b4 - b3, b4 - b2], b3 - b1), 0.0)
    room += rows.tolerances
    room_below = np.where(equal, np.maximum(b2 - b1, 0.0) + rows.tolerances, 0.0)
    soft = (room > 0) | (room_below > 0)
    soft[rows.coefficients.rows[d > 0]] = True
    upper = start + np.where(equal | (rule == "stretch"), room, 0.0)
    two_sided = np.flatnonzero(equal & soft)

    own = rows.coefficients.filled(a)
    losses = objectives.coefficients.expected.copy()
    losses.data *= np.where(objectives.maximise, -1.0, 1.0)[objectives.coefficients.rows]
    losses.data[fixed_variables(problem)[0][losses.indices]] = 0.0
    free, open_below = np.full(count, np.inf), np.full(len(two_sided), -np.inf)
    # Stacking keeps every entry in its place, zeros too, which lines d up with a.
    matrix = vstack([losses, own, -own[two_sided]], format="csr")
    spread = np.pad(d, (losses.nnz, matrix.nnz - losses.nnz - len(d)))
    base = Program(
        cost=np.zeros(len(variables)),
        maximise=True,
        matrix=matrix,
        row_lower=np.concatenate([-free, np.where(equal & ~soft, b2, -np.inf), open_below]),
        row_upper=np.concatenate([free, upper, (room_below - b2)[two_sided]]),
        lower=variables.lower,
        upper=variables.upper,
        integer=variables.integer,
    )
    measure = np.where(soft, count + np.cumsum(soft) - 1, -1)
    return SoftRows(
        base=base,
        spread=csr_array((spread, matrix.indices, matrix.indptr), shape=matrix.shape),
        room=np.concatenate([np.zeros(count), room, room_below[two_sided]]),
        measure=np.concatenate([np.arange(count), measure, measure[two_sided]], dtype=np.int32),
        owner=np.concatenate([np.full(count, -1), np.arange(len(rows)), two_sided], dtype=np.int32),
        names=(*objectives.names, *(rows.names[index] for index in np.flatnonzero(soft))),
        objective_count=count,
    )


def _coefficients(problem: Problem, signs: Floats, use_expected: Bools) -> tuple[Floats, Floats]:
    """a and d for each entry, with `>=` rows negated."""
    matrix = problem.constraints.coefficients
    a1, a2, a3, a4 = matrix.entries.corners.T
    sign, expected = signs[matrix.rows], use_expected[matrix.rows]
    a = sign * np.select([expected, sign > 0], [matrix.entries.expected, a2], a3)
    d = np.select([expected, sign > 0], [0.0, a4 - a2], a3 - a1)
    return a, np.maximum(d, 0.0)
