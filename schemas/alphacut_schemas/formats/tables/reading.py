"""Reads a problem from a table with one column per variable.

The cells become the problem's JSON form, so that tables and JSON pass the same checks.
"""

import re
from dataclasses import replace
from math import inf
from typing import Any

from alphacut.core.errors import Fault, InvalidInputError
from alphacut.core.status import Notice
from alphacut.model.problem import Problem
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.common.fields import MAX_FAULTS
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.faults import excerpt
from alphacut_schemas.formats.tables.cell_numbers import (
    SPLIT_NUMBER,
    CellError,
    NumberReader,
    Origin,
    UndecidedError,
)
from alphacut_schemas.formats.tables.grid import (
    Cell,
    Percentage,
    Rows,
    Unusable,
    cell_name,
    word_in,
)
from alphacut_schemas.formats.tables.layout import (
    TYPES,
    VARIABLE_ROWS,
    Layout,
    Remarks,
    TableRow,
    cell_error,
)

_INFINITY = re.compile(r"'?([+\-−]?)\s*(?:inf|infinity|∞)")
_SPELLINGS_REMEMBERED = 100_000


def read_table(rows: Rows, origin: Origin, limits: Limits) -> tuple[Problem, list[Notice]]:
    remarks = Remarks()
    table = _Table(Layout(rows, limits, remarks), NumberReader(origin), remarks)
    document = table.document()
    try:
        return load_problem(document, limits), remarks.notices()
    except InvalidInputError as error:
        raise InvalidInputError(map(table.located, error.faults)) from None


def _is_percentage(cell: Cell) -> bool:
    return isinstance(cell, Percentage) or word_in(cell).rstrip(")] ").endswith("%")


class _Table:
    def __init__(self, layout: Layout, numbers: NumberReader, remarks: Remarks) -> None:
        self._layout, self._numbers, self._remarks = layout, numbers, remarks
        self._faults: list[Fault] = []
        self._known: dict[str, Any] = {}
        self._parts = {
            "objectives": [row for row in layout.rows if row.kind in ("min", "max")],
            "constraints": [row for row in layout.rows if row.kind in ("<=", ">=", "=")],
        }
        self._variable_rows: dict[str, TableRow] = {}
        for row in layout.rows:
            if (
                row.kind in VARIABLE_ROWS
                and self._variable_rows.setdefault(row.kind, row) is not row
            ):
                first = self._variable_rows[row.kind].number
                self._fault(row, layout.name_column, f"Row {first} is already '{row.kind}'.")

    def document(self) -> dict[str, Any]:
        layout = self._layout
        values = self._read_cells()
        if self._faults:
            raise InvalidInputError(sorted(self._faults, key=lambda fault: fault.line or 0))
        if not self._parts["objectives"]:
            detail = "The table has no objective. Add a row whose sense is min or max."
            raise cell_error(layout.header.number, layout.columns["sense"], detail)
        described = {kind: values[row.number] for kind, row in self._variable_rows.items()}
        variables = [
            {"name": name} | {kind: row[at] for kind, row in described.items() if at in row}
            for at, name in layout.variables.items()
        ]
        rows = {
            part: [self._item(row, values[row.number]) for row in rows]
            for part, rows in self._parts.items()
        }
        return {"variables": variables, **rows}

    def located(self, fault: Fault) -> Fault:
        """A fault of the JSON form, at the cell it came from."""
        layout = self._layout
        part, position, field = fault.path[0], int(fault.path[1]), str(fault.path[2])
        if part == "variables":
            column = list(layout.variables)[position]
            row = self._variable_rows.get(field, layout.header)
        else:
            row = self._parts[str(part)][position]
            column = layout.columns.get("rhs" if field == "constant" else field, layout.name_column)
            if field == "coefficients":
                column = next(at for at, name in layout.variables.items() if name == fault.path[3])
        return replace(fault, path=(), line=row.number, cell=cell_name(row.number, column))

    def _item(self, row: TableRow, values: dict[int, Any]) -> dict[str, Any]:
        variables, columns = self._layout.variables, self._layout.columns
        coefficients = {
            variables[at]: one for at, one in values.items() if one != 0 and at in variables
        }
        item = {"name": row.name, "sense": row.kind, "coefficients": coefficients}
        if row.kind in ("min", "max"):
            if values.get(columns["rhs"]) and len(self._parts["objectives"]) > 1:
                lead = (
                    "A row whose sense is min or max is an objective, and its rhs is added to it. "
                    "For a limit, write <= or >=."
                )
                shown = excerpt(row.name)
                self._remarks.add("objective_with_rhs", lead, row.number, columns["sense"], shown)
            return item | {"constant": values.get(columns["rhs"], 0)}
        tolerance = values.get(columns.get("tolerance", -1), 0)
        return item | {"rhs": values[columns["rhs"]], "tolerance": tolerance}

    def _fault(self, row: TableRow, column: int, detail: str) -> None:
        self._faults.append(Fault((), detail, row.number, cell_name(row.number, column)))
        if len(self._faults) == MAX_FAULTS:
            raise InvalidInputError(self._faults)

    def _read_cells(self) -> dict[int, dict[int, Any]]:
        """Every value, by row and column."""
        layout, known = self._layout, self._known
        values: dict[int, dict[int, Any]] = {}
        undecided = []
        for row in layout.rows:
            row.cells.pop(layout.columns["sense"], None)
            self._check_percentages(row)
            self._check_split_limit(row)
            if row.kind in ("<=", ">=", "=") and layout.columns["rhs"] not in row.cells:
                detail = (
                    f"The right-hand side of {excerpt(row.name)} is missing. Write 0 if it is 0."
                )
                self._fault(row, layout.columns["rhs"], detail)
            found = values[row.number] = {}
            takes_numbers = row.kind not in VARIABLE_ROWS
            for column, cell in row.cells.items():
                if takes_numbers and cell in known and column in layout.variables:
                    found[column] = known[cell]
                    continue
                try:
                    found[column] = self._read(row, column)
                except UndecidedError:
                    undecided.append((row, column))
        self._numbers.settle()
        for row, column in undecided:
            values[row.number][column] = self._read(row, column)
        return values

    def _check_percentages(self, row: TableRow) -> None:
        columns = self._layout.columns
        tolerance = row.cells.get(columns.get("tolerance", -1), "")
        if _is_percentage(tolerance) and not _is_percentage(row.cells.get(columns["rhs"], "")):
            detail = (
                "A tolerance is in the row's own units, and a percentage may mean a share of the "
                "right-hand side. Write the amount, or use a rule on 'tolerance'."
            )
            self._fault(row, columns["tolerance"], detail)

    def _check_split_limit(self, row: TableRow) -> None:
        """Unquoted, `1,200` is two cells."""
        column = self._layout.columns["rhs"]
        limit, after = (word_in(row.cells.get(at, "")) for at in (column, column + 1))
        may_be_split = self._numbers.origin == "commas" and SPLIT_NUMBER.fullmatch(
            f"{limit},{after}"
        )
        if may_be_split and (after.startswith("0") or float(after) > abs(float(limit))):
            doubt = f"'{limit},{after}' was read as two cells"
            self._remarks.doubt(row.number, column, doubt)

    def _read(self, row: TableRow, column: int) -> Any:
        try:
            return self._value(row, column, row.cells[column])
        except CellError as error:
            self._fault(row, column, str(error))
            return None

    def _value(self, row: TableRow, column: int, cell: Cell) -> Any:
        if isinstance(cell, Unusable):
            raise CellError(cell.reason)
        of_variable = column in self._layout.variables
        if row.kind in VARIABLE_ROWS:
            if not of_variable:
                raise CellError(f"The row '{row.kind}' describes variables. Leave this cell empty.")
            return _type(cell) if row.kind == "type" else self._bound(row, column, cell)
        value = self._number(row, column, cell)
        is_objective = row.kind in ("min", "max")
        if of_variable or (column == self._layout.columns["rhs"] and not is_objective):
            return value
        if is_objective and column != self._layout.columns["rhs"] and value:
            raise CellError("An objective has no tolerance. Leave this cell empty.")
        if not isinstance(value, float):
            raise CellError("A tolerance, or an objective's constant, must be a plain number.")
        return value

    def _bound(self, row: TableRow, column: int, cell: str | float) -> float | None:
        if infinite := _INFINITY.fullmatch(word_in(cell)):
            sign = infinite[1].replace("−", "-")
            if sign == ("+" if row.kind == "lower" else "-"):
                raise CellError("No bound is -inf in the row 'lower', and inf in the row 'upper'.")
            return None
        if word_in(cell) in ("-", "–"):
            raise CellError("A dash may mean 0 or no bound. Write 0, -inf or inf.")
        value = self._number(row, column, cell)
        if not isinstance(value, float) or abs(value) == inf:
            raise CellError("A bound must be a plain number, -inf or inf.")
        return value

    def _number(self, row: TableRow, column: int, cell: str | float) -> Any:
        if not isinstance(cell, str):
            return float(cell)
        if cell in self._known:
            return self._known[cell]
        value = self._numbers.read(cell)
        if self._numbers.doubt:
            self._remarks.doubt(row.number, column, self._numbers.doubt)
        elif len(self._known) < _SPELLINGS_REMEMBERED:
            self._known[cell] = value
        return value


def _type(cell: str | float) -> str:
    if word_in(cell) not in TYPES:
        raise CellError(f"{excerpt(str(cell))} is no type. Write continuous, integer or binary.")
    return TYPES[word_in(cell)]
