"""Tells a file's format, and hands it to that format's reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PureWindowsPath

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.core.wording import quoted
from alphacut.model.problem import Problem
from alphacut_schemas.common.assembly import DEFAULT_LIMITS
from alphacut_schemas.common.limits import MAX_NAME_LENGTH, Limits
from alphacut_schemas.formats.common.faults import file_error
from alphacut_schemas.formats.common.text import check_lines, decode, inflate, with_plain_line_ends
from alphacut_schemas.formats.common.xlsx_archive import ZIP_SIGNATURES
from alphacut_schemas.formats.json_file import read_json
from alphacut_schemas.formats.lp.reading import read_lp
from alphacut_schemas.formats.mps.reading import read_mps
from alphacut_schemas.formats.tables.csv_sheet import find_delimiter, read_csv
from alphacut_schemas.formats.tables.grid import MAX_TITLE_ROWS, is_header
from alphacut_schemas.formats.tables.layout import NO_HEADER
from alphacut_schemas.formats.tables.looks import Block, Looks, as_seen
from alphacut_schemas.formats.tables.other_workbooks import cell_from, is_other_workbook
from alphacut_schemas.formats.tables.reading import read_table
from alphacut_schemas.formats.workbooks import sandbox
from alphacut_schemas.formats.workbooks.reading import read_workbook, solver_sheets

Reader = Callable[[str, Limits], tuple[Problem, list[Notice]]]

_BY_SUFFIX: dict[str, Reader] = {
    ".json": read_json,
    ".mps": read_mps,
    ".lp": read_lp,
    ".csv": read_csv,
    ".tsv": read_csv,
}
_OPENINGS: dict[Reader, re.Pattern[str]] = {
    read_json: re.compile(r'\s*+(?:\{\s*+(?:["}]|$)|\[\s*+[\[{])'),
    read_mps: re.compile(
        r"(?:\s*+\*[^\n]*+)*+\s*+(?:NAME[^\n]*+\n(?:\s*+\*[^\n]*+)*+\s*+)?(?:ROWS|OBJSENSE?|OBJNAME)\s",
        re.IGNORECASE,
    ),
    read_lp: re.compile(r"(?:\s*+\\[^\n]*+)*+\s*+m(?:in|ax)(?:imi[sz]e|imum)?[\s:]", re.IGNORECASE),
}
_OTHER_FILES = {
    b"BZh91AY": "This file is compressed with bzip2. Send it plain or gzipped.",
    b"\xfd7zXZ": "This file is compressed with xz. Send it plain or gzipped.",
}


def read_problem(
    content: bytes,
    filename: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    sheet: str | None = None,
) -> tuple[Problem, list[Notice]]:
    """The problem in a file, with its rules unapplied, and warnings about how it was read.

    The content decides the format. `filename` settles a doubt, and names a problem that has no
    name. Raises `InvalidInputError` or `TooLargeError`.
    """
    path = PureWindowsPath(re.sub(r"(?i)\.gz$", "", filename or ""))
    content = inflate(content, limits)
    for signature, advice in _OTHER_FILES.items():
        if content.startswith(signature):
            raise file_error(advice)
    reader: Reader | None = None
    is_xlsx = content.startswith(ZIP_SIGNATURES) and not is_other_workbook(content)
    if sheet is not None and not is_xlsx:
        raise InvalidInputError.at(("sheet",), "Only an xlsx or xlsm workbook has Solver models.")
    if is_xlsx:
        problem, notices = read_workbook(content, limits, sheet)
    elif is_other_workbook(content):
        problem, notices = _read_other_workbook(content, limits)
    else:
        text, notices = decode(content)
        del content
        text = with_plain_line_ends(text)
        reader = _reader_for(text, _BY_SUFFIX.get(path.suffix.lower()), limits)
        if reader is not read_json:
            check_lines(text, limits)
        try:
            problem, more = reader(text, limits)
        except InvalidInputError as error:
            raise _blaming_encoding(error) if notices else error from None
        notices += more
    if problem.name is None and reader is not read_json:
        stem = "".join(filter(str.isprintable, path.stem[:MAX_NAME_LENGTH]))
        problem = replace(problem, name=stem or None)
    return problem, notices


def sheets_in(content: bytes, limits: Limits) -> list[str]:
    """Those with a Solver model, in a file that has been read."""
    content = inflate(content, limits) if content[:2] != b"PK" else content
    return solver_sheets(content) if content.startswith(ZIP_SIGNATURES) else []


def _read_other_workbook(content: bytes, limits: Limits) -> tuple[Problem, list[Notice]]:
    sheets = [sheet for sheet in sandbox.run("sheets_of", content) if sheet["rows"]]
    for sheet in sheets:
        rows = [[cell_from(cell) for cell in row] for row in sheet["rows"]]
        if any(map(is_header, rows[: 10 * MAX_TITLE_ROWS])):
            break
    else:
        raise file_error(f"{NO_HEADER} A Solver model is read only from xlsx.", cell="A1")
    notices = [Notice("looks_ignored", sheet["doubt"])] if sheet["doubt"] else []
    if others := [other["name"] for other in sheets if other is not sheet]:
        message = f"Only the sheet '{sheet['name']}' was read, and not {quoted(others)}."
        notices.append(Notice("sheets_skipped", message))
    merged = [Block(*block) for block in sheet["merged"]]
    looks = Looks(merged, set(sheet["hidden_rows"]), set(sheet["hidden_columns"]))
    problem, more = read_table(as_seen(enumerate(rows, 1), looks, notices), "other", limits)
    return problem, notices + more


def _blaming_encoding(error: InvalidInputError) -> InvalidInputError:
    advice = " The file is not UTF-8, so its characters were guessed. Save it as UTF-8."
    return InvalidInputError(
        replace(fault, detail=fault.detail + advice * (not fault.detail.isascii()))
        for fault in error.faults
    )


def _reader_for(text: str, by_name: Reader | None, limits: Limits) -> Reader:
    if not text or text.isspace():
        raise file_error("The file is empty.", 1)
    by_content = next((reader for reader, start in _OPENINGS.items() if start.match(text)), None)
    if by_content and by_content is by_name:
        return by_content
    # A table's title may start like any other format.
    if (by_content is not read_json or by_name is read_csv) and find_delimiter(text, limits):
        return read_csv
    reader = by_content or by_name
    if reader is None:
        raise file_error(
            "The file's format was not recognised. Send JSON, MPS, CPLEX LP, or a table as CSV or "
            "xlsx whose header has the headings 'sense' and 'rhs'.",
            1,
        )
    return reader
