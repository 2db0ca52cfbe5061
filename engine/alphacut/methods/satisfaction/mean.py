"""Model (5.2) of Dadashzadeh and Nimse: the highest mean satisfaction, with none under a floor."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import LEVEL_RESOLUTION, MEAN_GAP
from alphacut.methods.satisfaction.first_phase import FirstPhase
from alphacut.methods.satisfaction.holding import Rated, rated, solve_holding, warn_of_unbounded
from alphacut.methods.satisfaction.ratios import improve, search_globally
from alphacut.methods.satisfaction.report import rated_plan, share
from alphacut.methods.satisfaction.rows import SoftRows
from alphacut.rounds.context import Context
from alphacut.rounds.result import Result
from alphacut.solving.lexicographic import Found, optimise_in_order


def best_means(
    phase_one: FirstPhase,
    floors: Sequence[Floats],
    known: Floats,
    context: Context,
    advance: Callable[[], None],
    keep_proving: bool,
) -> list[Rated]:
    """A plan with its `bound` for each of `floors`, which descend. `known` reaches them all.

    Each plan seeds the next, so the mean never rises with the floor, even when time runs out.
    """
    if not floors:
        return []
    _offer(phase_one, known, floors[0], context)
    if not phase_one.rows.is_linear:
        return _best_ratios(phase_one, floors, known, context, advance, keep_proving)
    answers = []
    for each in floors:
        answers.append(_best_linear(phase_one.rows, each, known, context))
        known = answers[-1].values
        advance()
    return answers


def _offer(phase_one: FirstPhase, values: Floats, floors: Floats, context: Context) -> None:
    def make() -> Result:
        found = rated(phase_one.rows, values, floors, Status.FEASIBLE)
        plan = rated_plan(phase_one, found, Status.FEASIBLE, floor=float(floors.min()))
        message = f"The mean satisfaction is {share(found.mean)}, which is not proven best."
        return Result(Status.FEASIBLE, message, [plan], 0, phase_one.details)

    context.best_so_far(make)


def _best_linear(rows: SoftRows, floors: Floats, known: Floats, context: Context) -> Rated:
    count = len(rows.names)
    fallback = rated(rows, known, floors, Status.FEASIBLE)

    def solve(lower: Floats) -> Found:
        # The columns are the satisfactions themselves, so that floors change only their bounds.
        program = rows.with_own_rises(rows.each(0.0), rows.room)
        program = replace(program, lower=np.concatenate([rows.base.lower, lower]))
        gains = np.vstack([program.cost, np.pad(rows.gains, ((0, 0), (0, count)))])
        start = np.concatenate([known, fallback.satisfaction])
        return optimise_in_order(program, gains, context, start)

    answer = solve_holding(rows, floors, floors, solve)
    if not answer.status.has_plan:
        return replace(fallback, bound=1.0)
    warn_of_unbounded(rows, [index - 1 for index in answer.unbounded], context)
    found, proven = rated(rows, answer.values, floors, answer.status), answer.status.is_settled
    if fallback.mean > found.mean + LEVEL_RESOLUTION * proven:
        found = replace(fallback, status=answer.status)
    if answer.bound is not None:
        return replace(found, bound=min(answer.bound / rows.level_cost / count, 1.0))
    # A solver that states no bound has still stopped within the gap that it was allowed.
    allowed = context.mip_gap * rows.base.has_integers
    return replace(found, bound=min(found.mean * (1 + allowed), 1.0) if proven else 1.0)


def _best_ratios(
    phase_one: FirstPhase,
    floors: Sequence[Floats],
    known: Floats,
    context: Context,
    advance: Callable[[], None],
    keep_proving: bool,
) -> list[Rated]:
    """Good plans for all floors come first. The time that is left goes to proving them."""
    plans, clock = [], context.deadline
    spent = clock.remaining
    for index, each in enumerate(floors):
        seconds = clock.remaining / (len(floors) - index + 1)
        plans.append(improve(phase_one.rows_over(each), each, known, context, seconds))
        known = plans[-1].values
    spent -= clock.remaining
    _offer(phase_one, plans[0].values, floors[0], context)
    bounds = []
    for index, each in enumerate(floors):
        if index and plans[index - 1].mean > plans[index].mean:
            plans[index] = plans[index - 1]
        seconds = clock.remaining / (len(floors) - index)
        # A better plan must still be cleaned and finished by linear programs.
        seconds -= min(seconds / 3, 0.1 * seconds + spent / len(floors))
        rows = phase_one.rows_over(each)
        plans[index], bound = search_globally(
            rows, each, plans[index], context, seconds, keep_proving
        )
        bounds.append(bound)
        advance()
    # What bounds a lower floor bounds every higher one.
    tightest = np.minimum.accumulate(bounds[::-1])[::-1].tolist()
    allowed = max(MEAN_GAP, context.mip_gap)
    return [
        replace(plan if bound - plan.mean <= allowed else plan.unproven, bound=bound)
        for plan, bound in zip(plans, tightest, strict=True)
    ]
