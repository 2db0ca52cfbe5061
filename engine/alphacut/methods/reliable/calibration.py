"""Checks the search's plans by simulation, and corrects its budget until one holds as asked."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.methods.reliable.master import Point
from alphacut.methods.reliable.search import Search
from alphacut.methods.reliable.whole_search import WholeSearch
from alphacut.simulation.hold_rates import Rates

# A true rate may be 0.005 under the one asked for, which is four of these standard errors.
_STANDARD_ERROR = 0.00125
_LEAST_FAILURES, _LEAST_DRAWS = 60, 20_000
# In standard errors above the rate: the aim, and the range in which a plan is taken as it is.
_AIM, _LOWEST, _HIGHEST = -0.5, -1.5, 2.5
# Among many rows that are each at the rate, some are measured this many errors off by chance.
_CHANCE = 3.0
_TRIES = 6
# One correction moves a risk by this factor at most.
_LARGEST_CORRECTION = 4.0


def draws_for(rate: float) -> int:
    exact_enough = rate * (1 - rate) / _STANDARD_ERROR**2
    return math.ceil(max(exact_enough, _LEAST_FAILURES / (1 - rate), _LEAST_DRAWS))


def standard_error(rate: float, draws: int) -> float:
    return math.sqrt(rate * (1 - rate) / draws)


@dataclass(frozen=True, eq=False)
class Calibrated:
    """`budget` is the one that the search had for this point."""

    point: Point
    budget: float
    holds: bool


def calibrated(
    search: Search | WholeSearch, rate: float, each: bool, measure: Callable[[Floats, int], Rates]
) -> Calibrated:
    """The cheapest plan that is seen to hold, or else the safest. `measure` draws afresh."""
    master, draws = search.master, draws_for(rate) * (2 if each else 1)
    error = standard_error(rate, draws)
    aim = -math.log(rate + (0.0 if each else _AIM * error))
    budget, passed, failed = aim, list[Calibrated](), list[tuple[float, Calibrated]]()
    for number in range(_TRIES):
        within = search.cheapest(budget)
        point = within or search.safest(budget, steps=0)
        tried = [*passed, *(one for _, one in failed)]
        if any(np.array_equal(point.values, one.point.values) for one in tried) and passed:
            break
        rates, total = measure(point.values, draws), master.total(point)
        worst = float(rates.failure_rates.max(initial=0.0))
        measured = 1 - worst if each else rates.hold_rate
        # With fewer draws than planned, a plan must clear the rate by the larger error.
        doubt = 4 * (standard_error(rate, rates.draws) - error)
        holds = measured - doubt >= rate + (-_CHANCE if each else _LOWEST) * error
        if holds:
            passed.append(Calibrated(point, budget, True))
        else:
            failed.append((measured, Calibrated(point, budget, False)))
        is_close = measured <= rate + _HIGHEST * error or not total
        if (holds and is_close) or (within is None and not holds):
            break
        if each:
            if not _correct_rows(search, point, rates, rate) and holds:
                break
        else:
            seen = -math.log(np.clip(measured - doubt, 1 / draws, 1 - 1 / draws))
            factor = float(np.clip(aim / seen, 1 / _LARGEST_CORRECTION, _LARGEST_CORRECTION))
            if holds and total * factor <= budget * (1 + error / aim):
                break
            budget = (total or budget) * factor
        if number == _TRIES - 2 and not passed:
            budget *= 0.8
    if passed:
        return min(passed, key=lambda one: one.point.cost)
    return max(failed, key=lambda one: one[0])[1]


def _correct_rows(search: Search | WholeSearch, point: Point, rates: Rates, rate: float) -> bool:
    """Mend the rows whose measured risk is clearly not the expected one. False if there is none."""
    master = search.master
    pooling, failures = master.pooling, rates.failure_rates[master.chances.rows]
    seen = -np.log1p(-np.minimum(failures, 1 - 1 / rates.draws))
    learnt = pooling.corrections / pooling.sides
    off = np.abs(failures + np.expm1(-point.risks * learnt))
    wrong = (off > (_CHANCE - 1) * standard_error(rate, rates.draws)) & (point.risks > 0)
    ratios = np.divide(seen, point.risks, out=learnt.copy(), where=wrong)
    ratios = np.clip(ratios, learnt / _LARGEST_CORRECTION, learnt * _LARGEST_CORRECTION)
    master.pooling = replace(pooling, corrections=ratios * pooling.sides)
    return bool(wrong.any())
