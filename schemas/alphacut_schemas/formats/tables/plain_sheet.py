"""The rows of a CSV file or a workbook's first sheet, whose first row holds the headings."""

import csv
from itertools import islice

from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.faults import file_error
from alphacut_schemas.formats.common.text import decode, inflate, with_plain_line_ends
from alphacut_schemas.formats.common.xlsx_archive import ZIP_SIGNATURES, opened
from alphacut_schemas.formats.tables.cell_numbers import Origin
from alphacut_schemas.formats.tables.csv_sheet import ORIGINS, records
from alphacut_schemas.formats.tables.grid import Row, Rows
from alphacut_schemas.formats.tables.xlsx_reading import first_sheet


def read_plain_sheet(content: bytes, limits: Limits, most: int) -> tuple[list[Row], Origin]:
    """The first `most` rows that hold something."""
    content = inflate(content, limits)
    rows: Rows
    origin: Origin = "other"
    if content.startswith(ZIP_SIGNATURES):
        rows = first_sheet(opened(content, limits))
    else:
        text = with_plain_line_ends(decode(content)[0])
        headings = text.lstrip().partition("\n")[0]
        delimiter = next((one for one in "\t;,|" if one in headings), ",")
        rows, origin = records(text, delimiter, limits, strict=True), ORIGINS[delimiter]
    try:
        return list(islice((row for row in rows if any(one != "" for one in row[1])), most)), origin
    except csv.Error:
        raise file_error("A quoted cell is not closed where it ends.") from None
