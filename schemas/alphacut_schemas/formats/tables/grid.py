"""A sheet of cells, whether it comes from CSV or from a workbook."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
# Empty cells count too: a table is dense.
MAX_CELLS = 50_000_000
# Rows that hold something and may stand above the header.
MAX_TITLE_ROWS = 100

HEADINGS = ("sense", "rhs", "tolerance")
NOTE_HEADINGS = frozenset(
    {"note", "notes", "comment", "comments", "description", "unit", "units", "source"}
)

_RESERVED = {"name", "lower", "upper", "type", *HEADINGS, *NOTE_HEADINGS}
_WITH_UNIT = re.compile(rf"({'|'.join(HEADINGS)})\s*[(\[]")
_HELPER = re.compile(
    r"(?:no|nr|num|number|id|row|line|item|index|s/n|sr|[#№])\.?(?: no\.?)?"
    r"|(?:\w+ )?(?:totals?|sum|used|usage|lhs|left[- ]hand[- ]side|slack|unused|consumed|actual)"
    r"(?: used)?(?:\s*[(\[].*)?"
)
_FORMULA_STARTS = ("=", "+", "-", "@")
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_ESCAPE = re.compile(r"\\u(?![dD][89a-fA-F])([0-9a-fA-F]{4})")
_UNSAFE = re.compile(rf"[\x00-\x1f\x7f-\x9f\ufffe\uffff]|\A[\s{_INVISIBLE}]|[\s{_INVISIBLE}]\Z")


@dataclass(frozen=True)
class Unusable:
    """A workbook's cell that holds neither text nor a number. `reason` says how to mend it.

    A date can serve as a `name`.
    """

    reason: str
    name: str | None = None


class Percentage(float):
    """A number that its cell shows as a percentage."""


class Summed(float):
    """A number that its cell adds up from others."""


Cell = str | float | Unusable
# A row's number, from 1, and its cells. An empty cell is "".
Row = tuple[int, Sequence[Cell]]
Rows = Iterable[Row]


def date_cell(value: object, number_format: str = "") -> Unusable:
    name = None
    if isinstance(value, date):
        is_month = value.day == 1 and "m" in number_format and "d" not in number_format.lower()
        name = value.strftime("%Y-%m") if is_month else value.isoformat().removesuffix("T00:00:00")
    reason = (
        "This cell holds a date or a time. Excel makes one of entries such as 1.5 or 4-6: format "
        "the cell as a number or as text, and type it again."
    )
    return Unusable(reason, name)


def cell_name(row: int, column: int) -> str:
    """Such as `B3`, for row 3 and column 1."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def trimmed(text: str) -> str:
    return text.strip().strip(_INVISIBLE).strip()


def word_in(cell: Cell) -> str:
    """A cell's text, for comparing with keywords."""
    return trimmed(cell).lower() if isinstance(cell, str) else ""


def heading_in(cell: Cell) -> str:
    """As `word_in`, without the unit in a heading such as `rhs (kg)`."""
    word = word_in(cell)
    return found[1] if word.endswith((")", "]")) and (found := _WITH_UNIT.match(word)) else word


def is_header(cells: Sequence[Cell]) -> bool:
    return {"sense", "rhs"} <= set(map(heading_in, filter(None, cells)))


def _is_reserved(name: str) -> bool:
    return name.lower() in _RESERVED or heading_in(name) in HEADINGS or is_helper_heading(name)


def is_helper_heading(cell: Cell) -> bool:
    """Whether it is what people call a column that numbers the rows or adds them up."""
    return bool(_HELPER.fullmatch(word_in(cell)))


def name_in(cell: str | float) -> str:
    """The name that a cell stands for. This undoes `protected`."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    text = trimmed(cell)
    if not text.startswith("'"):
        return text
    bare = text.lstrip("'")
    if bare.startswith(_FORMULA_STARTS) or _is_reserved(bare) or _ESCAPE.search(bare):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text[1:])
    return text


def protected(name: str, *, typed: bool, heading: bool = False) -> str:
    """A name as a cell that reads back the same and that no spreadsheet runs as a formula.

    Where needed it gets a leading apostrophe, and `\\uXXXX` for what a cell cannot keep. A `typed`
    cell, as in a workbook, is marked as text, so it may start like a formula.
    """
    if not (
        _UNSAFE.search(name)
        or (not typed and name.startswith(_FORMULA_STARTS))
        or (heading and _is_reserved(name))
        or name_in(name) != name
    ):
        return name
    literal = _ESCAPE.sub(r"\\u005cu\1", name)
    return "'" + _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", literal)
