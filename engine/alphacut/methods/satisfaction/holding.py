"""Solves that hold each satisfaction at a level already reached: tie-breaks, the Pareto test."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.core.wording import quoted
from alphacut.methods.satisfaction.rows import SoftRows
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import Ordered, optimise_in_order
from alphacut.solving.program import Solution

# A level that a plan has reached can be infeasible by rounding. It gives way by these in turn.
_GIVE = (0.0, 1e-9, 1e-7, 1e-5)
_MOST_GIVE_UNDER_FLOORS = 1e-7
# A satisfaction must rise by more than this to count in the Pareto test.
_REAL_RISE = 1e-5


@dataclass(frozen=True, eq=False)
class Found:
    """A plan, with its satisfactions. `settled` means that the search for it ran to its end."""

    values: Floats
    satisfaction: Floats
    settled: bool = True

    @property
    def mean(self) -> float:
        return float(self.satisfaction.mean())


def eased(levels: Floats, floors: Floats) -> Iterator[Floats]:
    """`levels`, then ever lower ones, which pass under `floors` by no more than rounding."""
    last = None
    for give in _GIVE:
        lower = np.maximum(levels - give, floors - min(give, _MOST_GIVE_UNDER_FLOORS)).clip(0, 1)
        if last is None or (lower != last).any():
            yield (last := lower)


def solve_holding(
    rows: SoftRows, levels: Floats, floors: Floats, solve: Callable[[Floats], Ordered]
) -> Ordered:
    """The first proven answer over the eased levels, or else the first plan that passes."""
    unproven = alone(Solution(Status.INFEASIBLE))
    for lower in eased(levels, floors):
        try:
            answer = solve(lower)
        except SolverError:
            continue
        answer = replace(answer, values=answer.values[: rows.width])
        if answer.status is Status.TIME_LIMIT:
            break
        if answer.status is Status.UNBOUNDED:
            return answer
        if answer.status.has_plan and rows.allows(answer.values, floors):
            if answer.status is Status.OPTIMAL:
                return answer
            unproven = unproven if unproven.status.has_plan else answer
    return unproven


def alone(solution: Solution) -> Ordered:
    return Ordered(solution.status, solution.values, solution)


def warn_of_unbounded(rows: SoftRows, objectives: list[int], context: Context) -> None:
    if objectives:
        context.warn(
            "objective_unbounded",
            f"{quoted([rows.names[index] for index in objectives])} could improve without end at "
            "no loss of satisfaction. The plan meets the goal; check whether a limit is missing.",
        )


def better_objectives(
    rows: SoftRows, known: Found, levels: Floats, floors: Floats, context: Context
) -> Found:
    """Among the plans that reach `levels`, as `known` does, the best for each objective in turn."""
    order, endless = list(range(rows.objective_count)), list[int]()
    levels = levels.copy()

    def solve(lower: Floats) -> Ordered:
        program, start = rows.with_common_rise(lower), np.append(known.values, 0.0)
        if not order:
            return alone(context.solve(program, start))
        maximise = np.full(len(order), True)
        return optimise_in_order(program, rows.gains[order], maximise, context, start)

    while (answer := solve_holding(rows, levels, floors, solve)).unbounded:
        # It has no best value, but it can at least be fully satisfied.
        endless.append(order.pop(answer.unbounded[0]))
        levels[endless[-1]] = 1.0
    warn_of_unbounded(rows, endless, context)
    settled = answer.status is Status.OPTIMAL
    if not answer.status.has_plan or (
        not settled and tuple(rows.gains @ answer.values) < tuple(rows.gains @ known.values)
    ):
        return replace(known, settled=False)
    return Found(answer.values, rows.satisfaction(answer.values, floors), settled)


def is_efficient(rows: SoftRows, known: Found, floors: Floats, context: Context) -> bool | None:
    """Whether no plan is better in one satisfaction and worse in none. None means unsettled."""
    if (known.satisfaction >= 1).all():
        return True
    for cost in (None, *_costs_to_empty_spans(rows, known)):
        found, bought = raise_each(rows, known, floors, context, cost)
        if found and (found.satisfaction - known.satisfaction).max() > _REAL_RISE + bought:
            return False
        if not found or not found.settled:
            return None
    return True


def _costs_to_empty_spans(rows: SoftRows, known: Found) -> Iterator[Floats]:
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
    known: Found,
    floors: Floats,
    context: Context,
    cost: Floats | None = None,
    leave: float = 0.0,
) -> tuple[Found | None, float]:
    """Model (16) of Javadian et al.: raise the satisfactions without lowering any.

    With fuzzy coefficients the spans are frozen, so the rises are estimates, but one is above 0
    exactly when the true one is. `known` itself need not pass the check. The search
    stops when `leave` seconds of the round remain.

    Also returns the total rise that easing the levels may have bought, which is no real gain. On a
    large model, a give of 1e-9 in one satisfaction can buy 0.1 of another.
    """
    spans, start = rows.spans(known.values), np.pad(known.values, (0, len(rows.names)))
    tried = []

    def solve(lower: Floats) -> Ordered:
        tried.append(lower)
        program = rows.with_own_rises(lower, spans)
        if cost is not None:
            program = replace(program, cost=np.pad(cost, (0, len(rows.names))))
        seconds = max(0.0, context.deadline.remaining - leave)
        return alone(context.solve(program, start, seconds=seconds))

    answer = solve_holding(rows, known.satisfaction, floors, solve)
    if not answer.status.has_plan:
        return None, 0.0
    satisfaction = rows.satisfaction(answer.values, floors)
    found = Found(answer.values, satisfaction, answer.status is Status.OPTIMAL)
    if answer.first.duals is None:
        return found, 0.0
    given = rows.by_row(known.satisfaction - tried[-1]) * spans
    return found, 1.5 * float(np.abs(answer.first.duals) @ given) / rows.level_cost
