"""Reads a problem from an Excel workbook. openpyxl is slow to import, so it loads on first use."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.core.wording import quoted
from alphacut.model.problem import Problem
from alphacut_schemas.common.limits import Limits, TooLargeError
from alphacut_schemas.formats.common.faults import file_error
from alphacut_schemas.formats.common.text import check_bytes
from alphacut_schemas.formats.tables.grid import (
    MAX_CELLS,
    MAX_TITLE_ROWS,
    SHEET_ROWS,
    Cell,
    Percentage,
    Row,
    Unusable,
    is_header,
)
from alphacut_schemas.formats.tables.layout import NO_HEADER
from alphacut_schemas.formats.tables.reading import read_table

# openpyxl takes about ten seconds for this many.
MAX_WORKBOOK_CELLS = 1_000_000

_MOST_PARTS = 2000
_MOST_SHEETS = 200
_ROWS_SEARCHED = 10 * MAX_TITLE_ROWS
# Cells and shared texts are streamed. Every other XML element becomes an object that is kept.
_MOST_TAGS, _MOST_OTHER_TAGS = 10 * MAX_WORKBOOK_CELLS, 500_000
_FORMULA = re.compile(rb"[<:]f[ >/]")
_SAVED_ZERO = re.compile(rb"</f><v>0</v>")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}([0-9]{1,7}):[A-Z]{1,3}[0-9]{1,7})"')
_DATE = Unusable(
    "This cell holds a date or a time. Excel makes one of entries such as 1.5 or 4-6: format the "
    "cell as a number or as text, and type it again."
)
_NEVER_CALCULATED = Unusable(
    "This formula has no saved value. Open the workbook in a spreadsheet program and save it. "
    "If the cell is meant as text, type an apostrophe before it."
)


def read_xlsx(content: bytes, limits: Limits) -> tuple[Problem, list[Notice]]:
    from openpyxl import load_workbook

    with _refusing_damage():
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_archive(archive, limits)
        workbook = load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        sheet, header_row, notices = _choose_sheet(workbook.worksheets)
        source = archive.read(sheet._worksheet_path)
        formulas = None
        if _FORMULA.search(source):
            as_typed = load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
            formulas = as_typed[sheet.title]
    merged = [found[1].decode() for found in _MERGED.finditer(source) if int(found[2]) > header_row]
    if merged:
        message = f"Merged cells count once, in their first cell: {quoted(merged)}."
        notices.append(Notice("merged_cells", message))
    if formulas and _SAVED_ZERO.search(source) and _asks_for_calculation(archive):
        message = (
            "The workbook was never calculated, so formulas saved with the value 0 may be wrong. "
            "Open it in a spreadsheet program and save it."
        )
        notices.append(Notice("formulas_not_calculated", message))
    del source
    problem, more = read_table(_rows(sheet, formulas), "other", limits)
    return problem, notices + more


def _asks_for_calculation(archive: zipfile.ZipFile) -> bool:
    """Programs that write formulas without working them out set this flag."""
    part = "xl/workbook.xml"
    return part in archive.namelist() and b'fullCalcOnLoad="1"' in archive.read(part)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InvalidInputError, TooLargeError, MemoryError):
        raise
    # On a damaged file, zipfile and openpyxl raise nearly every kind of exception.
    except Exception as error:
        raise file_error("The workbook is damaged or cut off. Save it again as xlsx.") from error


def _check_archive(archive: zipfile.ZipFile, limits: Limits) -> None:
    parts = archive.infolist()
    if len(parts) > _MOST_PARTS:
        raise TooLargeError(f"The workbook has more than {_MOST_PARTS:,} parts, the limit.")
    check_bytes(sum(part.file_size for part in parts), limits)
    names = archive.namelist()
    if "[Content_Types].xml" not in names or "xl/workbook.bin" in names:
        raise file_error(
            "This archive is not an xlsx workbook. Save a spreadsheet as xlsx or CSV, and send "
            "other files plain or gzipped."
        )
    cells = tags = other_tags = 0
    for part in parts:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile
        with archive.open(part) as stream:
            # Asking for a size keeps a part that lies about its own from filling the memory.
            xml = stream.read(part.file_size + 1)
        if "/media/" in part.filename and not xml.lstrip().startswith(b"<"):
            continue
        if re.search(r"worksheets/|sharedStrings|calcChain|pivotCache", part.filename):
            tags += xml.count(b"<")
            cells += xml.count(b"</c>") + xml.count(b"</x:c>")
        else:
            other_tags += xml.count(b"<")
            if xml.count(b"<sheet ") + xml.count(b":sheet ") > _MOST_SHEETS:
                raise TooLargeError(f"The workbook has more than {_MOST_SHEETS} sheets, the limit.")
        if cells > MAX_WORKBOOK_CELLS or tags > _MOST_TAGS or other_tags > _MOST_OTHER_TAGS:
            raise TooLargeError(
                f"The workbook is past the limit of {MAX_WORKBOOK_CELLS:,} filled cells, or holds "
                "as much other content. Save the model's sheet as CSV."
            )


def _choose_sheet(sheets: list[Any]) -> tuple[Any, int, list[Notice]]:
    """The first sheet with a header, a visible one if there is one, and that header's row."""
    chosen, header_row, others, area = None, 0, [], 0
    for sheet in sorted(sheets, key=lambda sheet: sheet.sheet_state != "visible"):
        top = []
        for number, cells in _rows(sheet, None, last_row=_ROWS_SEARCHED):
            area += len(cells)
            _check_area(area)
            if any(cells):
                top.append((number, cells))
            if top and (chosen or len(top) > MAX_TITLE_ROWS or is_header(cells)):
                break
        header = next((number for number, cells in top if is_header(cells)), None)
        if header and not chosen:
            chosen, header_row = sheet, header
        elif top:
            others.append(sheet.title)
    if not chosen:
        raise file_error(NO_HEADER, cell="A1")
    message = f"Only the sheet '{chosen.title}' was read, and not {quoted(others)}."
    return chosen, header_row, [Notice("sheets_skipped", message)] if others else []


def _check_area(cells: int, rows: int = 0) -> None:
    if cells > MAX_CELLS or rows > SHEET_ROWS:
        raise TooLargeError(
            f"The workbook spans more than {MAX_CELLS:,} cells or {SHEET_ROWS:,} rows, the limit."
        )


def _rows(sheet: Any, formulas: Any, last_row: int | None = None) -> Iterator[Row]:
    """`formulas` is the same sheet as it was typed, if it has any."""
    with _refusing_damage():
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
    return _DATE
