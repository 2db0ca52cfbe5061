"""The cells that a request names, as new numbers or as parameters."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from alphacut.core.errors import InvalidInputError, Path
from alphacut.core.status import Notice
from alphacut.core.wording import listed
from alphacut.model.problem import Rule
from alphacut_schemas.common.limits import TooLargeError
from alphacut_schemas.formats.common.faults import excerpt
from alphacut_schemas.formats.workbooks.addresses import Address, Area, with_sheet
from alphacut_schemas.formats.workbooks.book import Book
from alphacut_schemas.formats.workbooks.formulas import parse_areas
from alphacut_schemas.formats.workbooks.functions import BLIND, STEERING
from alphacut_schemas.formats.workbooks.model import SheetModel
from alphacut_schemas.formats.workbooks.sensitivity import Effect, Sensitivity

MAX_UNCERTAIN_CELLS = 10_000


def areas_named(book: Book, sheet: int, text: str, path: Path) -> list[Area]:
    title, mark, cells = text.rpartition("!")
    if mark and book.sheet_named(title) is not None:
        text = with_sheet(title, cells)
    if not (areas := parse_areas(book, text, sheet)):
        raise InvalidInputError.at(
            path,
            f"{excerpt(text)} is no cell, range or defined name of the workbook. Write such as "
            f"C2:H2, or Data!B4. Its sheets are {listed(list(map(excerpt, book.titles)))}.",
        )
    return areas


def cells_named(book: Book, sheet: int, numbers: Mapping[str, float]) -> dict[Address, float]:
    found = {}
    for text, number in numbers.items():
        areas = areas_named(book, sheet, text, ("changes", "cells", text))
        if len(areas) > 1 or areas[0].size > 1:
            raise InvalidInputError.at(("changes", "cells", text), "Name one cell at a time.")
        found[areas[0].first] = float(number)
    return found


def check_input(model: SheetModel, cell: Address, path: Path) -> None:
    book, value = model.book, model.book.values.get(cell)
    cause = None
    if cell in model.setup.decisions:
        cause = "is a decision cell. Choose the data that the decisions depend on"
    elif cell in book.formulas and cell not in model.flow.frozen:
        formula = excerpt("=" + book.formulas[cell].text)
        cause = f"holds the formula {formula}. Choose the input cells that it reads"
    elif not model.flow.is_read(cell):
        cause = "is not used by the model"
    elif value is not None and type(value) is not float:
        cause = "holds no number"
    if cause:
        raise InvalidInputError.at(path, f"{book.address(cell)} {cause}.", cell=book.address(cell))


@dataclass
class Uncertain:
    """`names` are the parameters that each rule on cells comes to, by the rule's position."""

    values: dict[str, float] = field(default_factory=dict)
    weights: dict[int, dict[int, dict[str, float]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(dict))
    )
    names: dict[int, list[str]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def uncertain_cells(model: SheetModel, rules: Sequence[Rule]) -> Uncertain:
    found, book = Uncertain(), model.book
    chosen: dict[Address, int] = {}
    names: dict[Address, str] = {}
    for at, rule in enumerate(rules):
        for cell, area in _cells_of(model, rule, ("uncertainty", at, "cells")):
            label, address = model.labels.of(cell, area), book.address(cell)
            names.setdefault(cell, f"{label} ({address})" if label else address)
            chosen[cell] = at
            found.names.setdefault(at, []).append(names[cell])
    if len(chosen) > MAX_UNCERTAIN_CELLS:
        raise TooLargeError(f"More than {MAX_UNCERTAIN_CELLS:,} cells are uncertain, the limit.")
    sensitivity = Sensitivity(model.prober, model.outputs, model.linear)
    steering = _steering(model)
    effects: dict[Address, Effect] = {}
    steps = {}
    for cell, at in chosen.items():
        rule, value = rules[at], float(model.flow.constant(cell) or 0.0)
        unit = 1.0 if rule.absolute else abs(value)
        low, high = value - unit * rule.below, value + unit * rule.above
        found.values[names[cell]], address = value, book.address(cell)
        if low == high:
            continue
        path = ("uncertainty", at, "cells")
        if cell in steering:
            cause = f"{address} decides which cells a formula reads, so it cannot be uncertain."
            raise InvalidInputError.at(path, cause, cell=address)
        try:
            effects[cell] = sensitivity.of(cell, low, value, high)
        except ZeroDivisionError:
            cause = f"Within this spread of {address}, a formula gives an error. Use a smaller one."
            raise InvalidInputError.at(path, cause, cell=address) from None
        steps[cell] = high - value or low - value
        for (row, column), slope in effects[cell].slopes.items():
            found.weights[row][column][names[cell]] = slope
    found.notices = _notices(book, effects, sensitivity, steps)
    return found


def _cells_of(model: SheetModel, rule: Rule, path: Path) -> list[tuple[Address, Area]]:
    """A range's empty cells are passed over."""
    cells = []
    for text in rule.cells or ():
        for area in areas_named(model.book, model.sheet, text, path):
            if not (filled := model.flow.cells_in(area)):
                address = model.book.address(area.first)
                raise InvalidInputError.at(path, f"{excerpt(text)} is empty.", cell=address)
            for cell in filled:
                check_input(model, cell, path)
                cells.append((cell, area))
    return cells


def _steering(model: SheetModel) -> set[Address]:
    flow = model.flow
    areas = {area for one in flow.reads.values() for area, way in one if way == STEERING}
    return flow.precedents((cell for area in areas for cell in flow.cells_in(area)), past=BLIND)


def _notices(
    book: Book,
    effects: Mapping[Address, Effect],
    sensitivity: Sensitivity,
    steps: Mapping[Address, float],
) -> list[Notice]:
    notices = []
    straight = {cell: effect for cell, effect in effects.items() if effect.is_linear}
    advice = "so hold rates are approximate, and the more so the wider the spread."
    if bent := [book.address(cell) for cell in effects if cell not in straight]:
        message = f"The model is not linear in {listed(bent)}. A straight line stands in, {advice}"
        notices.append(Notice("cells_linearised", message))
    if len(straight) > 1 and not sensitivity.add_up(straight, steps):
        cells = listed([book.address(cell) for cell in straight])
        message = (
            f"Some of {cells} are multiplied by each other. Each one's effect is taken with the "
            f"others at their written values, {advice}"
        )
        notices.append(Notice("cells_linearised", message))
    if idle := [book.address(cell) for cell, effect in effects.items() if not effect.slopes]:
        message = f"Within the spread, no number in the model depends on {listed(idle)}."
        notices.append(Notice("cells_without_effect", message))
    return notices
