"""What Solver's dialog holds, which is kept in a sheet's hidden names."""

from dataclasses import dataclass, field
from itertools import count, takewhile

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.common.assembly import check_size
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.faults import excerpt, file_error
from alphacut_schemas.formats.workbooks.addresses import Address, Area
from alphacut_schemas.formats.workbooks.book import Book, Formula
from alphacut_schemas.formats.workbooks.formulas import parse_areas

_SENSES = {1: "<=", 2: "=", 3: ">="}
_TYPES = {4: "integer", 5: "binary"}
_ALL_DIFFERENT = 6
_MINIMISE, _TARGET = 2, 3


@dataclass(frozen=True)
class Comparison:
    """One cell against a cell or a number. `left_area` is the range that it was part of."""

    left: Address
    left_area: Area
    sense: str
    right: Address | float


@dataclass
class Setup:
    """`scratch` has the formulas that were typed into the dialog, on a sheet of their own."""

    decisions: dict[Address, Area]
    objective: Address | None
    maximise: bool
    non_negative: bool
    ignores_integers: bool
    types: dict[Address, str] = field(default_factory=dict)
    comparisons: list[Comparison] = field(default_factory=list)
    scratch: dict[Address, Formula] = field(default_factory=dict)

    @property
    def outputs(self) -> list[Address]:
        sides = (side for one in self.comparisons for side in (one.left, one.right))
        return list(
            dict.fromkeys(one for one in (self.objective, *sides) if isinstance(one, Address))
        )


def read_setup(book: Book, sheet: int, limits: Limits) -> Setup:
    names = _Names(book, sheet)
    more = takewhile(names.text, (f"solver_adj{number}" for number in count(1)))
    areas = [
        area for name in ("solver_adj", *more) for area in names.areas(name, "The decision cells")
    ]
    check_size(limits, variables=sum(area.size for area in areas))
    decisions: dict[Address, Area] = {}
    for area in areas:
        decisions |= {cell: area for cell in area.cells() if cell not in decisions}
    objective = (
        names.areas("solver_opt", "The objective")[0].first if names.text("solver_opt") else None
    )
    kind = names.number("solver_typ", 1)
    setup = Setup(
        decisions,
        None if kind == _TARGET else objective,
        kind not in (_MINIMISE, _TARGET),
        non_negative=names.number("solver_neg", 1) == 1,
        ignores_integers=names.number("solver_rlx", 2) == 1,
    )
    if objective and kind == _TARGET:
        target = names.number("solver_val", 0)
        setup.comparisons.append(Comparison(objective, objective.area, "=", target))
    for number in range(1, int(names.number("solver_num", 0)) + 1):
        _add_constraint(setup, names, number, limits)
    return setup


def _add_constraint(setup: Setup, names: "_Names", number: int, limits: Limits) -> None:
    book, what = names.book, f"Solver's constraint {number}"
    areas, relation = (
        names.areas(f"solver_lhs{number}", what),
        names.number(f"solver_rel{number}", 0),
    )
    check_size(limits, rows=len(setup.comparisons) + sum(area.size for area in areas))
    left = [(cell, area) for area in areas for cell in area.cells()]
    if relation == _ALL_DIFFERENT:
        raise book.error(
            left[0][0],
            f"{what} makes {areas[0].a1} all different, which is not linear. Use a grid of binary "
            "cells, with one 1 in each row and column.",
        )
    if relation in _TYPES:
        for cell, _ in left:
            if cell not in setup.decisions:
                raise book.error(cell, f"{what} makes {cell.a1} whole, but it is no decision cell.")
            if setup.types.get(cell) != "binary":
                setup.types[cell] = _TYPES[int(relation)]
        return
    if relation not in _SENSES:
        raise book.error(left[0][0], f"{what} is of a kind that Alphacut does not solve.")
    right = _right_sides(setup, names, names.text(f"solver_rhs{number}"), areas[0], limits)
    if len(right) not in (1, len(left)):
        raise book.error(left[0][0], f"The two sides of {what} differ in size, or one is missing.")
    setup.comparisons += [
        Comparison(cell, area, _SENSES[int(relation)], right[at % len(right)])
        for at, (cell, area) in enumerate(left)
    ]


def _right_sides(
    setup: Setup, names: "_Names", text: str, left: Area, limits: Limits
) -> list[Address | float]:
    book = names.book
    if not text:
        return []
    if (number := _number(text)) is not None:
        return [number]
    if areas := parse_areas(book, text, names.sheet):
        check_size(limits, rows=sum(area.size for area in areas))
        return [cell for area in areas for cell in area.cells()]
    top = max((cell.row for cell in setup.scratch), default=0) + 1
    block = Area(len(book.titles), top, 1, top, 1).moved(0, 0, left.height, left.width)
    formula = Formula(text, block.first, block, home=names.sheet)
    setup.scratch |= dict.fromkeys(block.cells(), formula)
    return list(block.cells())


def _number(text: str) -> float | None:
    try:
        number = float(text.strip('"').removeprefix("="))
    except ValueError:
        return None
    return number if abs(number) < float("inf") else None


class _Names:
    def __init__(self, book: Book, sheet: int) -> None:
        self.book, self.sheet = book, sheet

    def text(self, name: str) -> str:
        return self.book.names.get((self.sheet, name), ("", ""))[1].strip()

    def number(self, name: str, default: float) -> float:
        if not (text := self.text(name)):
            return default
        if (number := _number(text)) is None:
            raise self._damaged(f"Solver's setting {name}", text)
        return number

    def areas(self, name: str, what: str) -> list[Area]:
        if not (areas := parse_areas(self.book, self.text(name), self.sheet)):
            raise self._damaged(what, self.text(name))
        return areas

    def _damaged(self, what: str, text: str) -> InvalidInputError:
        return file_error(
            f"{what} on the sheet {excerpt(self.book.titles[self.sheet])} cannot be read: "
            f"{excerpt(text)}. Cells may have been deleted. Open Solver's dialog and mend it."
        )
