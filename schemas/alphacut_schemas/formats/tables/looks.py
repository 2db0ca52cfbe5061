"""What a sheet shows that its values do not: merged cells, and hidden rows and columns."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from alphacut.core.status import Notice
from alphacut.core.wording import listed, quoted
from alphacut_schemas.formats.tables.grid import Cell, Row, Rows, cell_name, heading_in, is_header


@dataclass(frozen=True)
class Block:
    """Rows count from 1 and columns from 0. The ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{cell_name(self.top, self.left)}:{cell_name(self.bottom, self.right)}"


@dataclass(frozen=True)
class Looks:
    merged: Sequence[Block] = ()
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()


def as_seen(source: Rows, looks: Looks, notices: list[Notice]) -> Iterator[Row]:
    """The rows, with a header of two rows made one and a merged sense given to all its rows."""
    rows = iter(source)
    for top, header in rows:
        if is_header(header):
            break
        yield top, header
    else:
        return
    sense = list(map(heading_in, header)).index("sense")
    blocks = [block for block in looks.merged if block.bottom >= top]
    is_tall = any(one.top == top < one.bottom and one.left == sense for one in blocks)
    is_wide = any(one.top == top and one.left < one.right for one in blocks)
    if (is_tall or is_wide) and (second := next(rows, None)):
        if second[0] == top + 1 and not any(second[1][sense : sense + 1]):
            header = _joined(header, second[1], [one for one in blocks if one.top == top])
            notices.append(Notice("merged_cells", f"Rows {top} and {top + 1} are the header."))
        else:
            rows = chain([second], rows)
    yield top, header
    yield from _body(rows, [one for one in blocks if one.top > top], sense, looks, notices)
    if hidden := [
        cell_name(top, at) for at, one in enumerate(header) if one and at in looks.hidden_columns
    ]:
        notices.append(Notice("hidden_cells", f"Hidden columns count too: {listed(hidden)}."))


def _joined(upper: Sequence[Cell], lower: Sequence[Cell], blocks: list[Block]) -> list[Cell]:
    """A name that comes twice gets its group's name before it."""
    header, counts = [*upper, *[""] * (len(lower) - len(upper))], Counter(lower)
    for at, cell in enumerate(lower):
        if cell and heading_in(header[at]) not in ("name", "rhs", "tolerance"):
            group = upper[next((one.left for one in blocks if one.left <= at <= one.right), 0)]
            is_repeated = counts[cell] > 1 and isinstance(group, str) and isinstance(cell, str)
            header[at] = f"{group} {cell}" if is_repeated else cell
    return header


def _body(
    rows: Iterator[Row], blocks: list[Block], sense: int, looks: Looks, notices: list[Notice]
) -> Iterator[Row]:
    senses = {one.top: one for one in blocks if one.left == one.right == sense}
    shared: Cell = ""
    until, hidden = 0, []
    for number, cells in rows:
        if number in senses and len(cells) > sense:
            shared, until = cells[sense], senses[number].bottom
        elif number <= until and any(cells):
            cells = [*cells[:sense], *[""] * (sense - len(cells)), shared, *cells[sense + 1 :]]
        if number in looks.hidden_rows and any(cells):
            hidden.append(str(number))
        yield number, cells
    if senses:
        message = (
            f"A merged sense counts for all its rows: {quoted(list(map(str, senses.values())))}."
        )
        notices.append(Notice("merged_cells", message))
    if others := [str(one) for one in blocks if senses.get(one.top) is not one]:
        message = f"Merged cells count once, in their first cell: {quoted(others)}."
        notices.append(Notice("merged_cells", message))
    if hidden:
        message = f"Hidden rows count too: {listed(hidden)}. Delete a row that should not."
        notices.append(Notice("hidden_cells", message))
