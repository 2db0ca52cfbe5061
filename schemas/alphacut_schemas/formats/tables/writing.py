"""Writes a problem as a table that reads back the same."""

from collections.abc import Iterator
from itertools import islice
from math import inf
from typing import Any, Literal

import numpy as np
import orjson

from alphacut.core.errors import InvalidInputError
from alphacut.model.fuzzy import FuzzyMatrix
from alphacut.model.problem import Problem
from alphacut_schemas.api.fuzzy_numbers import spell_numbers
from alphacut_schemas.common.assembly import SENSE_SIGNS, type_names
from alphacut_schemas.formats.common.xlsx_archive import MAX_WORKBOOK_CELLS
from alphacut_schemas.formats.tables.csv_sheet import csv_bytes
from alphacut_schemas.formats.tables.grid import (
    HEADINGS,
    MAX_CELLS,
    SHEET_COLUMNS,
    SHEET_ROWS,
    protected,
)
from alphacut_schemas.formats.tables.xlsx_writing import Sheet, Value, xlsx_bytes

TableFormat = Literal["csv", "xlsx"]

_LONGEST_CELL = 32_767


def write_table(problem: Problem, file_format: TableFormat) -> bytes:
    """`problem` has its rules applied. Raises `InvalidInputError` if it does not fit a sheet."""
    _check_fit(problem, file_format)
    if file_format == "csv":
        return csv_bytes(_rows(problem, typed=False))
    rows = problem.objectives.names + problem.constraints.names
    widths = [min(max(map(len, rows)) + 4, 50), *[16] * min(len(problem.variables) + 3, 200)]
    if any(
        len(str(_cell({"cuts": cuts.tolist()}))) > _LONGEST_CELL
        for numbers in (
            problem.objectives.coefficients.entries,
            problem.constraints.coefficients.entries,
            problem.constraints.rhs,
        )
        for cuts in numbers.curves.values()
    ):
        raise _unfit("A fuzzy number has more cuts than a workbook's cell can hold", "CSV or JSON")
    return xlsx_bytes([Sheet("Model", _rows(problem, typed=True), widths)])


def _unfit(cause: str, instead: str = "JSON") -> InvalidInputError:
    return InvalidInputError.at(("format",), f"{cause}. Ask for {instead} instead.")


def _check_fit(problem: Problem, file_format: TableFormat) -> None:
    objectives, constraints = problem.objectives, problem.constraints
    width, height = len(problem.variables) + 4, len(objectives) + len(constraints) + 4
    if width > SHEET_COLUMNS or height > SHEET_ROWS or width * height > MAX_CELLS:
        raise _unfit(
            f"The problem does not fit a sheet: it takes {height:,} rows and {width:,} columns, "
            f"and the limits are {SHEET_ROWS:,} rows, {SHEET_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells",
            "format=long or JSON",
        )
    filled = len(objectives.coefficients.entries) + len(constraints.coefficients.entries)
    if file_format == "xlsx" and filled + 4 * (width + height) > MAX_WORKBOOK_CELLS:
        cause = f"The problem does not fit a sheet of {MAX_WORKBOOK_CELLS:,} filled cells"
        raise _unfit(cause, "CSV or JSON")


def _plain(number: float) -> float:
    """A whole number is written without its `.0`."""
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _cell(spelled: Any) -> Value:
    if isinstance(spelled, float):
        return _plain(spelled)
    if isinstance(spelled, list):
        return f"({', '.join(str(_plain(corner)) for corner in spelled)})"
    return orjson.dumps(spelled).decode()


def _dense_rows(matrix: FuzzyMatrix) -> Iterator[list[Value]]:
    spelled, columns = spell_numbers(matrix.entries), matrix.columns.tolist()
    for start, stop in zip(matrix.row_starts[:-1], matrix.row_starts[1:], strict=True):
        row: list[Value] = [None] * matrix.width
        for column, number in zip(columns[start:stop], spelled[start:stop], strict=True):
            row[column] = _cell(number)
        yield row


def _rows(problem: Problem, typed: bool) -> Iterator[list[Value]]:
    variables, objectives, constraints = problem.variables, problem.objectives, problem.constraints
    names = (protected(name, typed=typed, heading=True) for name in variables.names)
    yield ["name", *names, *HEADINGS]
    for at, cells in enumerate(_dense_rows(objectives.coefficients)):
        sense, constant = "max" if objectives.maximise[at] else "min", objectives.constants[at]
        name = protected(objectives.names[at], typed=typed)
        yield [name, *cells, sense, _plain(float(constant)) or None, None]
    right_sides, tolerances = spell_numbers(constraints.rhs), constraints.tolerances.tolist()
    for at, cells in enumerate(_dense_rows(constraints.coefficients)):
        name, sense = (
            protected(constraints.names[at], typed=typed),
            SENSE_SIGNS[constraints.senses[at]],
        )
        yield [name, *cells, sense, _cell(right_sides[at]), _plain(tolerances[at]) or None]
    described: dict[str, list[Value]] = {
        "lower": [
            "-inf" if low == -inf else _plain(low) or None for low in variables.lower.tolist()
        ],
        "upper": [None if high == inf else _plain(high) for high in variables.upper.tolist()],
        "type": [None if kind == "continuous" else kind for kind in type_names(variables)],
    }
    for label, cells in described.items():
        if any(cell is not None for cell in cells):
            yield [label, *cells, None, None, None]


def write_long_table(problem: Problem) -> bytes:
    """CSV with a line for each number, so it takes a model of any size. Rules are applied."""
    return csv_bytes(_long_rows(problem))


def _long_rows(problem: Problem) -> Iterator[list[Value]]:
    variables, objectives, rows = problem.variables, problem.objectives, problem.constraints
    names = [protected(name, typed=False, heading=True) for name in variables.names]

    def line(row: str, variable: str, number: Any) -> list[Value]:
        if isinstance(number, list) and len(number) == 3:
            return [row, variable, *(_plain(number[at]) for at in (1, 0, 2))]
        return [row, variable, number if isinstance(number, str) else _cell(number), None, None]

    yield ["row", "variable", "value", "low", "high"]
    bounds = zip(variables.lower.tolist(), variables.upper.tolist(), strict=True)
    for name, (low, high), kind in zip(names, bounds, type_names(variables), strict=True):
        # Every variable is listed here, which keeps their order.
        yield line("lower", name, "-inf" if low == -inf else low)
        yield from [line("upper", name, high)] * (high < inf)
        yield from [line("type", name, kind)] * (kind != "continuous")
    senses = ["max" if one else "min" for one in objectives.maximise]
    senses += [SENSE_SIGNS[sense] for sense in rows.senses.tolist()]
    ends = iter(
        zip(senses, [*objectives.constants.tolist(), *spell_numbers(rows.rhs)], strict=True)
    )
    tolerances = iter([0.0] * len(objectives) + rows.tolerances.tolist())
    for part in (objectives, rows):
        matrix = part.coefficients
        entries = zip(matrix.columns.tolist(), spell_numbers(matrix.entries), strict=True)
        for name, count in zip(part.names, np.diff(matrix.row_starts).tolist(), strict=True):
            row, (sense, rhs) = protected(name, typed=False, heading=True), next(ends)
            yield from (line(row, names[at], number) for at, number in islice(entries, count))
            yield from (line(row, "sense", sense), line(row, "rhs", rhs))
            if tolerance := next(tolerances):
                yield line(row, "tolerance", tolerance)
