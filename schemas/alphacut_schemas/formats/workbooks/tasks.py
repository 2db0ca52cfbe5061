"""What is done with an untrusted workbook. Each task takes its bytes, and takes and gives JSON."""

import base64
from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache
from typing import Any

from alphacut_schemas.api.rules import load_rules
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.tables.other_workbooks import sheets_of
from alphacut_schemas.formats.workbooks.addresses import Address
from alphacut_schemas.formats.workbooks.book import Book
from alphacut_schemas.formats.workbooks.input_cells import cells_named, check_input, uncertain_cells
from alphacut_schemas.formats.workbooks.model import SheetModel
from alphacut_schemas.formats.workbooks.write_back import write_back

Json = dict[str, Any]

_MOST_CELLS_SHOWN = 50_000

_book = lru_cache(maxsize=1)(Book)


def _opened(content: bytes, title: str) -> tuple[Book, int]:
    book = _book(content)
    sheet = book.sheet_named(title)
    assert sheet is not None
    return book, sheet


def read(content: bytes, sheet: str, limits: Json, cells: Json, rules: list[Any]) -> Json:
    book, at = _opened(content, sheet)
    model = SheetModel(book, at, Limits(**limits), changed := cells_named(book, at, cells))
    for text, cell in zip(cells, changed, strict=False):
        check_input(model, cell, ("changes", "cells", text))
    uncertain = uncertain_cells(model, load_rules(rules))
    return {
        "problem": model.document(uncertain.weights, uncertain.values),
        "names": {str(rule): names for rule, names in uncertain.names.items()},
        "of_reading": [asdict(notice) for notice in model.notices],
        "of_rules": [asdict(notice) for notice in uncertain.notices],
    }


def check(content: bytes, sheet: str, cells: list[str]) -> None:
    book, at = _opened(content, sheet)
    model = SheetModel(book, at, Limits(), {})
    for text in cells:
        [cell] = cells_named(book, at, {text: 0.0})
        check_input(model, cell, ("changes", "cells", text))


def view(content: bytes, sheet: str) -> list[Json]:
    """The sheets that the model uses, its own first. A cell is its row, column, value and role."""
    book, at = _opened(content, sheet)
    model = SheetModel(book, at, Limits(), {})
    setup, flow = model.setup, model.flow
    limits = {one.left for one in setup.comparisons}

    model.prober.engine.set(flow.given)
    calculated = {cell: model.prober.engine.value(cell) for cell in flow.order}

    def role(cell: Address) -> str:
        if cell in setup.decisions or cell == setup.objective:
            return "objective" if cell == setup.objective else "decision"
        if cell in book.formulas and cell not in flow.frozen:
            return "limit" if cell in limits else "formula"
        return "input" if cell in flow.cells and type(book.values.get(cell)) is float else "other"

    def value(cell: Address) -> Any:
        saved = book.dates.get(cell) or book.values.get(cell, calculated.get(cell))
        return saved[:200] if isinstance(saved, str) else saved

    used = {cell.sheet for cell in flow.cells if cell.sheet < len(book.titles)}
    sheets = []
    for one in (at, *sorted(used - {at})):
        cells = sorted(
            {*book.filled(one), *(cell for cell in setup.decisions if cell.sheet == one)}
        )
        shown = [
            [cell.row, cell.column, value(cell), role(cell)] for cell in cells[:_MOST_CELLS_SHOWN]
        ]
        sheets.append({"name": book.titles[one], "cells": shown, "whole": len(shown) == len(cells)})
    return sheets


def write(content: bytes, sheet: str, cells: Json, summary: list[Any]) -> str:
    book, at = _opened(content, sheet)
    return base64.b64encode(
        write_back(content, book, cells_named(book, at, cells), summary)
    ).decode()


TASKS: dict[str, Callable[..., Any]] = {
    task.__name__: task for task in (read, check, view, write, sheets_of)
}
