"""Searches between the levels of a sweep, in thousandths."""

import math
from collections.abc import Callable, Mapping

from alphacut.core.status import Status
from alphacut.core.tolerances import INTEGRALITY, LEVEL_NOISE

_STEPS = 1000
_GOLDEN = (3 - math.sqrt(5)) / 2


def best_level(degrees: Mapping[float, float]) -> float:
    """A tie goes to the higher level."""
    highest = max(degrees.values())
    return max(level for level, degree in degrees.items() if degree >= highest - LEVEL_NOISE)


def highest_feasible_level(
    known: Mapping[float, Status], status_at: Callable[[float], Status]
) -> float | None:
    """By bisection. None if even level 0 is infeasible, or time runs out before any is not."""
    with_plans = (Status.OPTIMAL, Status.FEASIBLE, Status.UNBOUNDED)
    found = max((level for level, status in known.items() if status in with_plans), default=None)
    barred = [level for level, status in known.items() if status is Status.INFEASIBLE]
    low = -1 if found is None else _step_at_or_below(found)
    high = _step_at_or_above(min(barred)) if barred else _STEPS + 1
    while high - low > 1:
        # An end that is still open is tried first, since it often settles the matter.
        step = _STEPS if high > _STEPS else 0 if low < 0 else (low + high) // 2
        status = status_at(step / _STEPS)
        if status in (Status.TIME_LIMIT, Status.SOLVER_FAILED):
            break
        if status is Status.INFEASIBLE:
            high = step
        else:
            low, found = step, step / _STEPS
    return found


def best_balanced_level(
    degrees: Mapping[float, float], degree_at: Callable[[float], float]
) -> float:
    """A golden-section search between the best level's neighbours. It never ends on a worse one."""
    best = best_level(degrees)
    degree = degrees[best]
    low = max((level for level in degrees if level < best), default=best)
    high = min((level for level in degrees if level > best), default=best)
    while True:
        above = range(_step_at_or_below(best) + 1, _step_at_or_above(high))
        below = range(_step_at_or_above(best) - 1, _step_at_or_below(low), -1)
        untried = max(above, below, key=len)
        if not untried:
            return best
        level = untried[int(_GOLDEN * len(untried))] / _STEPS
        tried = {best: degree, level: degree_at(level)}
        winner = best_level(tried)
        loser = level if winner == best else best
        low, high = (loser, high) if loser < winner else (low, loser)
        best, degree = winner, tried[winner]


def _step_at_or_below(level: float) -> int:
    return math.floor(level * _STEPS + INTEGRALITY)


def _step_at_or_above(level: float) -> int:
    return math.ceil(level * _STEPS - INTEGRALITY)
