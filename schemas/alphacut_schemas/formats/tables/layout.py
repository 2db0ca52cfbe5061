"""Finds a table's header, and what each column and each row is for."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, count, repeat
from operator import ne

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut_schemas.common.assembly import check_size
from alphacut_schemas.common.limits import MAX_NAME_LENGTH, Limits
from alphacut_schemas.formats.common.faults import excerpt, file_error
from alphacut_schemas.formats.tables.grid import (
    HEADINGS,
    MAX_TITLE_ROWS,
    NOTE_HEADINGS,
    Cell,
    Rows,
    Unusable,
    cell_name,
    heading_in,
    is_header,
    is_helper_heading,
    name_in,
    trimmed,
    word_in,
)
from alphacut_schemas.formats.tables.helper_columns import Verdict, judge

NO_HEADER = (
    "No header row was found. A table starts with a row such as: name, oats, maize, sense, rhs. "
    "It needs the headings 'sense' and 'rhs', and one column for each variable."
)
VARIABLE_ROWS = ("lower", "upper", "type")
NUMERIC = "0123456789.,;eE+-−±/%$€£()[] \xa0"

_SENSE_SPELLINGS = {
    "<=": "<= =< ≤ ⩽ ≦ <",
    ">=": ">= => ≥ ⩾ ≧ >",
    "=": "= ==",
    "min": "min minimize minimise minimum",
    "max": "max maximize maximise maximum",
}
_SENSES = {one: sense for sense, words in _SENSE_SPELLINGS.items() for one in words.split()}
_TYPE_SPELLINGS = {
    "continuous": "continuous cont real c",
    "integer": "integer int i",
    "binary": "binary bin b",
}
TYPES = {one: kind for kind, words in _TYPE_SPELLINGS.items() for one in words.split()}
_TOTALS = re.compile(r"(?:grand |sub-?)?(?:totals?|sums?):?")
# In a wider table, only columns with a telling heading or place are checked for being helpers.
_NARROW = 50
_CELLS_LISTED = 5
_SPARE = 1000


@dataclass(slots=True)
class TableRow:
    """`kind` is a sense, or one of `VARIABLE_ROWS`. `cells` are the filled ones, by column."""

    number: int
    cells: dict[int, Cell]
    kind: str = ""
    name: str = ""


@dataclass
class Remarks:
    """Warnings about cells. Those of one code become one, which shows the first few."""

    _found: dict[str, tuple[str, list[str]]] = field(default_factory=dict)

    def add(self, code: str, lead: str, row: int, column: int, what: str) -> None:
        self._found.setdefault(code, (lead, []))[1].append(f"{cell_name(row, column)}: {what}")

    def doubt(self, row: int, column: int, reading: str) -> None:
        lead = "Check these cells, which can be read in two ways."
        self.add("ambiguous_number", lead, row, column, reading)

    def skip(self, row: int, column: int, cell: Cell) -> None:
        shown = "…" if isinstance(cell, Unusable) else name_in(cell)
        lead = "Cells that are no part of the model were passed over."
        self.add("text_skipped", lead, row, column, excerpt(shown))

    def notices(self) -> list[Notice]:
        notices = []
        for code, (lead, items) in self._found.items():
            more = len(items) - _CELLS_LISTED
            rest = f"; and {more:,} more" if more > 0 else ""
            notices.append(Notice(code, f"{lead} {'; '.join(items[:_CELLS_LISTED])}{rest}."))
        return notices


def cell_error(row: int, column: int, detail: str) -> InvalidInputError:
    return file_error(detail, row, cell_name(row, column))


def _filled(cells: Sequence[Cell]) -> dict[int, Cell]:
    columns = compress(count(), map(ne, cells, repeat("")))
    return {at: cell for at in columns if type(cell := cells[at]) is not str or trimmed(cell)}


def _looks_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    return set(cell) <= set(NUMERIC) and any(map(str.isdigit, cell))


def sense_in(cell: Cell) -> str | None:
    return _SENSES.get("".join(word_in(cell).split()).removeprefix("'").removesuffix("."))


class Layout:
    """`variables` maps a column to its variable's name, and `columns` a heading to its column."""

    def __init__(self, source: Rows, limits: Limits, remarks: Remarks) -> None:
        self._remarks = remarks
        rows = (TableRow(at, filled) for at, cells in source if (filled := _filled(cells)))
        titles, self.header = _find_header(rows)
        check_size(limits, variables=len(self.header.cells) - len(HEADINGS) - len(NOTE_HEADINGS))
        self.columns = self._find_headings()
        self._skip_titles(titles)
        body = self._collect(rows, limits)
        self.name_column = self._find_name_column(body)
        self.rows = [row for row in body if self._classify(row, is_first=row is body[0])]
        self.variables = self._find_variables()
        self._drop_helper_columns()
        self._check_count(limits)
        self._check_other_columns()
        self._name_rows()

    def _find_headings(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        plain = set(map(word_in, self.header.cells.values())) & set(HEADINGS)
        for column, cell in self.header.cells.items():
            word = word_in(cell) if heading_in(cell) in plain else heading_in(cell)
            if word == "tolerance" and "%" in word_in(cell):
                detail = "A tolerance is in the row's own units. Write amounts, or use a rule."
                raise cell_error(self.header.number, column, detail)
            if word in HEADINGS and columns.setdefault(word, column) != column:
                raise cell_error(
                    self.header.number,
                    column,
                    f"Two columns are headed '{word}'. If one is a variable, put an apostrophe "
                    "before its name.",
                )
        return columns

    def _skip_titles(self, titles: list[TableRow]) -> None:
        for row in titles:
            if len(row.cells) > 2 and sense_in(row.cells.get(self.columns["sense"], "")):
                detail = "This row stands above the header. Move the header to the top."
                raise cell_error(row.number, self.columns["sense"], detail)
            for column, cell in row.cells.items():
                self._remarks.skip(row.number, column, cell)

    def _collect(self, rows: Iterator[TableRow], limits: Limits) -> list[TableRow]:
        """Zero coefficients are dropped here, as a sheet is often full of them."""
        sense, header = self.columns["sense"], self.header.cells
        coefficient_columns = {at for at, cell in header.items() if word_in(cell) != "name"}
        coefficient_columns -= {min(header), *self.columns.values()}
        body: list[TableRow] = []
        nonzeros = other_cells = 0
        for row in rows:
            if sense in row.cells:
                zeros = [at for at, cell in row.cells.items() if cell in ("0", 0.0)]
                for column in coefficient_columns.intersection(zeros):
                    del row.cells[column]
                nonzeros += len(row.cells.keys() & coefficient_columns)
            else:
                other_cells += len(row.cells)
            body.append(row)
            # These counts take in notes and headings. The exact check follows the reading.
            if nonzeros > limits.nonzeros + _SPARE or len(body) > limits.rows + _SPARE:
                check_size(limits, nonzeros=nonzeros, rows=len(body))
            if other_cells > len(VARIABLE_ROWS) * limits.variables + 100 * _SPARE:
                check_size(limits, variables=other_cells)
        return body

    def _find_name_column(self, body: list[TableRow]) -> int:
        for column, cell in self.header.cells.items():
            if word_in(cell) == "name":
                return column
        with_sense = [row for row in body if self.columns["sense"] in row.cells]
        column = min(next(iter(row.cells)) for row in (self.header, *with_sense))
        names = [row.cells[column] for row in with_sense if column in row.cells]
        if column in self.columns.values() or (with_sense and all(map(_looks_numeric, names))):
            detail = "The first column must hold the rows' names. Add it, with the heading 'name'."
            raise cell_error(self.header.number, column, detail)
        return column

    def _classify(self, row: TableRow, is_first: bool) -> bool:
        """Set the row's kind, or say that it is only a remark."""
        column = self.columns["sense"]
        written, label = row.cells.get(column, ""), word_in(row.cells.get(self.name_column, ""))
        row.kind = sense_in(written) or (label if written == "" and label in VARIABLE_ROWS else "")
        if row.kind:
            return True
        first_column, first = next(iter(row.cells.items()))
        lone_text = len(row.cells) == 1 and not _looks_numeric(first)
        is_comment = (word_in(first).startswith("#") or label in NOTE_HEADINGS) and not any(
            map(_looks_numeric, row.cells.values())
        )
        if lone_text or is_comment or row.cells == self.header.cells:
            self._remarks.skip(row.number, first_column, first)
            return False
        words = [word_in(cell) for at, cell in row.cells.items() if at != self.name_column]
        are_units = is_first and not label and not any(map(_looks_numeric, row.cells.values()))
        if written == "" and (
            _TOTALS.fullmatch(label) or (are_units and TYPES.keys().isdisjoint(words))
        ):
            lead = "Rows of totals or of units were passed over."
            shown = excerpt(first if isinstance(first, str) else "")
            self._remarks.add("rows_skipped", lead, row.number, first_column, shown)
            return False
        if isinstance(written, Unusable):
            raise cell_error(row.number, column, written.reason)
        cause = (
            f"{excerpt(name_in(written))} is no sense" if written != "" else "The sense is missing"
        )
        shifted = max(row.cells) > max(self.header.cells)
        raise cell_error(
            row.number,
            column,
            f"{cause}. Write <=, >=, =, min or max. Only the rows 'lower', 'upper' and 'type' have "
            "none."
            + shifted
            * " The row is longer than the header: quote a cell that holds the separator.",
        )

    def _name(self, row: int, column: int, cell: Cell) -> str:
        if isinstance(cell, Unusable):
            if cell.name:
                return cell.name
            raise cell_error(row, column, cell.reason)
        name = name_in(cell)
        if len(name) > MAX_NAME_LENGTH:
            raise cell_error(row, column, f"A name has at most {MAX_NAME_LENGTH} characters.")
        return name

    def _find_variables(self) -> dict[int, str]:
        header, taken = self.header, {self.name_column, *self.columns.values()}
        variables = {
            column: self._name(header.number, column, cell)
            for column, cell in header.cells.items()
            if column not in taken and not self._holds_notes(column)
        }
        if not variables:
            raise cell_error(header.number, self.name_column, "The header names no variable.")
        first, last = min(variables), max(variables)
        between = [at for at in self.columns.values() if first < at < last]
        for column in (at for at in variables if between and at > min(between)):
            lead = "Columns on both sides of 'sense', 'rhs' or 'tolerance' were read as variables."
            self._remarks.add(
                "stray_variables", lead, header.number, column, excerpt(variables[column])
            )
        return variables

    def _drop_helper_columns(self) -> None:
        header, last = self.header, max(self.variables)
        rows = [row.cells for row in self.rows if row.kind not in VARIABLE_ROWS]
        described = {at for row in self.rows if row.kind in VARIABLE_ROWS for at in row.cells}
        for column in list(self.variables):
            heading, is_before = header.cells[column], column < self.name_column
            is_suspect = is_before or is_helper_heading(heading)
            is_marked = word_in(heading).startswith("'")
            if is_marked or not (is_suspect or (column == last and len(self.variables) < _NARROW)):
                continue
            verdict = judge(column, heading, rows, list(self.variables), is_before)
            if column in described and not is_before:
                continue
            shown = excerpt(self.variables[column])
            if verdict is Verdict.HELPER and len(self.variables) > 1:
                lead = "Columns that number the rows or add them up were passed over."
                self._remarks.add("columns_skipped", lead, header.number, column, shown)
                del self.variables[column]
                for row in self.rows:
                    row.cells.pop(column, None)
            elif verdict is not Verdict.VARIABLE:
                lead = (
                    "These columns were read as variables, but may be totals or numbering. Delete "
                    "such a column, or put an apostrophe before a variable's name."
                )
                self._remarks.add("doubtful_column", lead, header.number, column, shown)

    def _check_count(self, limits: Limits) -> None:
        """Refuses a table just past the limit before its cells are read, which takes far longer."""
        rows = [row.cells for row in self.rows if row.kind not in VARIABLE_ROWS]
        if sum(map(len, rows)) > limits.nonzeros:
            counts = Counter(
                cell for row in rows for at, cell in row.items() if at in self.variables
            )
            is_zero = re.compile(r"[-–0.,\s$€£%]*").fullmatch
            real = (
                n for cell, n in counts.items() if not (isinstance(cell, str) and is_zero(cell))
            )
            check_size(limits, nonzeros=sum(real))

    def _holds_notes(self, column: int) -> bool:
        """Whether a column has no number, and is headed as notes or adds words after the model."""
        heading = self.header.cells[column]
        is_named = word_in(heading) in NOTE_HEADINGS
        is_after = column > max(self.columns.values()) and self._variables_come_first
        if not is_named and not is_after:
            return False
        cells = [row.cells[column] for row in self._rows_by_column.get(column, ())]
        if any(map(_looks_numeric, cells)) or not (cells or is_named):
            return False
        self._remarks.skip(self.header.number, column, heading)
        return True

    @cached_property
    def _variables_come_first(self) -> bool:
        return any(self.name_column < at < min(self.columns.values()) for at in self.header.cells)

    @cached_property
    def _rows_by_column(self) -> dict[int, list[TableRow]]:
        filled = defaultdict(list)
        for row in self.rows:
            for column in row.cells:
                filled[column].append(row)
        return filled

    def _check_other_columns(self) -> None:
        """Text may stand beside the table. A number there is probably a cell out of place."""
        used = {self.name_column, *self.columns.values(), *self.variables}
        left_edge = min(used)
        for row in self.rows:
            for column in sorted(row.cells.keys() - used):
                cell = row.cells.pop(column)
                if column > left_edge and column not in self.header.cells and _looks_numeric(cell):
                    raise cell_error(
                        row.number,
                        column,
                        "This number is in a column with no heading. Name the column or, in CSV, "
                        "put double quotes around a cell that holds the separator.",
                    )
                self._remarks.skip(row.number, column, cell)

    def _name_rows(self) -> None:
        for row in self.rows:
            row.name = self._name(row.number, self.name_column, row.cells.pop(self.name_column, ""))
        taken = {row.name for row in self.rows}
        for row in self.rows:
            if not row.name:
                spares = (f"row{row.number}" + (f"_{n}" if n > 1 else "") for n in count(1))
                row.name = next(name for name in spares if name not in taken)
                lead = "Rows with no name were given one."
                self._remarks.add(
                    "rows_named", lead, row.number, self.name_column, excerpt(row.name)
                )


def _find_header(rows: Iterator[TableRow]) -> tuple[list[TableRow], TableRow]:
    titles: list[TableRow] = []
    for row in rows:
        if is_header(list(row.cells.values())):
            return titles, row
        titles.append(row)
        if len(titles) > MAX_TITLE_ROWS:
            break
    raise file_error(NO_HEADER, titles[0].number if titles else 1)
