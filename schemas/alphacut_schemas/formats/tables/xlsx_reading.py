"""Reads a problem from an Excel workbook. openpyxl is slow to import, so it loads on first use."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.core.wording import quoted
from alphacut.model.problem import Problem
from alphacut_schemas.common.limits import Limits, TooLargeError
from alphacut_schemas.formats.common.xlsx_archive import refusing_damage
from alphacut_schemas.formats.tables.grid import (
    MAX_CELLS,
    MAX_TITLE_ROWS,
    SHEET_COLUMNS,
    SHEET_ROWS,
    Cell,
    Percentage,
    Row,
    Summed,
    Unusable,
    date_cell,
    is_header,
)
from alphacut_schemas.formats.tables.layout import NO_HEADER
from alphacut_schemas.formats.tables.long_table import is_long_header, read_long_table
from alphacut_schemas.formats.tables.looks import Block, Looks, as_seen
from alphacut_schemas.formats.tables.reading import read_table

_ROWS_SEARCHED = 10 * MAX_TITLE_ROWS
_FORMULA = re.compile(rb"[<:]f[ >/]")
_SAVED_ZERO = re.compile(rb"</f><v>0</v>")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)( [^<>]{0,300}?hidden="(?:1|true)"[^<>]{0,300})>')
_POSITIONS = re.compile(rb' (r|min|max)="([0-9]{1,7})"')
_SUMS = ("=SUM(", "=SUMPRODUCT(")
_NEVER_CALCULATED = Unusable(
    "This formula has no saved value. Open the workbook in a spreadsheet program and save it. "
    "If the cell is meant as text, type an apostrophe before it."
)


class NoTableError(InvalidInputError):
    """No sheet has the header of a table."""


def read_xlsx(content: bytes, limits: Limits) -> tuple[Problem, list[Notice]]:
    """`content` has been through `opened`."""
    with refusing_damage():
        archive = zipfile.ZipFile(io.BytesIO(content))
        sheet, notices = _choose_sheet(_load(content, values=True).worksheets)
        source = archive.read(sheet._worksheet_path)
        formulas = _load(content, values=False)[sheet.title] if _FORMULA.search(source) else None
    if formulas and _SAVED_ZERO.search(source) and _asks_for_calculation(archive):
        message = (
            "The workbook was never calculated, so formulas saved with the value 0 may be wrong. "
            "Open it in a spreadsheet program and save it."
        )
        notices.append(Notice("formulas_not_calculated", message))
    if is_long_header(next(cells for _, cells in _rows(sheet, None) if any(cells))):
        problem, more = read_long_table(_rows(sheet, formulas), "other", limits)
        return problem, notices + more
    looks = _looks(source)
    del source
    problem, more = read_table(as_seen(_rows(sheet, formulas), looks, notices), "other", limits)
    return problem, notices + more


def first_sheet(content: bytes) -> Iterator[Row]:
    """The first visible one's rows. `content` has been through `opened`."""
    with refusing_damage():
        sheets = _load(content, values=True).worksheets
        sheet = min(sheets, key=lambda sheet: sheet.sheet_state != "visible")
        return _rows(sheet, _load(content, values=False)[sheet.title])


def _load(content: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)


def _looks(source: bytes) -> Looks:
    from openpyxl.utils import range_boundaries

    merged = []
    for found in _MERGED.finditer(source):
        left, top, right, bottom = (int(one or 1) for one in range_boundaries(found[1].decode()))
        merged.append(Block(top, left - 1, bottom, right - 1))
    rows, columns = set(), set()
    for kind, attributes in _HIDDEN.findall(source) if b"hidden=" in source else ():
        numbers = {name: int(value) for name, value in _POSITIONS.findall(attributes)}
        if kind == b"row" and b"r" in numbers:
            rows.add(numbers[b"r"])
        elif {b"min", b"max"} <= numbers.keys():
            columns |= set(range(numbers[b"min"] - 1, min(numbers[b"max"], SHEET_COLUMNS)))
    return Looks(merged, rows, columns)


def _asks_for_calculation(archive: zipfile.ZipFile) -> bool:
    """Programs that write formulas without working them out set this flag."""
    part = "xl/workbook.xml"
    return part in archive.namelist() and b'fullCalcOnLoad="1"' in archive.read(part)


def _choose_sheet(sheets: list[Any]) -> tuple[Any, list[Notice]]:
    """The first sheet with a header, a visible one if there is one."""
    chosen, others, area = None, [], 0
    for sheet in sorted(sheets, key=lambda sheet: sheet.sheet_state != "visible"):
        top = []
        for number, cells in _rows(sheet, None, last_row=_ROWS_SEARCHED):
            area += len(cells)
            _check_area(area)
            if any(cells):
                top.append((number, cells))
            if top and (chosen or len(top) > MAX_TITLE_ROWS or is_header(cells)):
                break
        if not chosen and top and (is_long_header(top[0][1]) or is_header(top[-1][1])):
            chosen = sheet
        elif top:
            others.append(sheet.title)
    if not chosen:
        raise NoTableError.at((), NO_HEADER, cell="A1")
    message = f"Only the sheet '{chosen.title}' was read, and not {quoted(others)}."
    return chosen, [Notice("sheets_skipped", message)] if others else []


def _check_area(cells: int, rows: int = 0) -> None:
    if cells > MAX_CELLS or rows > SHEET_ROWS:
        raise TooLargeError(
            f"The workbook spans more than {MAX_CELLS:,} cells or {SHEET_ROWS:,} rows, the limit."
        )


def _rows(sheet: Any, formulas: Any, last_row: int | None = None) -> Iterator[Row]:
    """`formulas` is the same sheet as it was typed, if it has any."""
    with refusing_damage():
        # The size that a sheet declares is often wrong, and would cut off cells.
        for one in filter(None, (sheet, formulas)):
            one.reset_dimensions()
        typed_rows = formulas.iter_rows(values_only=True) if formulas else repeat(())
        area = 0
        for number, (cells, typed) in enumerate(
            zip(sheet.iter_rows(max_row=last_row), typed_rows, strict=False), 1
        ):
            area += len(cells)
            _check_area(area, number)
            row = ["" if cell.value is None else _value(cell) for cell in cells]
            for column, entry in enumerate(typed):
                # A formula whose saved value is empty text has the type "str".
                if entry is not None and row[column] == "" and cells[column].data_type == "n":
                    row[column] = _NEVER_CALCULATED
                elif type(cell := row[column]) is float and str(entry).upper().startswith(_SUMS):
                    row[column] = Summed(cell)
            if row:
                yield number, row


def _value(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Unusable(f"This cell holds the error {str(value)[:20]}. Mend its formula.")
    if isinstance(value, str | bool):
        return value if isinstance(value, str) else str(value).upper()
    if isinstance(value, int | float):
        return Percentage(value) if cell.has_style and "%" in cell.number_format else float(value)
    return date_cell(value, cell.number_format)
