"""Solves that hold each satisfaction at a level already reached: tie-breaks, the Pareto test."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import LEVEL_OVERSHOOT, SOLVER_NOISE, slacks
from alphacut.core.wording import quoted
from alphacut.methods.satisfaction.rows import SoftRows
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import Found, first_settled, optimise_in_order


@dataclass(frozen=True, eq=False, kw_only=True)
class Rated(Found):
    """A found plan with its satisfactions. A `bound` is on their mean."""

    satisfaction: Floats

    @property
    def mean(self) -> float:
        return float(self.satisfaction.mean())

    @property
    def unproven(self) -> Self:
        return replace(self, status=Status.FEASIBLE)


def rated(
    rows: SoftRows, values: Floats, floors: Floats | float, status: Status = Status.OPTIMAL
) -> Rated:
    return Rated(status, values, satisfaction=rows.satisfaction(values, floors))


def eased(levels: Floats, floors: Floats) -> Iterator[Floats]:
    """`levels`, then ever lower ones, which pass under `floors` by no more than rounding."""
    last = None
    for slack in slacks(LEVEL_OVERSHOOT):
        lower = np.maximum(levels - slack, floors - min(slack, SOLVER_NOISE)).clip(0, 1)
        if last is None or (lower != last).any():
            yield (last := lower)


def solve_holding(
    rows: SoftRows, levels: Floats, floors: Floats, solve: Callable[[Floats], Found]
) -> Found:
    """The first proven answer over the eased levels, or else the first plan that passes."""
    answers = (
        replace(answer, values=answer.values[: rows.width])
        for answer in map(solve, eased(levels, floors))
    )
    return first_settled(
        answer
        for answer in answers
        if not answer.status.has_plan or rows.allows(answer.values, floors)
    )


def warn_of_unbounded(rows: SoftRows, objectives: list[int], context: Context) -> None:
    if objectives:
        context.warn(
            "objective_unbounded",
            f"{quoted([rows.names[index] for index in objectives])} could improve without end at "
            "no loss of satisfaction. The plan meets the goal; check whether a limit is missing.",
        )


def better_objectives(
    rows: SoftRows, known: Rated, levels: Floats, floors: Floats, context: Context
) -> Rated:
    """Among the plans that reach `levels`, as `known` does, the best for each objective in turn."""
    order, endless = list(range(rows.objective_count)), list[int]()
    levels = levels.copy()

    def solve(lower: Floats) -> Found:
        program, start = rows.with_common_rise(lower), np.append(known.values, 0.0)
        if not order:
            return Found.of(context.try_solve(program, start))
        return optimise_in_order(program, rows.gains[order], context, start)

    while (answer := solve_holding(rows, levels, floors, solve)).unbounded:
        # It has no best value, but it can at least be fully satisfied.
        endless.append(order.pop(answer.unbounded[0]))
        levels[endless[-1]] = 1.0
    warn_of_unbounded(rows, endless, context)
    settled = answer.status is Status.OPTIMAL
    if not answer.status.has_plan or (
        not settled and tuple(rows.gains @ answer.values) < tuple(rows.gains @ known.values)
    ):
        return known.unproven
    return rated(rows, answer.values, floors, answer.status)


def is_efficient(rows: SoftRows, known: Rated, floors: Floats, context: Context) -> bool | None:
    """Whether no plan is better in one satisfaction and worse in none. None means unsettled."""
    if (known.satisfaction >= 1).all():
        return True
    for cost in (None, *_costs_to_empty_spans(rows, known)):
        found, rounding_rise = raise_each(rows, known, floors, context, cost)
        if (
            found
            and (found.satisfaction - known.satisfaction).max() > LEVEL_OVERSHOOT + rounding_rise
        ):
            return False
        if not found or found.status is not Status.OPTIMAL:
            return None
    return True


def _costs_to_empty_spans(rows: SoftRows, known: Rated) -> Iterator[Floats]:
    """A row without room jumps to 1 when its fuzzy terms vanish, though its slack stays 0."""
    spans, matrix = rows.spans(known.values), rows.base.matrix
    crisp = csr_array(
        ((matrix.data != 0) & (rows.spread.data == 0), matrix.indices, matrix.indptr), matrix.shape
    )
    can_jump = (rows.room == 0) & (spans > 0) & (rows.by_row(known.satisfaction) < 1)
    can_jump &= (crisp.sum(axis=1) > 0) | (rows.base.row_upper == 0)
    if can_jump.any():
        yield -(rows.spread.T @ np.divide(1.0, spans, out=np.zeros_like(spans), where=can_jump))


def raise_each(
    rows: SoftRows,
    known: Rated,
    floors: Floats,
    context: Context,
    cost: Floats | None = None,
    leave: float = 0.0,
) -> tuple[Rated | None, float]:
    """Model (16) of Javadian et al.: raise the satisfactions without lowering any.

    With fuzzy coefficients the spans are frozen, so the rises are estimates, but one is above 0
    exactly when the true one is. `known` itself need not pass the check. The search
    stops when `leave` seconds of the round remain.

    Also returns the total rise that may come from easing the levels, which is no real gain. On a
    large model, a slack of 1e-9 in one satisfaction can buy 0.1 of another.
    """
    spans, start = rows.spans(known.values), np.pad(known.values, (0, len(rows.names)))
    tried = []

    def solve(lower: Floats) -> Found:
        tried.append(lower)
        program = rows.with_own_rises(lower, spans)
        if cost is not None:
            program = replace(program, cost=np.pad(cost, (0, len(rows.names))))
        seconds = max(0.0, context.deadline.remaining - leave)
        return Found.of(context.try_solve(program, start, seconds=seconds))

    answer = solve_holding(rows, known.satisfaction, floors, solve)
    if not answer.status.has_plan:
        return None, 0.0
    found = rated(rows, answer.values, floors, answer.status)
    if answer.duals is None:
        return found, 0.0
    given = rows.by_row(known.satisfaction - tried[-1]) * spans
    return found, 1.5 * float(np.abs(answer.duals) @ given) / rows.level_cost
