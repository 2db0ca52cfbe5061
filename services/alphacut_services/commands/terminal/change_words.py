"""Changes to a model in words, such as `constraints.oven.rhs=90` or `cells.Plan!B4=120`."""

import re
from typing import Any

from alphacut_schemas.api.change_fields import CHANGE_FIELDS
from alphacut_services.commands.terminal.option_words import read_json

_FIELDS = {**CHANGE_FIELDS, "parameters": (), "cells": ()}
_ADVICE = (
    "Write such as constraints.oven.rhs=90, variables.cakes.upper=10, "
    "objectives.cost.coefficients.oats=21, parameters.price=520 or cells.B4=120."
)


def read_change(text: str) -> dict[str, Any]:
    """Raises `ValueError`, with advice. A name may hold dots and spaces."""
    if text.lstrip().startswith("{"):
        return dict(read_json(text))
    found = re.fullmatch(r"\s*(\w+)\.(.+?)\s*=\s*([<>]?=|[^=]+?)\s*", text, re.DOTALL)
    if not found or found[1] not in _FIELDS:
        raise ValueError(_ADVICE)
    part, rest, written = found.groups()
    name, _, field = rest.rpartition(".")
    path = [name, field] if field in _FIELDS[part] and name else [rest]
    if _FIELDS[part] and ".coefficients." in rest:
        row, _, variable = rest.partition(".coefficients.")
        path = [row, "coefficients", variable]
    try:
        value = read_json(written)
    except ValueError:
        value = written
    if _FIELDS[part] and len(path) == 1 and not (value is None or isinstance(value, dict)):
        raise ValueError(_ADVICE)
    for step in reversed(path):
        value = {step: value}
    return {part: value}


def joined(first: Any, second: Any) -> Any:
    """As a merge patch would join them, except that a null stays: it removes a thing later."""
    if not (isinstance(first, dict) and isinstance(second, dict)):
        return second
    return first | {key: joined(first.get(key), value) for key, value in second.items()}
