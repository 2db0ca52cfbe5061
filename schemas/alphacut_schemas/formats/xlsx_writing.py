"""Writes sheets as an Excel workbook. openpyxl is slow to import, so it loads on first use."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

Value = str | float | None


@dataclass(frozen=True)
class Sheet:
    """The first row and the `label_columns` stay in view. The `marked` column is shaded."""

    title: str
    rows: Iterable[Sequence[Value]]
    widths: Sequence[float]
    label_columns: int = 1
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
    target.freeze_panes = f"{get_column_letter(sheet.label_columns + 1)}2"
    rows = iter(sheet.rows)
    header = [typed(value) for value in next(rows)]
    bold, grey = Font(bold=True), PatternFill("solid", fgColor="E7EBF0")
    left, right = (Alignment(side, "top", wrap_text=True) for side in ("left", "right"))
    for column, cell in enumerate(header):
        cell.font, cell.fill = bold, grey
        cell.alignment = left if column < sheet.label_columns or len(header) < 3 else right
    target.append(header)
    shade = PatternFill("solid", fgColor="E2F0D9")
    for row in rows:
        cells = [None if value is None else typed(value) for value in row]
        for cell, value in zip(cells, row, strict=True):
            if cell is not None and len(header) < 3:
                cell.alignment = left
            elif cell is not None and isinstance(value, str) and cell is not cells[0]:
                cell.alignment = right if sheet.label_columns == 1 else left
        if sheet.marked is not None and (marked := cells[sheet.marked]) is not None:
            marked.fill = shade
        target.append(cells)
