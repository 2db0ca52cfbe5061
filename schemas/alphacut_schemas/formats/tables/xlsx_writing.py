"""Writes sheets as an Excel workbook. openpyxl is slow to import, so it loads on first use."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

Value = str | float | None


@dataclass(frozen=True)
class Sheet:
    """The first row and column stay in view. The `marked` column has a green heading."""

    title: str
    rows: Iterable[Sequence[Value]]
    widths: Sequence[float]
    is_prose: bool = False
    marked: int | None = None


def xlsx_bytes(sheets: Iterable[Sheet]) -> bytes:
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    workbook.properties.creator = "Alphacut"
    for sheet in sheets:
        _fill(workbook.create_sheet(sheet.title), sheet)
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def _fill(target: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    def typed(value: Value) -> Any:
        cell = WriteOnlyCell(target, value if isinstance(value, str | None) else repr(value))
        # Left alone, openpyxl takes "=…" for a formula and rounds numbers to 16 digits.
        cell.data_type = "s" if isinstance(value, str) else "n"
        return cell

    for column, width in enumerate(sheet.widths, 1):
        target.column_dimensions[get_column_letter(column)].width = width
    target.freeze_panes = "B2"
    left, right = (Alignment(side, "top", wrap_text=True) for side in ("left", "right"))
    rows = iter(sheet.rows)
    header = [typed(value) for value in next(rows)]
    bold, grey = Font(bold=True), PatternFill("solid", fgColor="E7EBF0")
    for column, cell in enumerate(header):
        cell.font, cell.fill = bold, grey
        cell.alignment = left if column == 0 or sheet.is_prose else right
    if sheet.marked is not None:
        header[sheet.marked].fill = PatternFill("solid", fgColor="C6E0B4")
    target.append(header)
    for row in rows:
        cells = [None if value is None else typed(value) for value in row]
        for cell in filter(None, cells if sheet.is_prose else ()):
            cell.alignment = left
        target.append(cells)
