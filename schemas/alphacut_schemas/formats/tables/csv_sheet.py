"""Delimited text as rows of cells, and back."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise

from alphacut.core.status import Notice
from alphacut.model.problem import Problem
from alphacut_schemas.common.assembly import SENSES, check_size
from alphacut_schemas.common.limits import Limits, TooLargeError
from alphacut_schemas.formats.common.faults import excerpt, file_error
from alphacut_schemas.formats.common.text import blocks
from alphacut_schemas.formats.tables.cell_numbers import SPLIT_NUMBER, Origin
from alphacut_schemas.formats.tables.census import check_nonzeros
from alphacut_schemas.formats.tables.grid import MAX_CELLS, MAX_TITLE_ROWS, Row, is_header
from alphacut_schemas.formats.tables.layout import NO_HEADER
from alphacut_schemas.formats.tables.long_table import is_long_header, read_long_table
from alphacut_schemas.formats.tables.reading import read_table

ORIGINS: dict[str, Origin] = {",": "commas", ";": "semicolons", "\t": "other", "|": "other"}
_SEPARATOR_LINE = re.compile(r'"?sep=.["\s,;]*?\n', re.IGNORECASE)
_SPARE_COLUMNS = 20_000
_LONGEST_FORGIVEN = 2**22
_TITLE_LINES = 10 * MAX_TITLE_ROWS


def find_delimiter(text: str, limits: Limits) -> str | None:
    """The one under which an early row is a header."""
    for delimiter in ORIGINS:
        if delimiter not in text:
            continue
        rows = islice(records(text, delimiter, limits, strict=False), _TITLE_LINES)
        try:
            if any(is_header(cells) or is_long_header(cells) for _, cells in rows):
                return delimiter
        except csv.Error:
            continue
    return None


def read_csv(text: str, limits: Limits) -> tuple[Problem, list[Notice]]:
    if hint := _SEPARATOR_LINE.match(text):
        text = text[hint.end() - 1 :]
    delimiter = find_delimiter(text, limits)
    if delimiter is None:
        raise file_error(f"{NO_HEADER} Separate cells by commas, semicolons or tabs.", 1)
    if text.count(delimiter) > MAX_CELLS:
        raise TooLargeError(
            f"The table has more than {MAX_CELLS:,} cells, the limit. Send MPS, LP or JSON."
        )
    first = next(cells for _, cells in records(text, delimiter, limits, strict=False) if any(cells))
    is_long = is_long_header(first)
    read = read_long_table if is_long else read_table
    check_size(limits, rows=sum(text.count(f"{delimiter}{one}{delimiter}") for one in SENSES))
    check_nonzeros(text, delimiter, is_long, limits)
    cut_off: list[Notice] = []
    rows = _whole_rows(text, delimiter, limits, cut_off)
    problem, notices = read(rows, ORIGINS[delimiter], limits)
    return problem, notices + cut_off


def records(
    text: str, delimiter: str, limits: Limits, strict: bool
) -> Iterator[tuple[int, list[str]]]:
    """Each record, numbered as a spreadsheet would number its row."""
    separators = 0

    def lines() -> Iterator[str]:
        nonlocal separators
        spaced_quote = re.compile(rf'"(?<!"") ++(?={re.escape(delimiter)}|$)', re.MULTILINE)
        for run in blocks(text):
            # A space after a closing quote is the one slip that strict reading must forgive.
            forgiven = spaced_quote.sub('"', run) if len(run) < _LONGEST_FORGIVEN else run
            for line in forgiven.split("\n"):
                separators += line.count(delimiter)
                if separators > limits.variables + _SPARE_COLUMNS:
                    check_size(limits, variables=separators)
                yield line + "\n"

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    for number, cells in enumerate(reader, 1):
        separators = 0
        yield number, cells


def _whole_rows(text: str, delimiter: str, limits: Limits, notices: list[Notice]) -> Iterator[Row]:
    """The rows, watching for a last one that stops short."""
    number, width, last_width, ragged = 0, 0, 0, False
    longer: list[tuple[int, list[str]]] = []
    fitting = 0
    try:
        for number, cells in records(text, delimiter, limits, strict=True):
            if not any(cells):
                continue
            if not width and (is_header(cells) or is_long_header(cells)):
                width = last_width = len(cells)
            if width and len(cells) > width:
                longer.append((number, cells))
            fitting += width == len(cells)
            ragged, last_width = ragged or last_width < width, len(cells)
            yield number, cells
    except csv.Error:
        raise file_error(
            "A quoted cell in this row is not closed where it ends, so the file may be cut off. "
            "Inside double quotes, write a double quote twice.",
            number + 1,
        ) from None
    if longer and delimiter == ",":
        notices += _check_longer(longer, is_alone=fitting > 1)
    if last_width < width and not text.rstrip(" ").endswith("\n"):
        cause = f"The last row has {last_width} of {width} cells and no line end"
        if not ragged:
            raise file_error(f"{cause}, so the file may be cut off. Complete the row.", number)
        notices.append(Notice("maybe_cut_off", f"Line {number}: {cause}. Check that it is whole."))


def _check_longer(rows: list[tuple[int, list[str]]], is_alone: bool) -> list[Notice]:
    """A comma in a number gives its line a cell too many. `is_alone` if other lines have not."""
    advice = "has a cell too many. Put double quotes around a number that holds a comma."
    for number, cells in rows:
        pairs = (f"{one.strip('$€£')},{other}" for one, other in pairwise(cells))
        if (split := next(filter(SPLIT_NUMBER.fullmatch, pairs), None)) and is_alone:
            raise file_error(f"This line {advice} Is {excerpt(split)} one number?", number)
    doubtful = [number for number, cells in rows if is_alone and not cells[-1]]
    return [Notice("line_too_long", f"Line {doubtful[0]} {advice}")] if doubtful else []


def csv_bytes(rows: Iterable[Sequence[str | float | None]]) -> bytes:
    """UTF-8. Excel needs a byte-order mark to know that, unless all is ASCII."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    text = buffer.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
