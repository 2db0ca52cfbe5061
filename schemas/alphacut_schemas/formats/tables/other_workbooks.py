"""The cells of xls and ods workbooks, as JSON. Their readers run in the sandbox."""

import io
import re
import zipfile
from datetime import date, time, timedelta
from typing import Any

from alphacut_schemas.common.limits import TooLargeError
from alphacut_schemas.formats.common.faults import file_error
from alphacut_schemas.formats.common.xlsx_archive import MAX_WORKBOOK_CELLS, refusing_damage
from alphacut_schemas.formats.tables.grid import Cell, Percentage, Unusable, date_cell

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"

_ERROR = {"reason": "This cell holds an error. Mend its formula."}


def is_other_workbook(content: bytes) -> bool:
    return content.startswith(XLS_SIGNATURE) or (content[:2] == b"PK" and ODS_TYPE in content[:200])


def cell_from(sent: Any) -> Cell:
    if isinstance(sent, dict):
        return Unusable(**sent)
    return Percentage(sent[0]) if isinstance(sent, list) else sent


def sheets_of(content: bytes) -> list[dict[str, Any]]:
    """A cell is text, a number, `[number]` for a percentage, or the fields of `Unusable`."""
    sheets = _xls(content) if content.startswith(XLS_SIGNATURE) else _ods(content)
    if sum(len(row) for sheet in sheets for row in sheet["rows"]) > 5 * MAX_WORKBOOK_CELLS:
        raise TooLargeError("The workbook spans too many cells. Save the model's sheet as CSV.")
    return sheets


def _xls(content: bytes) -> list[dict[str, Any]]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, logfile=io.StringIO()
        )
    except Exception:
        cause = "This xls workbook is damaged, or the file has a password. Save it as plain xlsx."
        raise file_error(cause) from None
    if "solver_adj" in book.name_map:
        raise file_error("This xls workbook has a Solver model. Save it as xlsx, and send that.")

    def cell(one: Any) -> Any:
        style = book.format_map[book.xf_list[one.xf_index].format_key].format_str
        if one.ctype == xlrd.XL_CELL_DATE:
            return vars(date_cell(xlrd.xldate_as_datetime(one.value, book.datemode), style))
        if one.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(one.value)).upper()
        if one.ctype == xlrd.XL_CELL_NUMBER and "%" in style:
            return [one.value]
        return _ERROR if one.ctype == xlrd.XL_CELL_ERROR else one.value

    with refusing_damage():
        return [
            {
                "name": sheet.name,
                "rows": [[cell(one) for one in row] for row in sheet.get_rows()],
                "merged": [
                    [top + 1, left, end, last - 1] for top, end, left, last in sheet.merged_cells
                ],
                "hidden_rows": [at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden],
                "hidden_columns": [at for at, one in sheet.colinfo_map.items() if one.hidden],
                "doubt": None,
            }
            for sheet in sorted(book.sheets(), key=lambda sheet: sheet.visibility)
        ]


def _ods(content: bytes) -> list[dict[str, Any]]:
    from python_calamine import CalamineWorkbook

    def cell(value: Any) -> Any:
        if isinstance(value, date | time | timedelta):
            return vars(date_cell(value))
        return (
            str(value).upper()
            if isinstance(value, bool)
            else value
            if isinstance(value, str)
            else float(value)
        )

    with refusing_damage():
        xml = zipfile.ZipFile(io.BytesIO(content)).read("content.xml")
        # The reader gives an empty cell for an error, which would pass for 0.
        if b'value-type="error"' in xml:
            raise file_error(
                "A cell holds an error. Mend it, or save the file as xlsx to see which."
            )
        unseen = re.search(
            rb'value-type="percentage"|visibility="(?:collapse|filter)"|-spanned="[2-9]', xml
        )
        doubt = (
            "In ods, hidden rows count, a merged cell counts once, and 5% is 0.05."
            if unseen
            else None
        )
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            {
                "name": name,
                "rows": [
                    list(map(cell, row)) for row in book.get_sheet_by_name(name).to_python(False)
                ],
                "merged": [],
                "hidden_rows": [],
                "hidden_columns": [],
                "doubt": doubt,
            }
            for name in book.sheet_names
        ]
