"""Model (5.2) of Dadashzadeh and Nimse: the highest mean satisfaction, with none under a floor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.methods.satisfaction.holding import Found, solve_holding, warn_of_unbounded
from alphacut.methods.satisfaction.ratios import RATIO_GAP, improve, search_globally
from alphacut.methods.satisfaction.rows import SoftRows
from alphacut.methods.satisfaction.start import Start
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import Ordered, optimise_in_order


@dataclass(frozen=True, eq=False)
class BestMean:
    """No plan over the same floors has a mean above `bound`."""

    found: Found
    bound: float
    proven: bool

    @property
    def gap(self) -> float:
        gap = self.bound - self.found.mean
        return gap if gap > 1e-9 else 0.0


def best_means(
    begun: Start,
    floors: Sequence[Floats],
    known: Floats,
    context: Context,
    advance: Callable[[], None],
) -> list[BestMean]:
    """One answer for each of `floors`, which descend. The plan `known` reaches them all.

    Each plan seeds the next, so the mean never rises with the floor, even when time runs out.
    """
    if not begun.rows.is_linear:
        return _best_ratios(begun, floors, known, context, advance)
    answers = []
    for each in floors:
        answers.append(_best_linear(begun.rows, each, known, context))
        known = answers[-1].found.values
        advance()
    return answers


def _best_linear(rows: SoftRows, floors: Floats, known: Floats, context: Context) -> BestMean:
    count = len(rows.names)
    fallback = Found(known, rows.satisfaction(known, floors), settled=False)

    def solve(lower: Floats) -> Ordered:
        # The columns are the satisfactions themselves, so that floors change only their bounds.
        program = rows.with_own_rises(rows.each(0.0), rows.room)
        program = replace(program, lower=np.concatenate([rows.base.lower, lower]))
        costs = np.vstack([program.cost, np.pad(rows.gains, ((0, 0), (0, count)))])
        start = np.concatenate([known, fallback.satisfaction])
        return optimise_in_order(program, costs, np.full(len(costs), True), context, start)

    answer = solve_holding(rows, floors, floors, solve)
    if not answer.status.has_plan:
        return BestMean(fallback, 1.0, proven=False)
    warn_of_unbounded(rows, [index - 1 for index in answer.unbounded], context)
    settled = answer.status is Status.OPTIMAL
    found = Found(answer.values, rows.satisfaction(answer.values, floors), settled)
    proven, bound = answer.first.status is Status.OPTIMAL, answer.first.bound
    if fallback.mean > found.mean + (1e-6 if proven else 0.0):
        found = replace(fallback, settled=settled)
    if bound is not None:
        return BestMean(found, min(bound / rows.level_cost / count, 1.0), proven)
    if not proven:
        return BestMean(found, 1.0, proven)
    # A solver that states no bound has still stopped within the gap that it was allowed.
    allowed = context.mip_gap * bool(rows.base.integer.any())
    return BestMean(found, min(found.mean * (1 + allowed), 1.0), proven)


def _best_ratios(
    begun: Start,
    floors: Sequence[Floats],
    known: Floats,
    context: Context,
    advance: Callable[[], None],
) -> list[BestMean]:
    """Good plans for all floors come first. The time that is left goes to proving them."""
    plans, clock = [], context.deadline
    spent = clock.remaining
    for index, each in enumerate(floors):
        seconds = clock.remaining / (len(floors) - index + 1)
        plans.append(improve(begun.rows_over(each), each, known, context, seconds))
        known = plans[-1].values
    spent -= clock.remaining
    bounds = []
    for index, each in enumerate(floors):
        if index and plans[index - 1].mean > plans[index].mean:
            plans[index] = plans[index - 1]
        seconds = clock.remaining / (len(floors) - index)
        # A better plan must still be cleaned and finished by linear programs.
        seconds -= min(seconds / 3, 0.1 * seconds + spent / len(floors))
        rows = begun.rows_over(each)
        plans[index], bound = search_globally(rows, each, plans[index], context, seconds)
        bounds.append(bound)
        advance()
    # What bounds a lower floor bounds every higher one.
    tightest = np.minimum.accumulate(bounds[::-1])[::-1].tolist()
    allowed = max(RATIO_GAP, context.mip_gap)
    return [
        BestMean(plan, bound, bound - plan.mean <= allowed)
        for plan, bound in zip(plans, tightest, strict=True)
    ]
