"""A diagnosis's repair, as changes that can be taken."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.errors import InvalidInputError
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, FEASIBILITY
from alphacut.model.problem import Problem, Sense
from alphacut_schemas.api.problem_writing import spell_limits
from alphacut_schemas.rounds.changes import Changes
from alphacut_schemas.rounds.composition import composed
from alphacut_schemas.rounds.preparation import before_rules, prepared

_DIGITS = 6


def repair_changes(
    stored: Problem, changes: Changes | None, rules: list[Any] | None, repair: Mapping[str, float]
) -> dict[str, Any] | None:
    """`repair` says how far each limit must move once the rules are applied.

    A rule's spread is a share of the limit, so one end of it moves less than the limit does. The
    change is made so large that every end moves far enough.
    """
    written = before_rules(stored, changes, rules)[0]
    index = {name: at for at, name in enumerate(written.constraints.names)}
    rows, needed = [index[name] for name in repair], np.array(list(repair.values()))
    limits = spell_limits(written, rows)
    is_inequality = written.constraints.senses[rows] != Sense.EQUAL

    def moved_by(steps: Floats, rounded: bool = False) -> dict[str, Any]:
        can_round = (is_inequality & rounded).tolist()
        each = zip(repair, limits, steps.tolist(), can_round, strict=True)
        return {"constraints": {name: {"rhs": _moved(*rest)} for name, *rest in each}}

    def ends(more: Changes | None) -> Floats:
        applied = prepared(stored, composed(stored, changes, more), rules)[0].constraints
        corners, tolerances = applied.rhs.corners[rows].T, applied.tolerances[rows]
        return np.vstack([corners - tolerances, corners + tolerances])

    try:
        least = ((ends(moved_by(needed)) - ends(None)) / needed).min(axis=0)
    except InvalidInputError:
        return None
    falls_short = (least > 0) & (least < 1 - FEASIBILITY)
    return moved_by(np.where(falls_short, needed / np.where(falls_short, least, 1.0), needed), True)


def _moved(number: Any, step: float, can_round: bool) -> Any:
    """A number in any of its JSON spellings."""
    if isinstance(number, list):
        return [_moved(corner, step, can_round) for corner in number]
    if isinstance(number, dict) and "cuts" in number:
        return {"cuts": [[level, low + step, high + step] for level, low, high in number["cuts"]]}
    if isinstance(number, dict):
        return number | {"constant": _moved(number.get("constant", 0.0), step, can_round)}
    if not can_round:
        return number + step
    # A readable figure, rounded away from the conflict.
    places = _DIGITS - 1 - math.floor(math.log10(abs(step)))
    scaled, noise = (number + step) * 10.0**places, ACCUMULATED_ROUNDING * 10**_DIGITS
    whole = math.ceil(scaled - noise) if step > 0 else math.floor(scaled + noise)
    return round(whole / 10.0**places, places)
