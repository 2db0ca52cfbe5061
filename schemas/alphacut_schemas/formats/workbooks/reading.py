"""Chooses between the Solver models and the table that a workbook may hold."""

import io
import re
import zipfile
from dataclasses import replace

from defusedxml.ElementTree import fromstring

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.core.wording import quoted
from alphacut.model.names import no_such_name
from alphacut.model.problem import Problem, Workbook
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.xlsx_archive import opened, refusing_damage
from alphacut_schemas.formats.tables.xlsx_reading import NoTableError, read_xlsx
from alphacut_schemas.formats.workbooks.inputs import read_model

_EXAMPLES = {
    "facility-location": r"fixed cost|site|warehouse|depot|location|facilit",
    "transport": r"freight|ship|transport|supply|route|destination",
    "production": r"stock|inventory|month|week|\bjan|\bfeb",
    "blend": r"blend|ingredient|protein|nutri|recipe|alloy|\bfeed|\bmix",
}


def solver_sheets(content: bytes) -> list[str]:
    """The titles of the sheets that have decision cells, the visible ones first."""
    with refusing_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return []
        root = fromstring(archive.read("xl/workbook.xml"))
        owners = {
            int(name.get("localSheetId", -1))
            for name in root.iterfind(".//{*}definedName")
            if name.get("name", "").lower() == "solver_adj" and name.text
        }
        sheets = [one for at, one in enumerate(root.iterfind(".//{*}sheet")) if at in owners]
    sheets.sort(key=lambda sheet: sheet.get("state", "visible") != "visible")
    return [sheet.get("name", "") for sheet in sheets]


def read_workbook(
    content: bytes, limits: Limits, sheet: str | None
) -> tuple[Problem, list[Notice]]:
    content = opened(content, limits)
    titles = solver_sheets(content)
    if sheet is not None:
        chosen = next((title for title in titles if title.casefold() == sheet.casefold()), None)
        if chosen is None:
            cause = no_such_name(sheet, "sheet with a Solver model", titles, "The workbook")
            raise InvalidInputError.at(("sheet",), cause)
        return read_model(Workbook(content, chosen), limits)
    try:
        problem, notices = read_xlsx(content, limits)
    except InvalidInputError as error:
        if not titles:
            raise (
                _with_example(error, content) if isinstance(error, NoTableError) else error
            ) from None
    else:
        if not titles:
            return problem, notices
        # A table that needs rows left out is more likely the Solver model's own layout.
        if all(notice.code != "rows_skipped" for notice in notices):
            message = (
                f"The table was read, and not the Solver model on {quoted(titles)}. To read that, "
                "upload the file with 'sheet'."
            )
            return problem, [*notices, Notice("solver_model_ignored", message)]
    problem, notices = read_model(Workbook(content, titles[0]), limits)
    if others := titles[1:]:
        message = (
            f"The Solver model on '{titles[0]}' was read. For that on {quoted(others)}, upload the "
            "file with 'sheet'."
        )
        notices.append(Notice("sheets_skipped", message))
    return problem, notices


def _with_example(error: InvalidInputError, content: bytes) -> InvalidInputError:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [name for name in archive.namelist() if re.search(r"sharedStrings|sheet1\.", name)]
        xml = b"".join(archive.read(name)[: 2**18] for name in parts).decode(errors="replace")
    words = " ".join(re.findall(r">([^<]+)<", xml)).lower()
    counts = {name: len(re.findall(signs, words)) for name, signs in _EXAMPLES.items()}
    nearest = max(counts, key=lambda name: counts[name])
    advice = f" The nearest to yours seems to be {nearest}.xlsx." * bool(counts[nearest])
    detail = (
        "The workbook holds data but no model: no sheet is set up for Solver. Start from an "
        f"example workbook, in the console or in the folder examples: {quoted(list(_EXAMPLES))}."
        f"{advice} {error.faults[0].detail}"
    )
    return InvalidInputError([replace(error.faults[0], detail=detail)])
