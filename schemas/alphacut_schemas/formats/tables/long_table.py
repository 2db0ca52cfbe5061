"""A problem as a database exports it: one line for each row, variable and value.

It is the wide table, melted. So `sense`, `rhs` and `tolerance` stand where a variable would, and
`lower`, `upper` and `type` where a row would. `low` and `high` make the value a triangle's peak.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from alphacut.core.errors import Fault, InvalidInputError
from alphacut.core.status import Notice
from alphacut.model.problem import Problem
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.common.assembly import check_size
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.faults import excerpt, file_error
from alphacut_schemas.formats.tables.cell_numbers import (
    CellError,
    NumberReader,
    Origin,
    UndecidedError,
)
from alphacut_schemas.formats.tables.grid import (
    HEADINGS,
    Cell,
    Rows,
    Unusable,
    cell_name,
    name_in,
    word_in,
)
from alphacut_schemas.formats.tables.layout import (
    TYPES,
    VARIABLE_ROWS,
    Remarks,
    cell_error,
    sense_in,
)

_NEEDED = ("row", "variable", "value")
_COLUMNS = (*_NEEDED, "low", "high")


def is_long_header(cells: Sequence[Cell]) -> bool:
    return (
        len(cells) < 50
        and set(_NEEDED) <= (words := set(map(word_in, cells)))
        and "rhs" not in words
    )


def read_long_table(source: Rows, origin: Origin, limits: Limits) -> tuple[Problem, list[Notice]]:
    rows = (row for row in source if any(cell != "" for cell in row[1]))
    top, header = next(rows)
    table = _LongTable(top, header, origin)
    most = limits.nonzeros + 3 * (limits.rows + limits.variables)
    for line, cells in islice(rows, most + 1):
        table.add(line, cells)
        if not line % 10_000:
            check_size(limits, nonzeros=table.nonzeros, rows=len(table.rows))
    check_size(limits, nonzeros=table.nonzeros)
    document = table.document()
    try:
        return load_problem(document, limits), table.remarks.notices()
    except InvalidInputError as error:
        raise InvalidInputError(table.located(document, one) for one in error.faults) from None


class _LongTable:
    def __init__(self, top: int, header: Sequence[Cell], origin: Origin) -> None:
        words = list(map(word_in, header))
        self._at = {word: words.index(word) for word in _COLUMNS if word in words}
        self._width, self._numbers, self.remarks = len(header), NumberReader(origin), Remarks()
        for column, word in enumerate(words):
            if word and self._at.get(word) != column:
                self.remarks.skip(top, column, header[column])
        self.rows: dict[str, dict[str, Any]] = {}
        self.nonzeros = 0
        self._variables: dict[str, dict[str, Any]] = {}
        # The line of each entry, by the identity of the map that holds it and its key there.
        self._lines: dict[int, dict[str, int]] = {}
        self._undecided: list[tuple[dict[str, Any], str, int, Sequence[Cell]]] = []

    def _cell(self, line: int, cells: Sequence[Cell], word: str) -> str | float:
        column = self._at.get(word, len(cells))
        cell = cells[column] if column < len(cells) else ""
        if isinstance(cell, Unusable):
            if cell.name and word in _NEEDED[:2]:
                return cell.name
            raise cell_error(line, column, cell.reason)
        if word in _NEEDED and isinstance(cell, str) and not cell.strip():
            raise cell_error(line, column, f"The {word} is missing.")
        return cell

    def add(self, line: int, cells: Sequence[Cell]) -> None:
        if len(cells) > self._width and any(cells[self._width :]):
            advice = (
                "This line has a cell too many. Put double quotes around one that holds a comma."
            )
            raise cell_error(line, self._width, advice)
        row, variable = (self._cell(line, cells, word) for word in _NEEDED[:2])
        if word_in(variable) in HEADINGS:
            holder, key = self._row(name_in(row)), word_in(variable)
        else:
            key = name_in(variable)
            holder = self._variables.setdefault(key, {"name": key})
            if word_in(row) in VARIABLE_ROWS:
                key = word_in(row)
            else:
                holder = self._row(name_in(row))["coefficients"]
                self.nonzeros += 1
        if (first := self._lines.setdefault(id(holder), {}).setdefault(key, line)) != line:
            raise cell_error(line, self._at["variable"], f"Line {first} has already set this.")
        is_text = key in ("sense", "type") and isinstance(holder.get("name"), str)
        self._put(holder, key, line, cells, is_text)

    def _row(self, name: str) -> dict[str, Any]:
        return self.rows.setdefault(name, {"name": name, "coefficients": {}})

    def _put(
        self, holder: dict[str, Any], key: str, line: int, cells: Sequence[Cell], is_text: bool
    ) -> None:
        value, column = self._cell(line, cells, "value"), self._at["value"]
        if is_text:
            holder[key] = sense_in(value) if key == "sense" else TYPES.get(word_in(value))
            if holder[key] is None:
                raise cell_error(line, column, f"{excerpt(name_in(value))} is no {key}.")
        elif word_in(value) == {"lower": "-inf", "upper": "inf"}.get(key):
            holder[key] = None
        else:
            try:
                low, peak, high = (
                    self._number(line, cells, one) for one in ("low", "value", "high")
                )
            except UndecidedError:
                self._undecided.append((holder, key, line, cells))
                return
            ends = [peak if end is None else end for end in (low, high)]
            holder[key] = peak if ends == [peak, peak] else [ends[0], peak, ends[1]]

    def _number(self, line: int, cells: Sequence[Cell], word: str) -> Any:
        cell = self._cell(line, cells, word)
        if not isinstance(cell, str):
            return float(cell)
        if word != "value" and word_in(cell) in ("", "null", "\\n"):
            return None
        try:
            number = self._numbers.read(cell)
        except CellError as error:
            raise cell_error(line, self._at[word], str(error)) from None
        if doubt := self._numbers.doubt:
            self.remarks.doubt(line, self._at[word], doubt)
        return number

    def document(self) -> dict[str, Any]:
        self._numbers.settle()
        for holder, key, line, cells in self._undecided:
            self._put(holder, key, line, cells, is_text=False)
        parts: dict[str, list[Any]] = {"objectives": [], "constraints": []}
        for name, row in self.rows.items():
            is_objective = row.get("sense") in ("min", "max")
            for needed in ("sense",) if is_objective else ("sense", "rhs"):
                if needed not in row:
                    example = f"{name},{needed},{'<=' if needed == 'sense' else 100}"
                    cause = (
                        f"The row {excerpt(name)} has no {needed}. Add such as {excerpt(example)}."
                    )
                    raise cell_error(min(self._all_lines(row)), self._at["row"], cause)
            if is_objective and "rhs" in row:
                row["constant"] = row.pop("rhs")
            parts["objectives" if is_objective else "constraints"].append(row)
        if not parts["objectives"]:
            raise file_error("The table has no objective. Give a row the sense min or max.", 1)
        return {"variables": list(self._variables.values()), **parts}

    def _all_lines(self, item: dict[str, Any]) -> Iterator[int]:
        for holder in (item, item.get("coefficients")):
            yield from self._lines.get(id(holder), {}).values()

    def located(self, document: dict[str, Any], fault: Fault) -> Fault:
        if len(fault.path) < 3:
            return replace(fault, path=())
        item = document[str(fault.path[0])][fault.path[1]]
        holder, key = item, str(fault.path[2]).replace("constant", "rhs")
        if key == "coefficients" and len(fault.path) > 3:
            holder, key = item[key], str(fault.path[3])
        line = self._lines.get(id(holder), {}).get(key) or min(self._all_lines(item), default=1)
        return replace(fault, path=(), line=line, cell=cell_name(line, self._at["value"]))
