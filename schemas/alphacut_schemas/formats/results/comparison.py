"""A batch's comparison as a table, with one line for each scenario."""

from alphacut_schemas.formats.results.export import Document, cell_of
from alphacut_schemas.formats.tables.csv_sheet import csv_bytes
from alphacut_schemas.formats.tables.writing import TableFormat
from alphacut_schemas.formats.tables.xlsx_writing import Sheet, xlsx_bytes


def export_comparison(batch: Document, file_format: TableFormat) -> bytes:
    scenarios = batch["scenarios"]
    names = list(dict.fromkeys(name for one in scenarios for name in one["objectives"] or ()))
    lines = [["name", "status", "outcome", *names, "hold_rate", "method", "job_id", "error"]]
    for one in scenarios:
        values = [(one["objectives"] or {}).get(name, {}).get("value") for name in names]
        about = [
            one["hold_rate"],
            one["method"],
            one["job_id"],
            (one["error"] or {}).get("message"),
        ]
        lines.append([one["name"], one["status"], one["outcome"], *values, *about])
    rows = [[cell_of(value, typed=file_format == "xlsx") for value in line] for line in lines]
    if file_format == "csv":
        return csv_bytes(rows)
    return xlsx_bytes([Sheet("Scenarios", rows, [30, *[16] * (len(names) + 4), 36, 60])])
