"""Puts a plan into the workbook that it came from, and changes as little else as can be.

A library that loads and saves a whole workbook drops the parts that it does not know. So this edits
the XML of the cells in question, and copies every other part as it is.
"""

import io
import posixpath
import zipfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from math import isclose
from typing import Any

from lxml import etree

from alphacut.core.tolerances import FEASIBILITY
from alphacut_schemas.formats.common.xlsx_archive import zipped
from alphacut_schemas.formats.tables.grid import cell_name
from alphacut_schemas.formats.workbooks.addresses import Address, parse_area
from alphacut_schemas.formats.workbooks.book import Book, Value
from alphacut_schemas.formats.workbooks.engine import ERRORS, Engine
from alphacut_schemas.formats.workbooks.formulas import UnreadableFormulaError, parse, spelled

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")
_SUMMARY = "Alphacut"


def write_back(
    content: bytes,
    book: Book,
    numbers: Mapping[Address, float],
    summary: Sequence[Sequence[str | float | None]],
) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        package = _Package({name: archive.read(name) for name in archive.namelist()})
    edits: dict[int, dict[Address, Value | None]] = defaultdict(dict)
    for cell, value in {**_recalculated(book, numbers), **numbers}.items():
        edits[cell.sheet][cell] = value
    for sheet, values in edits.items():
        _set_cells(package.sheet(book.titles[sheet]), sheet, values, numbers)
    titles = (f"{_SUMMARY} {number}" if number > 1 else _SUMMARY for number in count(1))
    package.add_sheet(next(one for one in titles if book.sheet_named(one) is None), summary)
    package.ask_for_calculation(drop_chain=not book.formulas.keys().isdisjoint(numbers))
    return package.saved()


def _recalculated(book: Book, numbers: Mapping[Address, float]) -> dict[Address, Value | None]:
    """New saved values, for readers that calculate nothing. None leaves a cell to the reader."""
    formulas = {}
    for formula in set(book.formulas.values()):
        try:
            if formula.at not in numbers:
                formulas[formula] = replace(formula, text=spelled(parse(book, formula)))
        except UnreadableFormulaError:
            continue
    cells = [cell for cell, formula in book.formulas.items() if formula in formulas]
    constants = {
        cell: one for cell, one in book.values.items() if book.formulas.get(cell) not in formulas
    }
    engine = Engine(len(book.titles), constants, formulas.values())
    before = [engine.value(cell) for cell in cells]
    engine.set(numbers)
    found: dict[Address, Value | None] = {}
    for cell, old in zip(cells, before, strict=True):
        new, saved = engine.value(cell), book.values.get(cell)
        is_trusted = new not in ERRORS and (saved is None or _same(old, saved) or old in ERRORS)
        if not is_trusted or not _same(new, saved):
            found[cell] = new if is_trusted or (new not in ERRORS and saved == 0) else None
    return found


def _same(one: Value | None, other: Value | None) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=FEASIBILITY**2)
    return one == other


def _tag(name: str) -> str:
    return f"{{{_MAIN}}}{name}"


def _set_cells(
    root: Any, sheet: int, values: Mapping[Address, Value | None], typed: Mapping[Address, float]
) -> None:
    """The `typed` cells lose their formulas, as they do when Solver writes to them."""
    data = root.find(_tag("sheetData"))
    rows: dict[int, Any] = {}
    for row in data:
        number = int(row.get("r") or next(reversed(rows), 0) + 1)
        row.set("r", str(number))
        rows[number] = row
    by_row: dict[int, list[Address]] = defaultdict(list)
    for cell in values:
        by_row[cell.row].append(cell)
    for number, addresses in by_row.items():
        if number not in rows:
            rows[number] = etree.SubElement(data, _tag("row"), r=str(number))
        cells: dict[int, Any] = {}
        for element in rows[number].findall(_tag("c")):
            area = parse_area(element.get("r") or "", sheet)
            cells[area.left if area else next(reversed(cells), 0) + 1] = element
        for cell in addresses:
            if cell.column not in cells:
                cells[cell.column] = etree.Element(_tag("c"))
            _set_value(cells[cell.column], values[cell], keep_formula=cell not in typed)
        for column, element in cells.items():
            element.set("r", cell_name(number, column - 1))
        rows[number].attrib.pop("spans", None)
        rows[number][:] = [cells[column] for column in sorted(cells)]
    data[:] = [rows[number] for number in sorted(rows)]


def _set_value(cell: Any, value: Value | None, keep_formula: bool) -> None:
    cell[:] = cell.findall(_tag("f")) if keep_formula else []
    cell.attrib.pop("t", None)
    if value is not None:
        if isinstance(value, str | bool):
            cell.set("t", "b" if isinstance(value, bool) else "str")
        text = value if isinstance(value, str) else repr(value + 0.0).removesuffix(".0")
        etree.SubElement(cell, _tag("v")).text = text


class _Package:
    def __init__(self, parts: dict[str, bytes]) -> None:
        self._parts = parts
        self._trees: dict[str, Any] = {}
        top = next(
            one for one in self._tree("_rels/.rels") if one.get("Type").endswith("/officeDocument")
        )
        del self._trees["_rels/.rels"]
        self._folder, name = posixpath.split(top.get("Target").lstrip("/"))
        self._workbook = self._tree(posixpath.join(self._folder, name))
        self._links = self._tree(posixpath.join(self._folder, "_rels", f"{name}.rels"))
        self._types = self._tree("[Content_Types].xml")

    def _tree(self, name: str) -> Any:
        if name not in self._trees:
            parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True)
            self._trees[name] = etree.fromstring(self._parts[name], parser)
        return self._trees[name]

    def _path(self, link: Any) -> str:
        return str(posixpath.normpath(posixpath.join(self._folder, link.get("Target")))).lstrip("/")

    def sheet(self, title: str) -> Any:
        entry = next(one for one in self._workbook.find(_tag("sheets")) if one.get("name") == title)
        key = entry.get(f"{{{_RELATIONS}}}id")
        return self._tree(self._path(next(one for one in self._links if one.get("Id") == key)))

    def add_sheet(self, title: str, lines: Sequence[Sequence[str | float | None]]) -> None:
        """It goes last, since names refer to sheets by their position."""
        sheets = self._workbook.find(_tag("sheets"))
        number = max(int(one.get("sheetId")) for one in sheets) + 1
        key, name = f"rIdAlphacut{number}", f"worksheets/alphacut{number}.xml"
        entry = etree.SubElement(sheets, _tag("sheet"), name=title, sheetId=str(number))
        entry.set(f"{{{_RELATIONS}}}id", key)
        link = {"Id": key, "Type": f"{_RELATIONS}/worksheet", "Target": name}
        path = self._path(etree.SubElement(self._links, self._links[0].tag, link))
        override = f"{{{etree.QName(self._types).namespace}}}Override"
        etree.SubElement(self._types, override, PartName=f"/{path}", ContentType=_SHEET_TYPE)
        self._trees[path] = _summary_sheet(lines)

    def ask_for_calculation(self, drop_chain: bool) -> None:
        """Excel calls a file damaged if its chain of formulas lists a cell that has none."""
        if (settings := self._workbook.find(_tag("calcPr"))) is None:
            before = [
                one for one in self._workbook if etree.QName(one).localname in _BEFORE_CALCULATION
            ]
            before[-1].addnext(settings := etree.Element(_tag("calcPr")))
        settings.set("fullCalcOnLoad", "1")
        for link in [
            one for one in self._links if drop_chain and one.get("Type").endswith("/calcChain")
        ]:
            path = self._path(link)
            self._parts.pop(path, None)
            self._links.remove(link)
            self._types[:] = [one for one in self._types if one.get("PartName") != f"/{path}"]

    def saved(self) -> bytes:
        edited = {
            name: etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
            for name, tree in self._trees.items()
        }
        return zipped(self._parts | edited)


def _summary_sheet(lines: Sequence[Sequence[str | float | None]]) -> Any:
    """Text goes in as text, so that no name can become a formula. A lone text is a heading."""
    root = etree.Element(_tag("worksheet"), nsmap={None: _MAIN})  # type: ignore[dict-item]
    columns = etree.SubElement(root, _tag("cols"))
    for first, last, width in (("1", "1", "44"), ("2", "8", "18")):
        etree.SubElement(columns, _tag("col"), min=first, max=last, width=width, customWidth="1")
    data = etree.SubElement(root, _tag("sheetData"))
    for number, line in enumerate(lines, 1):
        row = etree.SubElement(data, _tag("row"), r=str(number))
        for column, value in enumerate(line):
            cell = etree.SubElement(row, _tag("c"), r=cell_name(number, column))
            if not isinstance(value, str):
                _set_value(cell, value, keep_formula=False)
                continue
            cell.set("t", "inlineStr")
            run = etree.SubElement(cell, _tag("is"))
            if len(line) == 1:
                run = etree.SubElement(run, _tag("r"))
                etree.SubElement(etree.SubElement(run, _tag("rPr")), _tag("b"))
            text = "".join(one if one.isprintable() else " " for one in value[:32_000])
            etree.SubElement(run, _tag("t")).text = text
    return root
