"""Columns that number a table's rows or add them up, and so are no variables."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from itertools import pairwise
from math import isclose

from alphacut.core.tolerances import FEASIBILITY
from alphacut_schemas.formats.tables.grid import Cell, Summed, Unusable, is_helper_heading

# Fewer rows can add up, or count up, by chance.
_TELLING_ROWS = 3


class Verdict(Enum):
    VARIABLE = auto()
    DOUBTFUL = auto()
    HELPER = auto()


def judge(
    column: int,
    heading: Cell,
    rows: Sequence[Mapping[int, Cell]],
    variables: Sequence[int],
    is_before_names: bool,
) -> Verdict:
    """`rows` are the cells of the objectives and constraints, without their zeros."""
    cells = [row[column] for row in rows if column in row]
    numbers = [_number(cell) for cell in cells]
    is_named = is_helper_heading(heading)
    counts = len(cells) > 1 and all(b == a + 1 for a, b in pairwise(numbers))
    is_formula = bool(cells) and all(isinstance(cell, Summed | Unusable) for cell in cells)
    adds_up = (
        len(variables) > 2
        and bool(cells)
        and all(
            isclose(
                2 * _number(row.get(column, 0.0)),
                sum(_number(row.get(at, 0.0)) for at in variables),
                rel_tol=FEASIBILITY,
            )
            for row in rows
        )
    )
    if (counts and is_before_names) or (is_named and (is_formula or adds_up)):
        return Verdict.HELPER
    if is_named and counts and len(cells) == len(rows) >= _TELLING_ROWS:
        return Verdict.HELPER
    # A variable that stands for a total has 1 or -1 in the rows that define and limit it.
    is_odd = is_named and not (cells and all(abs(number) == 1 for number in numbers))
    is_sum = is_formula or (adds_up and len(rows) >= _TELLING_ROWS)
    return Verdict.DOUBTFUL if is_odd or is_sum or is_before_names else Verdict.VARIABLE


def _number(cell: Cell) -> float:
    try:
        return float(cell.rstrip(".").strip("$€£ ") if isinstance(cell, str) else cell)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return float("nan")
