"""Names for cells, from the labels beside and above them."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import pairwise

from alphacut_schemas.formats.workbooks.addresses import Address, Area
from alphacut_schemas.formats.workbooks.book import Book
from alphacut_schemas.formats.workbooks.engine import ERRORS
from alphacut_schemas.formats.workbooks.formulas import parse_areas

_LONGEST = 60
# How many rows up, or columns to the left, a label is sought.
_FARTHEST = 60
_SIGN = re.compile(r"[\W_]*")
# A corner with such a word names an axis, and not what the block holds.
_AXIS = re.compile(r"(?:month|week|day|year|period|quarter|time)s?|from\W+to|to\W+from", re.I)


class Labels:
    def __init__(self, book: Book, sheet: int, decisions: Collection[Address]) -> None:
        self._book, self._sheet, self._decisions = book, sheet, decisions
        self._block = cache(self._block_names)
        self._defined: dict[Area, str] = {}
        for (_, key), (name, text) in book.names.items():
            is_own = not key.startswith(("solver_", "opensolver_", "_xl"))
            if is_own and len(areas := parse_areas(book, text, sheet) or []) == 1:
                self._defined[areas[0]] = name[:_LONGEST]

    def address(self, cell: Address) -> str:
        return cell.a1 if cell.sheet == self._sheet else self._book.address(cell)

    def of(self, cell: Address, area: Area) -> str | None:
        return self._block(area)(cell)

    def distinct(self, names: Sequence[str], cells: Sequence[Address]) -> list[str]:
        counts, seen, found = Counter(names), Counter[str](), []
        for name, cell in zip(names, cells, strict=True):
            address = self.address(cell)
            name = name if counts[name] == 1 or address in name else f"{name} ({address})"
            seen[name] += 1
            found.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
        return found

    def _text(self, cell: Address) -> str:
        value = self._book.dates.get(cell) or self._book.values.get(cell)
        if not isinstance(value, str) or value in ERRORS or _SIGN.fullmatch(value):
            return ""
        words = "".join(one if one.isprintable() else " " for one in value).split()
        return " ".join(words).rstrip(": ")[:_LONGEST]

    def _line(self, cells: Sequence[Address]) -> list[str] | None:
        """Their labels, if they tell the cells apart: words, or numbers that count up."""
        texts = [self._text(cell) for cell in cells]
        if all(texts) and 2 * len(set(texts)) > len(texts):
            return texts
        values = [self._book.values.get(one) for one in cells if one not in self._decisions]
        numbers = [one for one in values if type(one) is float and one.is_integer()]
        counts = all(after == one + 1 for one, after in pairwise(numbers))
        return (
            [f"{one:.0f}" for one in numbers] if counts and len(numbers) == len(cells) > 1 else None
        )

    def _nearest(self, area: Area, above: bool) -> tuple[list[str], int] | None:
        """The labels for the area's columns or rows, and the line that they stand in."""
        edge = area.top if above else area.left
        for at in range(edge - 1, max(edge - 1 - _FARTHEST, 0), -1):
            line = area._replace(top=at, bottom=at) if above else area._replace(left=at, right=at)
            if found := self._line(list(line.cells())):
                return found, at
        return None

    def _block_names(self, area: Area) -> Callable[[Address], str | None]:
        above, beside = self._nearest(area, True), self._nearest(area, False)
        stem = self._defined.get(area)
        if area.size == 1:
            name = self._single(area.first, above, beside) or stem
            return lambda cell: name
        if area.height == 1 and beside:
            stem = beside[0][0]
        elif area.width == 1 and above:
            stem = above[0][0]
        elif not stem and above and beside:
            corner = self._text(Address(area.sheet, above[1], beside[1]))
            over = (Address(area.sheet, above[1] - 1, at) for at in (beside[1], area.left))
            title = next(filter(None, map(self._text, over)), "")
            stem = title if _AXIS.fullmatch(corner) or not corner else corner
        if (area.height > 1 and not beside) or (area.width > 1 and not above):
            return lambda cell: f"{stem}[{cell.a1}]" if stem else None

        def named(cell: Address) -> str:
            indices = [beside[0][cell.row - area.top]] if beside and area.height > 1 else []
            indices += [above[0][cell.column - area.left]] if above and area.width > 1 else []
            head, *rest = [stem, *indices] if stem else indices
            return f"{head}[{', '.join(rest)}]" if rest else head

        return named

    def _single(
        self,
        cell: Address,
        above: tuple[list[str], int] | None,
        beside: tuple[list[str], int] | None,
    ) -> str | None:
        if not (above and beside):
            found = above or beside
            return found[0][0] if found else None
        up, across = cell.row - above[1], cell.column - beside[1]
        between = (cell._replace(row=row) for row in range(above[1] + 1, cell.row))
        is_column = all(one in self._book.values and not self._text(one) for one in between)
        if not is_column or (
            across == 1 and not self._text(cell._replace(row=above[1], column=cell.column + 1))
        ):
            return beside[0][0]
        if up == 1 and not self._book.values.keys() & {cell._replace(column=cell.column - 1)}:
            return above[0][0]
        return f"{beside[0][0]}[{above[0][0]}]"
