"""What knowing a number, or all of a rule's numbers, would save.

Dual values pick the likely ones, and the search then goes on with each of those held exact.
"""

from typing import Any

import numpy as np

from alphacut.core.arrays import Floats, Ints
from alphacut.core.tolerances import TINY
from alphacut.methods.reliable.master import Point
from alphacut.methods.reliable.search import Search
from alphacut.methods.reliable.whole_search import WholeSearch
from alphacut.model.fuzzy import NO_RULE
from alphacut.simulation.sources import Sources

_NUMBERS, _RULES = 5, 4
_STEPS_FOR_NUMBER, _STEPS_FOR_RULE = 6, 12
# A saving under this share of the price is within the search's own error.
_LEAST_SHARE = 0.005


def drivers(search: Search | WholeSearch, point: Point, budget: float) -> list[dict[str, Any]]:
    """The largest `saving` comes first. Those that time does not allow are left out."""
    continuous = search.relaxed if isinstance(search, WholeSearch) else search
    sources, price = search.master.chances.exposure.sources, point.cost - continuous.floor
    if price <= 0:
        return []
    found = []
    for about, known, steps in _candidates(sources, _estimates(continuous, point)):
        better = search.knowing(known, point.values).cheapest(budget, steps)
        if not continuous.time.remaining:
            break
        if better and (saving := min(point.cost - better.cost, price)) > _LEAST_SHARE * price:
            found.append(about | {"saving": saving, "saving_share": saving / price})
    return sorted(found, key=lambda driver: -driver["saving"])


def _estimates(search: Search, point: Point) -> Floats:
    """By source: each row's cost of its margin, times the part of it that the source explains."""
    chances = search.master.chances
    terms = chances.drawn
    variances = (terms.weights(point.values) * chances.shapes.deviations[terms.sources]) ** 2
    shares = variances / np.maximum(terms.by_row(variances), TINY)[terms.rows]
    margins = np.maximum(-chances.mean_excess(point.values), point.tails.deviations)
    margins[len(point.risks) :] = point.tails.deviations[len(point.risks) :]
    worth = search.worth or (point.cost - search.floor)
    by_row = search.prices * margins
    by_row[: len(point.risks)] += worth * point.risks
    explained = 1 - np.sqrt(np.maximum(1 - shares, 0.0))
    return np.bincount(terms.sources, by_row[terms.rows] * explained, len(chances.known)).astype(
        float
    )


def _candidates(sources: Sources, estimates: Floats) -> list[tuple[dict[str, Any], Ints, int]]:
    ruled = sources.rules != NO_RULE
    by_rule = np.bincount(sources.rules[ruled], estimates[ruled]).astype(np.float64)
    found: list[tuple[dict[str, Any], Ints, int]] = []
    for source in _largest(estimates, _NUMBERS):
        place = sources.place(source)
        found.append(({"name": _name(place), **place}, np.array([source]), _STEPS_FOR_NUMBER))
    for rule in _largest(by_rule, _RULES):
        about = {
            "name": f"rule {rule + 1} (on {sources.target(rule)})",
            "kind": "rule",
            "rule": rule,
        }
        found.append((about, np.flatnonzero(sources.rules == rule), _STEPS_FOR_RULE))
    return found


def _largest(estimates: Floats, count: int) -> list[int]:
    return [int(at) for at in np.argsort(-estimates, kind="stable")[:count] if estimates[at] > 0]


def _name(place: dict[str, Any]) -> str:
    if place["kind"] == "coefficient":
        return f"{place['variable']} in {place['row']}"
    return str(place.get("parameter") or place["row"])
