"""Cells and ranges. Sheets count from 0, and rows and columns from 1."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from alphacut_schemas.formats.tables.grid import SHEET_COLUMNS, SHEET_ROWS, cell_name

_CORNER = r"\$?([A-Za-z]{1,3})?\$?([0-9]{1,7})?"
_RANGE = re.compile(rf"{_CORNER}(?::{_CORNER})?")


class Address(NamedTuple):
    sheet: int
    row: int
    column: int

    @property
    def a1(self) -> str:
        return cell_name(self.row, self.column - 1)

    @property
    def area(self) -> "Area":
        return Area(self.sheet, self.row, self.column, self.row, self.column)


class Area(NamedTuple):
    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def first(self) -> Address:
        return Address(self.sheet, self.top, self.left)

    @property
    def a1(self) -> str:
        last = Address(self.sheet, self.bottom, self.right)
        return self.first.a1 if self.size == 1 else f"{self.first.a1}:{last.a1}"

    @property
    def is_valid(self) -> bool:
        has_rows = 1 <= self.top <= self.bottom <= SHEET_ROWS
        return has_rows and 1 <= self.left <= self.right <= SHEET_COLUMNS

    def cells(self) -> Iterator[Address]:
        """Row by row, as Solver lists them."""
        places = product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))
        return (Address(self.sheet, row, column) for row, column in places)

    def holds(self, cell: Address) -> bool:
        in_rows = cell.sheet == self.sheet and self.top <= cell.row <= self.bottom
        return in_rows and self.left <= cell.column <= self.right

    def moved(self, down: int, across: int, height: int, width: int) -> "Area":
        top, left = self.top + down, self.left + across
        return Area(self.sheet, top, left, top + height - 1, left + width - 1)

    def reaching(self, other: "Area") -> "Area":
        near, far = map(min, self[1:3], other[1:3]), map(max, self[3:], other[3:])
        return Area(self.sheet, *near, *far)


def parse_area(text: str, sheet: int) -> Area | None:
    """Such as `B4`, `$C$2:H2`, `A:A` or `3:5`."""
    if not (found := _RANGE.fullmatch(text)):
        return None
    left, top, right, bottom = found.groups()
    if ":" not in text:
        right, bottom = left, top
    is_open = ":" in text and bool(left or top)
    if (bool(left), bool(top)) != (bool(right), bool(bottom)) or not (is_open or (left and top)):
        return None
    rows = sorted((int(top), int(bottom))) if top else (1, SHEET_ROWS)
    columns = sorted((_column(left), _column(right))) if left else (1, SHEET_COLUMNS)
    area = Area(sheet, rows[0], columns[0], rows[1], columns[1])
    return area if area.is_valid else None


def _column(letters: str) -> int:
    return sum(26**at * (ord(one) - 64) for at, one in enumerate(reversed(letters.upper())))


def with_sheet(title: str, a1: str) -> str:
    is_plain = re.fullmatch(r"[^\W\d]\w*", title)
    return f"{title}!{a1}" if is_plain else "'{}'!{}".format(title.replace("'", "''"), a1)
