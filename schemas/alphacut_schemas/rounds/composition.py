"""Joins two sets of changes into one, so that a round records a single patch."""

from copy import deepcopy
from typing import Any

import numpy as np

from alphacut.model.problem import Problem
from alphacut_schemas.rounds.changes import PARTS, ROW_PARTS, Changes

_DEFAULTS: dict[str, dict[str, Any]] = {
    "variables": {"lower": 0, "upper": None, "type": "continuous"},
    "objectives": {"constant": 0},
    "constraints": {"tolerance": 0},
}


def composed(
    stored: Problem, first: Changes | None, second: Changes | None
) -> dict[str, Any] | None:
    """The patch to `stored` that has the effect of `first` and then `second`. Both are checked."""
    if not first or not second:
        return dict(first or second or {}) or None
    whole = {part: deepcopy(first.get(part, {})) for part in (*PARTS, "parameters", "cells")}
    for part in PARTS:
        for name, edit in second.get(part, {}).items():
            if edit is None:
                _remove(stored, whole, part, name)
                continue
            if whole[part].get(name, {}) is None:
                _begin_afresh(stored, whole, part, name)
            own = whole[part].setdefault(name, {})
            coefficients = own.get("coefficients", {}) | edit.get("coefficients", {})
            own |= edit | ({"coefficients": coefficients} if coefficients else {})
    for part in ("parameters", "cells"):
        # The last to be set comes last, since two addresses can mean one cell.
        later = second.get(part, {})
        whole[part] = {name: one for name, one in whole[part].items() if name not in later} | later
    return {part: edits for part, edits in whole.items() if edits} or None


def _remove(stored: Problem, whole: dict[str, Any], part: str, name: str) -> None:
    whole[part][name] = None
    if name not in getattr(stored, part).names:
        del whole[part][name]
    if part == "variables":
        for row in (edit for rows in ROW_PARTS for edit in whole[rows].values() if edit):
            row.get("coefficients", {}).pop(name, None)


def _begin_afresh(stored: Problem, whole: dict[str, Any], part: str, name: str) -> None:
    """What was removed and comes back must keep nothing of the stored one."""
    whole[part][name] = dict(_DEFAULTS[part])
    variables = stored.variables
    if part != "variables":
        rows = getattr(stored, part)
        columns, _ = rows.coefficients.row(rows.names.index(name))
        whole[part][name]["coefficients"] = {variables.names[at]: None for at in columns}
        return
    for row_part in ROW_PARTS:
        rows = getattr(stored, row_part)
        for at in np.flatnonzero(rows.coefficients.columns == variables.index[name]):
            edit = whole[row_part].setdefault(rows.names[rows.coefficients.rows[at]], {})
            if edit is not None:
                edit.setdefault("coefficients", {})[name] = None
