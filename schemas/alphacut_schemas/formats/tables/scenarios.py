"""A table of scenarios: one line for each, and one column for each number that changes.

A heading is a row (for its right-hand side), a parameter, a workbook's cell, or `NAME.FIELD`: a
row's `rhs`, `sense` or `tolerance`, a variable's `lower` or `upper`, or a coefficient's variable.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from alphacut.core.errors import Fault, Path
from alphacut.model.names import no_such_name
from alphacut.model.problem import Problem
from alphacut_schemas.api.batches import MAX_SCENARIOS
from alphacut_schemas.api.change_fields import CHANGE_FIELDS
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.faults import excerpt, file_error
from alphacut_schemas.formats.tables.cell_numbers import CellError, NumberReader, UndecidedError
from alphacut_schemas.formats.tables.grid import Cell, Unusable, cell_name, name_in, word_in
from alphacut_schemas.formats.tables.layout import cell_error
from alphacut_schemas.formats.tables.plain_sheet import read_plain_sheet

_ADDRESS = re.compile(r"(?:.+!)?\$?[A-Za-z]{1,3}\$?[0-9]+")
_TEXTS = ("name", "method", "sense", "type")


@dataclass(frozen=True)
class ScenarioTable:
    scenarios: list[dict[str, Any]]
    lines: list[int]
    columns: dict[int, Path]

    def located(self, fault: Fault) -> Fault:
        """A fault of the JSON form, at the cell it came from."""
        if fault.path[:1] != ("scenarios",) or len(fault.path) < 2:
            return fault
        line, rest = self.lines[int(fault.path[1])], fault.path[2:]
        alike = (at for at, path in self.columns.items() if path[: len(rest)] == rest[: len(path)])
        return replace(fault, path=(), line=line, cell=cell_name(line, next(alike, 0)))


def read_scenarios(content: bytes, problem: Problem, limits: Limits) -> ScenarioTable:
    rows, origin = read_plain_sheet(content, limits, MAX_SCENARIOS + 2)
    if len(rows) < 2:
        raise file_error("The table needs a line of headings, and a line for each scenario.", 1)
    (top, headings), body = rows[0], rows[1:]
    columns: dict[int, Path] = {}
    for at, cell in enumerate(headings):
        if path := _column(top, at, cell, problem):
            if path in columns.values():
                raise cell_error(top, at, "An earlier column sets the same number.")
            columns[at] = path
    numbers = NumberReader(origin)
    filled = [
        (index, line, at, cell)
        for index, (line, cells) in enumerate(body)
        for at, cell in enumerate(cells)
        if word_in(cell) or not isinstance(cell, str)
    ]
    scenarios: list[dict[str, Any]] = [{} for _ in body]
    # The first pass shows which mark is the decimal one.
    for _ in range(2):
        for index, line, at, cell in filled:
            if at not in columns:
                raise cell_error(line, at, "This cell is in a column with no heading.")
            try:
                _put(scenarios[index], columns[at], _value(cell, columns[at], numbers))
            except UndecidedError:
                continue
            except CellError as error:
                raise cell_error(line, at, str(error)) from None
        numbers.settle()
    return ScenarioTable(scenarios, [line for line, _ in body], columns)


def _column(line: int, at: int, cell: Cell, problem: Problem) -> Path | None:
    if isinstance(cell, Unusable):
        raise cell_error(line, at, cell.reason)
    heading = name_in(cell)
    meanings = [("changes", *path) for path in _meanings(heading, problem)]
    if not at and (not meanings or word_in(cell) in ("name", "scenario")):
        return ("name",) if word_in(cell) != "method" else ("method",)
    if len(meanings) > 1:
        raise cell_error(line, at, f"{excerpt(heading)} can mean two numbers. Send JSON instead.")
    if meanings or not heading:
        return meanings[0] if meanings else None
    if word_in(cell) in ("name", "method"):
        return (word_in(cell),)
    known = [*problem.constraints.names, *problem.parameters.names]
    advice = "A heading is a row, a parameter, a cell, or such as 'cakes.upper' or 'cost.oats'."
    raise cell_error(line, at, f"{no_such_name(heading, 'row or parameter', known)} {advice}")


def _meanings(heading: str, problem: Problem) -> Iterator[Path]:
    if heading in problem.parameters.index:
        yield "parameters", heading
    elif heading in problem.constraints.names:
        yield "constraints", heading, "rhs"
    elif problem.workbook and _ADDRESS.fullmatch(heading):
        yield "cells", heading
    else:
        for mark in re.finditer(r"\s*[.:/]\s*", heading):
            name, field = heading[: mark.start()], heading[mark.end() :]
            for part, own in CHANGE_FIELDS.items():
                if name not in getattr(problem, part).names:
                    continue
                if field in own:
                    yield part, name, field
                elif part != "variables" and field in problem.variables.index:
                    yield part, name, "coefficients", field


def _value(cell: Cell, path: Path, numbers: NumberReader) -> Any:
    if isinstance(cell, Unusable):
        raise CellError(cell.reason)
    if path[-1] in _TEXTS and len(path) in (1, 4):
        return name_in(cell)
    if not isinstance(cell, str):
        return float(cell)
    if path[-1] in ("lower", "upper") and word_in(cell).lstrip("+-") == "inf":
        return None
    value = numbers.read(cell)
    if numbers.doubt:
        raise CellError(f"{excerpt(cell)} can be read in two ways. Write it without grouping.")
    return value


def _put(document: dict[Any, Any], path: Path, value: Any) -> None:
    for step in path[:-1]:
        document = document.setdefault(step, {})
    document[path[-1]] = value
