"""Counts a large CSV's coefficients in bulk, to refuse one past the limit before it is read.

The count is a floor: whatever might be a note, a total or a zero is left out.
"""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain, compress, filterfalse, repeat

from alphacut_schemas.common.assembly import check_size
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.text import blocks
from alphacut_schemas.formats.tables.grid import (
    HEADINGS,
    heading_in,
    is_header,
    is_helper_heading,
    word_in,
)
from alphacut_schemas.formats.tables.layout import NUMERIC, VARIABLE_ROWS, sense_in
from alphacut_schemas.formats.tables.long_table import is_long_header

Records = Iterator[list[str]]
Counting = Callable[[Records], int]

_NONZERO = re.compile(rf"(?=[^1-9eE]*+[1-9])[{re.escape(NUMERIC)}]*+")
_BLANK_OR_ZERO = frozenset({"", "0"})
_KEYWORDS = "|".join(HEADINGS + VARIABLE_ROWS)
_KEYWORD_OR_BLANK = re.compile(rf"\0[^\w\0]*+(?:{_KEYWORDS})?[^\w\0]*+(?=\0)")
# More would take too much memory at once.
_MOST_CELLS_IN_A_RUN = 2**21


def check_nonzeros(text: str, delimiter: str, is_long: bool, limits: Limits) -> None:
    if text.count(delimiter) <= limits.nonzeros:
        return
    finds, counter = (is_long_header, _counting_lines) if is_long else (is_header, _counting_cells)
    counting, nonzeros = None, 0
    for run in blocks(text):
        if run.count(delimiter) > _MOST_CELLS_IN_A_RUN:
            return
        lines = (line + "\n" for line in run.split("\n")) if '"' in run else run.split("\n")
        records = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            counting = counting or counter(next(filter(finds, records)))
            nonzeros += counting(records)
        except (csv.Error, StopIteration):
            # Reading will name the fault, or count for itself.
            return
        check_size(limits, nonzeros=nonzeros)


def _counting_cells(header: list[str]) -> Counting:
    words = list(map(word_in, header))
    headings = list(map(heading_in, words))
    sense = (words if "sense" in words else headings).index("sense")
    is_plain = [one not in ("", *HEADINGS) and not is_helper_heading(one) for one in headings]
    named = words.index("name") if "name" in words else None

    def count(records: Records) -> int:
        rows = [cells for cells in records if len(cells) > sense]
        spellings = set(filter(sense_in, {cells[sense] for cells in rows}))
        rows = [cells for cells in rows if cells[sense] in spellings]
        names = min(map(_first_filled, [words, *rows[:1]])) if named is None else named
        is_variable = [False] * (names + 1) + is_plain[names + 1 :]
        cells = chain.from_iterable(map(compress, rows, repeat(is_variable)))
        numbers = map(_NONZERO.fullmatch, filterfalse(_BLANK_OR_ZERO.__contains__, cells))
        return sum(map(bool, numbers))

    return count


def _first_filled(cells: list[str]) -> int:
    return next(at for at, cell in enumerate(cells) if word_in(cell))


def _counting_lines(header: list[str]) -> Counting:
    words = list(map(word_in, header))
    row, variable = words.index("row"), words.index("variable")
    last = max(row, variable)

    def count(records: Records) -> int:
        pairs = [f"{one[row]}\0{one[variable]}" for one in records if len(one) > last]
        others = _KEYWORD_OR_BLANK.findall("\0".join(["", *pairs, ""]).lower())
        return len(pairs) - len(others)

    return count
