"""The cells that some outputs depend on, in the order of calculation."""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.common.limits import TooLargeError
from alphacut_schemas.formats.common.faults import excerpt
from alphacut_schemas.formats.workbooks.addresses import Address, Area
from alphacut_schemas.formats.workbooks.book import Book, Formula, Value
from alphacut_schemas.formats.workbooks.engine import Engine
from alphacut_schemas.formats.workbooks.formulas import (
    Call,
    Expression,
    UnreadableFormulaError,
    calls_in,
    parse,
    spelled,
)
from alphacut_schemas.formats.workbooks.functions import BLIND, VOLATILE, reads
from alphacut_schemas.formats.workbooks.picked_ranges import aim, pickers

_MOST_PASSES = 10
_MOST_LINKS = 20_000_000


class Flow:
    """`formulas` are the outputs' precedents. The sheet after the book's last is for scratch.

    `given` are numbers that replace what cells hold. `frozen` are formulas that cannot or must not
    be calculated, and keep their saved values.
    """

    def __init__(
        self,
        book: Book,
        outputs: Sequence[Address],
        given: Mapping[Address, float],
        extra: Mapping[Address, Formula],
    ) -> None:
        self.book, self.given, self._outputs, self._extra = book, dict(given), outputs, extra
        self.frozen: set[Address] = set()
        self.formulas: dict[Address, Formula] = {}
        self.reads: dict[Formula, list[tuple[Area, str | None]]] = {}
        self._trees: dict[Formula, Expression] = {}
        self._cells_in: dict[Area, list[Address]] = {}
        self._links = 0
        for _ in range(_MOST_PASSES):
            self._trace()
            if not self._aim():
                break
        self._trace()
        self.order = self._ordered()

    def freeze(self, cells: Collection[Address]) -> None:
        self.frozen |= set(cells)
        self._trace()
        self.order = self._ordered()

    def cells_in(self, area: Area) -> list[Address]:
        """Those that hold something."""
        if (cells := self._cells_in.get(area)) is None:
            book, given = self.book, self.given
            if area.size <= len(book.filled(area.sheet)) + len(given):
                known = (book.values, book.formulas, given)
                cells = [cell for cell in area.cells() if any(cell in one for one in known)]
            else:
                cells = sorted(filter(area.holds, {*book.filled(area.sheet), *given}))
            self._cells_in[area] = cells
            self._links += len(cells)
            if self._links > _MOST_LINKS:
                raise TooLargeError(
                    f"The formulas read more than {_MOST_LINKS:,} cells, the limit."
                )
        return cells

    def is_read(self, cell: Address) -> bool:
        areas = (area for one in self.reads.values() for area, _ in one)
        return cell in self.cells or any(area.holds(cell) for area in areas)

    def precedents(
        self, outputs: Iterable[Address], ends: Container[Address] = (), past: str = ""
    ) -> set[Address]:
        """With the outputs themselves. It goes on from no `ends`, and by no way that is `past`."""
        found, seen = set(outputs), set[Area]()
        waiting = list(found)
        while waiting:
            if (cell := waiting.pop()) in ends or (formula := self._formula(cell)) is None:
                continue
            for area, way in self.reads[formula]:
                if area not in seen and way != past:
                    seen.add(area)
                    waiting += (new := [one for one in self.cells_in(area) if one not in found])
                    found.update(new)
        return found

    def _formula(self, cell: Address) -> Formula | None:
        if cell in self.given or cell in self.frozen:
            return None
        formula = self._extra.get(cell) or self.book.formulas.get(cell)
        if formula is None or formula in self.reads:
            return formula
        if formula not in self._trees:
            try:
                tree = parse(self.book, formula)
                if any(call.name in VOLATILE for call in calls_in(tree)):
                    raise UnreadableFormulaError
            except UnreadableFormulaError:
                self._keep_saved(cell, formula)
                return None
            self._trees[formula] = tree
        self.reads[formula] = list(dict.fromkeys(reads(self._trees[formula])))
        return formula

    def _keep_saved(self, cell: Address, formula: Formula) -> None:
        if cell not in self.book.values:
            cause = "draws on chance, another workbook or an unknown name, and has no saved value"
            raise self.fault(cell, f"{cause}. Replace it by a number.", formula)
        self.frozen.add(cell)

    def _trace(self) -> None:
        self.reads = {}
        self.cells = self.precedents(self._outputs)
        self.formulas = {cell: one for cell in self.cells if (one := self._formula(cell))}

    def _aim(self) -> bool:
        """Works out the ranges that calls such as OFFSET pick. False if none has changed."""
        calls: list[tuple[Call, Formula]] = [
            (call, formula) for formula in self.reads for call in pickers(self._trees[formula])
        ]
        return bool(calls) and aim(
            self.book, calls, lambda more: self.engine(self.cells, more=more)
        )

    def _ordered(self) -> list[Address]:
        graph: dict[Address | Area, list[Address] | list[Area]] = {}
        for cell, formula in self.formulas.items():
            graph[cell] = areas = [area for area, way in self.reads[formula] if way != BLIND]
            for area in areas:
                if area not in graph:
                    graph[area] = [one for one in self.cells_in(area) if one in self.formulas]
        try:
            return [
                one for one in TopologicalSorter(graph).static_order() if isinstance(one, Address)
            ]
        except CycleError as error:
            cell = next(one for one in error.args[1] if isinstance(one, Address))
            raise self.fault(cell, "depends on itself. Remove the circular reference.") from None

    def constant(self, cell: Address) -> Value | None:
        return self.given[cell] if cell in self.given else self.book.values.get(cell)

    def engine(
        self,
        cells: Collection[Address],
        fixed: Mapping[Address, Value | None] | None = None,
        more: Sequence[Formula] = (),
    ) -> Engine:
        """For these cells. Formulas in `fixed` are replaced by their values."""
        fixed = fixed or {}
        live = {self.formulas[one] for one in cells if one in self.formulas and one not in fixed}
        values = {
            cell: value
            for cell in cells
            if self.formulas.get(cell) not in live
            and (value := fixed.get(cell, self.constant(cell))) is not None
        }
        formulas = [replace(one, text=spelled(self._trees[one])) for one in live]
        return Engine(len(self.book.titles) + 1, values, [*formulas, *more])

    def ways(self, cell: Address) -> Iterator[tuple[Address, str | None]]:
        for area, way in self.reads[self.formulas[cell]]:
            yield from ((one, way) for one in self.cells_in(area))

    def fault(self, cell: Address, cause: str, formula: Formula | None = None) -> InvalidInputError:
        """`cause` goes on from the formula as its subject."""
        formula = formula or self.formulas[cell]
        shown = excerpt("=" + formula.text.replace("_xlfn.", ""), longest=200)
        if cell in self._extra:
            return InvalidInputError.at((), f"The formula {shown} in Solver's constraints {cause}")
        return self.book.error(cell, f"The formula {shown} in {self.book.address(cell)} {cause}")
