"""An integer sweep as pieces that workers can solve apart: a bisection of its levels.

A solved level settles those above it at which its plan still holds, and those between it and an
equal optimum. For the rest, the optimum below is a bound and the plan above is a start.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from alphacut.core.arrays import rows_of_entries
from alphacut.core.status import Status
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, INTEGRALITY, STRICT_FEASIBILITY
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import LevelRows, Reading
from alphacut.rounds.context import Context
from alphacut.solving.program import Program, Solution
from alphacut.solving.verify import rows_hold

# A search that is cut short must begin again. Where its neighbours ended in time, few are as hard.
_SHARE_BETWEEN_PROOFS = 1 / 3


@dataclass(frozen=True, eq=False)
class Sweep:
    problem: Problem
    objective: int
    reading: Reading
    # One hard level must not leave the others with no plan. It gets its turn again later.
    share_of_time: float


@dataclass(frozen=True, eq=False)
class Span:
    """Open levels, of which the middle one is solved. `below` is optimal, and `above` holds."""

    levels: tuple[float, ...]
    below: Solution | None = None
    above: Solution | None = None

    @property
    def middle(self) -> float:
        return self.levels[len(self.levels) // 2]


def solve_middle(sweep: Sweep, span: Span, context: Context) -> Solution:
    program = LevelRows(sweep.problem, reading=sweep.reading).program(sweep.objective, span.middle)
    below, above = span.below, span.above
    bound = None if below is None else below.objective if below.bound is None else below.bound
    share = sweep.share_of_time
    if below and (above is None or above.status is Status.OPTIMAL):
        share = max(share, _SHARE_BETWEEN_PROOFS)
    seconds = share * context.deadline.remaining
    start = above.values if above else None
    return context.try_solve(program, start, seconds=seconds, bound=bound)


def open_span(rows: LevelRows, objective: int, span: Span) -> Iterator[Span]:
    """The span without the levels that its ends settle, unless that leaves none."""
    below, above, levels = span.below, span.above, span.levels
    if below and above and are_equal(below, above):
        return
    while below and levels and _holds(rows.program(objective, levels[0]), below):
        levels = levels[1:]
    if levels:
        yield replace(span, levels=levels)


def halves(rows: LevelRows, objective: int, span: Span, found: Solution) -> Iterator[Span]:
    middle = span.levels.index(span.middle)
    if not found.is_proven_infeasible:
        below = found if found.status is Status.OPTIMAL else span.below
        yield from open_span(rows, objective, Span(span.levels[middle + 1 :], below, span.above))
    if found.status is not Status.UNBOUNDED:
        above = found if found.status.has_plan else span.above
        yield from open_span(rows, objective, Span(span.levels[:middle], span.below, above))


def are_equal(one: Solution, other: Solution) -> bool:
    return abs(one.objective - other.objective) <= ACCUMULATED_ROUNDING * abs(one.objective)


def _holds(program: Program, plan: Solution) -> bool:
    return rows_hold(program, plan.values, STRICT_FEASIBILITY)


def distinct_levels(rows: LevelRows, objective: int, levels: Sequence[float]) -> list[float]:
    """The lowest of each run of levels that are one program once limits on whole sums are whole."""
    if rows.coefficients_move:
        return list(levels)
    program = rows.program(objective, 0.0)
    matrix = program.matrix
    fractional = ~program.integer[matrix.indices] | (matrix.data != np.round(matrix.data))
    owners = rows_of_entries(matrix)
    whole = np.bincount(owners[fractional], minlength=matrix.shape[0]) == 0

    def limits(level: float) -> bytes:
        _, lower, upper = rows.at(level)
        lower = np.where(whole, np.ceil(lower - INTEGRALITY), lower)
        upper = np.where(whole, np.floor(upper + INTEGRALITY), upper)
        return (np.concatenate([lower, upper]) + 0.0).tobytes()

    return [next(run) for _, run in groupby(levels, limits)]
