"""A crisp model as the MPS and LP readers collect it, and its way into a `Problem`."""

from array import array
from collections import Counter
from dataclasses import replace
from math import inf

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.errors import Fault, InvalidInputError
from alphacut.core.status import Notice
from alphacut.core.wording import quoted
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.problem import Constraints, Objectives, Problem, Sense
from alphacut.model.validation import INFINITE, check_problem
from alphacut_schemas.common.assembly import MAX_OBJECTIVES, build_variables, check_size
from alphacut_schemas.common.limits import MAX_NAME_LENGTH, Limits
from alphacut_schemas.formats.common.faults import excerpt, file_error

OBJECTIVE = 0


class CrispModel:
    """Row 0 is an objective, as is every row in `constants`. The others have two limits.

    Readers append to the `entry_*` arrays themselves, as that is their inner loop.
    """

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.name: str | None = None
        self.maximise = False
        self.constants = {OBJECTIVE: 0.0}

        self.columns: dict[str, int] = {}
        self.lower, self.upper = array("d"), array("d")
        self.integer, self.binary = bytearray(), bytearray()
        self.column_lines = array("i")

        self.rows: dict[str, int] = {}
        self.row_names: list[str | None] = [None]
        self.row_lower, self.row_upper = array("d", [-inf]), array("d", [inf])
        self.row_lines = array("i", [1])

        self.entry_rows, self.entry_columns = array("i"), array("i")
        self.entry_values, self.entry_lines = array("d"), array("i")

        self._ranks: dict[int, tuple[float, float]] = {}
        self._namesakes: dict[int, str] = {}
        self._notices: dict[str, tuple[str, int, list[str]]] = {}

    def add_column(self, name: str, line: int, integer: bool = False) -> int:
        column = self.columns[name] = len(self.columns)
        if column >= self.limits.variables:
            check_size(self.limits, variables=column + 1)
        if len(name) > MAX_NAME_LENGTH:
            raise _too_long(name, line)
        self.lower.append(0.0)
        self.upper.append(inf)
        self.integer.append(integer)
        self.binary.append(False)
        self.column_lines.append(line)
        return column

    def add_row(self, name: str | None, line: int, lower: float = -inf, upper: float = inf) -> int:
        row = len(self.row_names)
        if row > self.limits.rows + MAX_OBJECTIVES:
            check_size(self.limits, rows=row)
        self.row_names.append(None)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        self.row_lines.append(line)
        if name is not None:
            self.name_row(row, name, line)
        return row

    def add_namesake(self, name: str, line: int) -> int:
        """A row whose name is taken. It gets a number once all names are known."""
        row = self.add_row(None, line)
        self._namesakes[row] = name
        message = "rows that repeat a name were numbered, as in name_2: {}."
        self.warn("rows_renamed", message, name, line)
        return row

    def rank_objective(self, row: int, priority: float, weight: float) -> None:
        """Make `row` one of several objectives, as Gurobi and CPLEX describe them."""
        self._ranks[row] = priority, weight
        self.constants.setdefault(row, 0.0)
        check_size(self.limits, objectives=len(self.constants))

    def name_row(self, row: int, name: str, line: int) -> None:
        if name in self.rows:
            first = self.row_lines[self.rows[name]]
            raise file_error(f"The row on line {first} is already named {excerpt(name)}.", line)
        if len(name) > MAX_NAME_LENGTH:
            raise _too_long(name, line)
        self.rows[name], self.row_names[row], self.row_lines[row] = row, name, line

    def warn(self, code: str, message: str, name: str, line: int) -> None:
        """Warnings of one code become one, in which the names stand for `{}` in `message`."""
        self._notices.setdefault(code, (message, line, []))[2].append(name[:MAX_NAME_LENGTH])

    def finish(self) -> tuple[Problem, list[Notice]]:
        if not self.columns:
            raise file_error("The model has no variables.", self.row_lines[OBJECTIVE])
        matrix = self._matrix()
        self._number_namesakes()
        objective_rows, objectives = self._objectives(matrix)
        constraint_rows, constraints = self._constraints(matrix)
        sources = {"objectives": objective_rows, "constraints": constraint_rows}
        problem = Problem(
            name=self.name,
            variables=build_variables(
                tuple(self.columns), self.lower, self.upper, self.integer, self.binary
            ),
            objectives=objectives,
            constraints=constraints,
        )
        try:
            check_problem(problem)
        except InvalidInputError as error:
            raise InvalidInputError(self._located(one, sources) for one in error.faults) from None
        notices = [
            Notice(code, f"Line {line}: {message.format(quoted(list(dict.fromkeys(names))))}")
            for code, (message, line, names) in self._notices.items()
        ]
        return problem, notices

    def _matrix(self) -> csr_array:
        """Repeated entries are summed, and zeros left out."""
        check_size(self.limits, nonzeros=len(self.entry_values))
        values = np.asarray(self.entry_values)
        for at in np.flatnonzero(~(np.abs(values) < INFINITE))[:1]:
            raise file_error(
                f"The coefficient {values[at]:g} is out of range: it must be a number smaller "
                f"than {INFINITE:g} in size, which solvers read as infinite.",
                self.entry_lines[at],
            )
        places = (np.asarray(self.entry_rows), np.asarray(self.entry_columns))
        matrix = csr_array((values, places), shape=(len(self.row_names), len(self.columns)))
        matrix.eliminate_zeros()
        return matrix

    def _number_namesakes(self) -> None:
        copies: Counter[str] = Counter()
        for row, name in self._namesakes.items():
            copies[name] += 1
            self.row_names[row] = self._unused_name(name, f"_{copies[name] + 1}")

    def _objectives(self, matrix: csr_array) -> tuple[list[int], Objectives]:
        """The highest priority comes first, and a negative weight turns the direction."""
        ranks = {row: self._ranks.get(row, (0.0, 1.0)) for row in self.constants}
        rows = sorted(ranks, key=lambda row: -ranks[row][0])
        names = tuple(self.row_names[row] or self._unused_name("objective") for row in rows)
        for name in names if len(rows) > 1 else ():
            message = (
                "the objectives were put in order of priority: {}. The sizes of their weights and "
                "their tolerances were not kept, as the job's method weighs them."
            )
            self.warn("objectives_ordered", message, name, self.row_lines[OBJECTIVE])
        return rows, Objectives(
            names,
            np.array([self.maximise != (ranks[row][1] < 0) for row in rows]),
            _fuzzy(matrix[rows]),
            np.array([self.constants[row] + 0.0 for row in rows]),
        )

    def _constraints(self, matrix: csr_array) -> tuple[list[int], Constraints]:
        """The constraints, and the row that each comes from. A ranged row gives two."""
        sides: list[tuple[int, str, Sense, float]] = []
        for row in range(1, len(self.row_names)):
            if row in self.constants:
                continue
            name = self.row_names[row] or self._unused_name(f"c{row}")
            lower, upper = self.row_lower[row], self.row_upper[row]
            if lower == upper:
                sides.append((row, name, Sense.EQUAL, lower))
            elif lower > -INFINITE and upper < INFINITE:
                sides.append((row, self._unused_name(name, ".lower"), Sense.AT_LEAST, lower))
                sides.append((row, self._unused_name(name, ".upper"), Sense.AT_MOST, upper))
            elif lower > -INFINITE:
                sides.append((row, name, Sense.AT_LEAST, lower))
            elif upper < INFINITE:
                sides.append((row, name, Sense.AT_MOST, upper))
            else:
                message = "rows that limit nothing and are not the objective were left out: {}."
                self.warn("free_rows_dropped", message, name, self.row_lines[row])
        sources = [side[0] for side in sides]
        chosen = matrix[np.array(sources, dtype=np.int32)]
        nonzeros = chosen.nnz + int(np.diff(matrix.indptr)[list(self.constants)].sum())
        check_size(self.limits, rows=len(sides), nonzeros=nonzeros)
        return sources, Constraints(
            names=tuple(side[1] for side in sides),
            coefficients=_fuzzy(chosen),
            senses=np.array([side[2] for side in sides], dtype=np.int8),
            rhs=FuzzyArray.crisp(np.array([side[3] for side in sides], dtype=np.float64) + 0.0),
            tolerances=np.zeros(len(sides)),
        )

    def _unused_name(self, stem: str, suffix: str = "") -> str:
        name = stem[: MAX_NAME_LENGTH - len(suffix)] + suffix
        # Counting on from the number of names keeps this quick when many share a stem.
        count = len(self.rows)
        while name in self.rows:
            count += 1
            name = f"{stem[: MAX_NAME_LENGTH - 20]}_{count}{suffix}"
        self.rows[name] = -1
        return name

    def _located(self, fault: Fault, sources: dict[str, list[int]]) -> Fault:
        part, position = fault.path[0], int(fault.path[1])
        if part == "variables":
            return replace(fault, path=(), line=self.column_lines[position])
        row = sources[str(part)][position]
        return replace(fault, path=(), line=self.row_lines[row])


def _fuzzy(matrix: csr_array) -> FuzzyMatrix:
    matrix.sort_indices()
    starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    return FuzzyMatrix(starts, columns, FuzzyArray.crisp(matrix.data), matrix.shape[1])


def _too_long(name: str, line: int) -> InvalidInputError:
    return file_error(f"The name {excerpt(name)} has more than {MAX_NAME_LENGTH} characters.", line)
