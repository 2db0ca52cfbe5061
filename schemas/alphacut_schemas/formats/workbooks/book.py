"""A workbook's cells, formulas and names, and what a reference in it points to."""

import io
import re
import warnings
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.formats.common.faults import file_error
from alphacut_schemas.formats.common.xlsx_archive import refusing_damage
from alphacut_schemas.formats.tables.grid import date_cell
from alphacut_schemas.formats.workbooks.addresses import Address, Area, parse_area, with_sheet

Value = float | str | bool

_LARGEST_ARRAY = 1_000_000
_TABLE_REFERENCE = re.compile(r"([^\[\]!]*)\[(.*)\]", re.DOTALL)
_TABLE_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")


@dataclass(frozen=True)
class Formula:
    """An array formula fills its `array`, and every cell there shares it.

    `home` is the sheet that its bare addresses mean, if that is not its own.
    """

    text: str
    at: Address
    array: Area | None = None
    home: int | None = None


@dataclass(frozen=True)
class Table:
    area: Area
    columns: list[str]
    has_header: bool
    has_totals: bool


class Book:
    """`values` holds what was saved in each cell, a formula's too. Names are in lower case."""

    def __init__(self, content: bytes) -> None:
        self.values: dict[Address, Value] = {}
        self.formulas: dict[Address, Formula] = {}
        self.dates: dict[Address, str] = {}
        self.names: dict[tuple[int | None, str], tuple[str, str]] = {}
        self._tables: dict[str, Table] = {}
        with refusing_damage(), warnings.catch_warnings(action="ignore"):
            saved, typed = (
                load_workbook(io.BytesIO(content), data_only=values, keep_links=False)
                for values in (True, False)
            )
            self.titles: list[str] = [sheet.title for sheet in saved.worksheets]
            self._note_names(None, saved.defined_names)
            for at, sheet in enumerate(saved.worksheets):
                self._read_sheet(at, sheet, typed.worksheets[at])
        self._sheets = {title.casefold(): at for at, title in enumerate(self.titles)}
        self._filled: dict[int, list[Address]] = defaultdict(list)
        for cell in sorted(self.values.keys() | self.formulas.keys()):
            self._filled[cell.sheet].append(cell)

    def _note_names(self, scope: int | None, names: Any) -> None:
        for name, defined in names.items():
            self.names[scope, name.casefold()] = name, str(defined.attr_text or "")

    def _read_sheet(self, at: int, saved: Any, typed: Any) -> None:
        self._note_names(at, saved.defined_names)
        for table in saved.tables.values():
            if area := parse_area(table.ref, at):
                columns = [column.name.casefold() for column in table.tableColumns]
                self._tables[table.displayName.casefold()] = Table(
                    area, columns, table.headerRowCount != 0, bool(table.totalsRowCount)
                )
        # The public iterators would make every empty cell between far-flung ones.
        for (row, column), cell in saved._cells.items():
            value, address = cell.value, Address(at, row, column)
            if isinstance(value, date | time | timedelta):
                self.dates[address] = date_cell(value, cell.number_format).name or str(value)
                value = to_excel(value, saved.parent.epoch)  # type: ignore[no-untyped-call]
            if value is not None:
                self.values[address] = value if isinstance(value, str | bool) else float(value)
        for (row, column), cell in typed._cells.items():
            entry, address = cell.value, Address(at, row, column)
            if isinstance(entry, ArrayFormula):
                area = parse_area(entry.ref or "", at)
                area = area if area and area.size <= _LARGEST_ARRAY else address.area
                formula = Formula(str(entry.text).removeprefix("="), address, area)
                self.formulas |= dict.fromkeys(area.cells(), formula)
            elif cell.data_type == "f" and isinstance(entry, str) and len(entry) > 1:
                self.formulas.setdefault(address, Formula(entry[1:], address))

    def address(self, cell: Address) -> str:
        return with_sheet(self.titles[cell.sheet], cell.a1)

    def error(self, cell: Address, detail: str) -> InvalidInputError:
        return file_error(detail, cell=self.address(cell))

    def sheet_named(self, title: str) -> int | None:
        return self._sheets.get(title.casefold())

    def filled(self, sheet: int) -> list[Address]:
        return self._filled[sheet]

    def defined(self, name: str, sheet: int) -> str | None:
        """The formula of a name, as that sheet sees it."""
        title, mark, name = name.rpartition("!")
        scope = self.sheet_named(_unquoted(title)) if mark else sheet
        found = self.names.get((scope, name.casefold())) or self.names.get((None, name.casefold()))
        return found[1] if found else None

    def areas(self, reference: str, at: Address) -> list[Area] | None:
        """Those of an address or a table's part. None for anything else, such as a name."""
        if table := _TABLE_REFERENCE.fullmatch(reference):
            return self._table_part(table[1], table[2], at)
        if reference.casefold() in self._tables:
            return self._table_part(reference, "", at)
        if reference.count("!") == 2:
            ends = [
                self.areas(end, at) for end in re.split(r"(?<=\d):(?=.*!)", reference, maxsplit=1)
            ]
            return [ends[0][0].reaching(ends[-1][0])] if ends[0] and ends[-1] else None
        titles, mark, cells = reference.rpartition("!")
        ends_named = _unquoted(titles).split(":")
        first, last = (self.sheet_named(ends_named[end]) if mark else at.sheet for end in (0, -1))
        if first is None or last is None or not (area := parse_area(cells, first)):
            return None
        return [area._replace(sheet=sheet) for sheet in range(first, last + 1)]

    def _table_part(self, name: str, part: str, at: Address) -> list[Area] | None:
        around = (one for one in self._tables.values() if one.area.holds(at))
        if not (table := self._tables.get(name.casefold()) if name else next(around, None)):
            return None
        items = _TABLE_ITEM.findall(part) or [part.removeprefix("@")] * bool(part)
        items = [re.sub("'(.)", r"\1", item).casefold() for item in items]
        area, special = table.area, {item for item in items if item.startswith("#")}
        special -= set(table.columns)
        body = area.top + table.has_header, area.bottom - table.has_totals
        rows = {
            "#all": (area.top, area.bottom),
            "#data": body,
            "#headers": (area.top, area.top),
            "#totals": (area.bottom, area.bottom),
            "#this row": (at.row, at.row),
        }
        named = [item for item in items if item and item not in special]
        if not special <= rows.keys() or not set(named) <= set(table.columns):
            return None
        chosen = special or {"#this row" if part.startswith("@") else "#data"}
        lines = [line for item in chosen for line in rows[item]]
        columns = [area.left + table.columns.index(one) for one in named] or [area.left, area.right]
        return [Area(area.sheet, min(lines), min(columns), max(lines), max(columns))]


def _unquoted(title: str) -> str:
    return title[1:-1].replace("''", "'") if title.startswith("'") else title
