"""JSON values as the cells of a table."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from alphacut.core.wording import figure, listed
from alphacut_services.commands.terminal.screen import Column

_DIGITS = 6
_LISTED = 10


def is_number(value: Any) -> bool:
    return type(value) in (int, float)


def cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return listed([cell(item) for item in value], _LISTED) or "none"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {cell(inner)}" for name, inner in value.items())
    return figure(value) if isinstance(value, float) else str(value)


def column(heading: str, values: Sequence[Any]) -> Column:
    """Numbers share their decimals, so that they line up."""
    numbers = [value for value in values if value is not None]
    if not numbers or not all(map(is_number, numbers)):
        return Column(heading, [cell(value) for value in values])
    decimals = _decimals(numbers)
    cells = ["" if value is None else _fixed(value, decimals) for value in values]
    return Column(heading, cells, numeric=True)


def _decimals(numbers: Sequence[float]) -> int:
    """Enough for six digits of the largest, less those that are 0 in every number."""
    largest = max(map(abs, numbers))
    most = min(max(_DIGITS - 1 - math.floor(math.log10(largest or 1)), 0), _DIGITS)
    return max(len(f"{number:.{most}f}".partition(".")[2].rstrip("0")) for number in numbers)


def _fixed(value: float, decimals: int) -> str:
    """A number far smaller than its neighbours keeps its own digits."""
    if abs(value) >= 1e15 or abs(round(value, decimals) - value) > 1e-3 * abs(value):
        return figure(value)
    return f"{value + 0.0:,.{decimals}f}"
