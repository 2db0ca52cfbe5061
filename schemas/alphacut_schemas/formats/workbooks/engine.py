"""Calculates some of a workbook's cells with IronCalc.

It gets a fresh workbook with only those cells, so it never sees macros, links or parts that it
cannot load, and spends no time on formulas that the model does not use.
"""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import ironcalc
import numpy as np
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.worksheet.formula import ArrayFormula

from alphacut.core.arrays import Floats
from alphacut_schemas.formats.workbooks.addresses import Address
from alphacut_schemas.formats.workbooks.book import Formula, Value
from alphacut_schemas.formats.workbooks.formulas import SHEET

ERRORS = frozenset(
    [
        "#DIV/0!",
        "#N/A",
        "#NAME?",
        "#NULL!",
        "#NUM!",
        "#REF!",
        "#VALUE!",
        "#ERROR!",
        "#N/IMPL!",
        "#N/IMPL",
        "#SPILL!",
        "#CALC!",
        "#CIRC!",
    ]
)


class Engine:
    def __init__(
        self, sheets: int, values: Mapping[Address, Value], formulas: Iterable[Formula]
    ) -> None:
        workbook = Workbook()
        workbook.remove(workbook.worksheets[0])
        pages = [workbook.create_sheet(SHEET.format(at)) for at in range(sheets)]
        for (sheet, row, column), value in values.items():
            is_text = isinstance(value, str) and value not in ERRORS
            cell = pages[sheet].cell(row, column)
            cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", str(value)) if is_text else value
            cell.data_type = "s" if is_text else cell.data_type
        for formula in formulas:
            text, (sheet, row, column) = f"={formula.text}", formula.at
            entry = ArrayFormula(formula.array.a1, text) if formula.array else text
            pages[sheet].cell(row, column).value = entry
        with tempfile.TemporaryDirectory() as folder:
            workbook.save(path := Path(folder, "cells.xlsx"))
            self._model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
        # openpyxl writes 16 digits, and a number has 17.
        self.set({cell: one for cell, one in values.items() if type(one) is float})

    def set(self, numbers: Mapping[Address, float]) -> None:
        for cell, number in numbers.items():
            self._model.update_cell_with_number(*cell, number)
        self._is_stale = True

    def value(self, cell: Address) -> Value | None:
        if self._is_stale:
            self._model.evaluate()
            self._is_stale = False
        found: Value | None = self._model.get_cell_value(*cell)
        return found

    def numbers(self, cells: Sequence[Address]) -> Floats:
        """An empty cell is 0, and text or an error is NaN."""
        found = (self.value(cell) or 0.0 for cell in cells)
        return np.array([np.nan if isinstance(one, str) else one for one in found], np.float64)
