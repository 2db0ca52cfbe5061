"""Splits an MPS file into sections and records, in its free or its fixed layout."""

import re
from collections.abc import Iterator
from itertools import chain
from math import isnan

from alphacut_schemas.common.assembly import check_size
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.faults import excerpt, file_error, not_linear
from alphacut_schemas.formats.common.text import blocks, line_at

Record = tuple[int, list[str]]

_WITH_VALUE = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME"}
_SECTIONS = _WITH_VALUE | {"ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_UNSUPPORTED = {
    "QUADOBJ": "a quadratic objective",
    "QMATRIX": "a quadratic objective",
    "QSECTION": "quadratic terms",
    "QCMATRIX": "a quadratic constraint",
    "CSECTION": "a conic constraint",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
}
_UNSUPPORTED_HEADER = re.compile(rf"\n((?i:{'|'.join(_UNSUPPORTED)}))(?![^\s])")
_COLUMNS_HEADER = re.compile(r"\n(?i:COLUMNS)[ \t]*\n")
_AFTER_COLUMNS = re.compile(r"\n(?=[RBErbe])(?i:RHS|RANGES|BOUNDS|ENDATA)[ \t]*(?:\n|$)")
# A record has at most six fields. What follows them stays in one piece.
_MOST_SPLITS = 6


class Records:
    """Iterate to get one section's records, each with its line. `header` then starts the next."""

    def __init__(self, text: str, fixed: bool) -> None:
        self.header: tuple[str, str] | None = None
        self.line = 0
        self._fixed = fixed
        self._section = ""
        self._lines = enumerate(chain.from_iterable(run.split("\n") for run in blocks(text)), 1)

    def __iter__(self) -> Iterator[Record]:
        self.header = None
        by_position = self._fixed and self._section not in {"", *_WITH_VALUE}
        number = self.line
        for number, line in self._lines:
            fields = line.split(None, _MOST_SPLITS)
            if not fields or line[0] == "*":
                continue
            if (len(fields) < 3 or line[0] != " " or not self._section) and self._starts_section(
                line, fields
            ):
                break
            yield number, _fixed_fields(line, number) if by_position else fields
        self.line = number

    def _starts_section(self, line: str, fields: list[str]) -> bool:
        word = fields[0].upper()
        if word not in _SECTIONS:
            return False
        if word in _WITH_VALUE:
            in_preamble = self._section in {"", *_WITH_VALUE}
            is_header = in_preamble or len(fields) == 1 or (len(fields) == 2 and line[0] > " ")
        else:
            is_header = len(fields) == 1 or (line[0] > " " and len(fields) == 2 and word != "RHS")
        if is_header:
            self._section, self.header = word, (word, line.strip()[len(fields[0]) :].strip())
        return is_header


def _fixed_fields(line: str, number: int) -> list[str]:
    """The fields that are filled. A blank name in the second is kept: it repeats the last one."""
    for start in (14, 39):
        if line[start : start + 2] == "$ ":
            line = line[:start]
    if (line[:1] + line[3:4] + line[12:14] + line[22:24] + line[38:39] + line[47:49]).strip():
        raise file_error("The fields do not stand in the columns of fixed MPS.", number)
    kind, name = line[1:3].strip(), line[4:12].strip()
    # Columns 73 to 80 are for sequence numbers.
    rest = [line[14:22].strip(), line[24:38].strip(), line[39:47].strip(), line[49:72].strip()]
    return [*filter(None, [kind]), name, *filter(None, rest)]


def number_in(field: str, line: int) -> float:
    try:
        value = float(field.replace("D", "e").replace("d", "e").replace("−", "-"))
    except ValueError:
        value = None
    if value is None or isnan(value) or "_" in field:
        raise file_error(f"{excerpt(field)} is not a number.", line)
    return value


def refuse_unsupported_sections(text: str) -> None:
    if found := _UNSUPPORTED_HEADER.search(text):
        word = found[1].upper()
        raise not_linear(f"{_UNSUPPORTED[word]} (section {word})", line_at(text, found.end()))


def check_row_count(text: str, limits: Limits) -> None:
    """Refuse too many rows by counting lines, in a fraction of the time of reading."""
    if text.count("\n") > limits.rows:
        columns = _COLUMNS_HEADER.search(text)
        stop = columns.start() if columns else len(text)
        check_size(limits, rows=sum(text.count(f"\n {kind} ", 0, stop) for kind in "LGE"))


def check_entry_count(text: str, limits: Limits) -> None:
    """Refuse too many coefficients or columns, in a fraction of the time of reading them."""
    all_lines = text.count("\n")
    if 2 * all_lines <= limits.nonzeros and all_lines <= limits.variables:
        return
    start = _COLUMNS_HEADER.search(text)
    stop = start and _AFTER_COLUMNS.search(text, start.end())
    if not start or not stop:
        return
    entries, names = 0, set()
    for run in blocks(text, start.end(), stop.start()):
        if "*" in run or "$" in run:
            continue
        lines, markers = run.count("\n") + 1, run.count("MARKER'")
        fields = run.split(None, 5 * lines)
        entries += (len(fields) - lines) // 2 - markers
        if not markers and len(fields) in (3 * lines, 5 * lines):
            names.update(fields[:: len(fields) // lines])
        check_size(limits, nonzeros=entries, variables=len(names))
