"""Reads the CPLEX LP format."""

import re
from collections.abc import Callable
from math import inf

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.model.problem import Problem
from alphacut.model.validation import INFINITE
from alphacut_schemas.common.assembly import check_size
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.crisp_model import OBJECTIVE, CrispModel
from alphacut_schemas.formats.common.faults import file_error
from alphacut_schemas.formats.common.text import blocks, line_at
from alphacut_schemas.formats.lp.cursor import (
    COLON,
    FREE,
    KEYWORD,
    KEYWORDS,
    LINE_END,
    RELATION,
    Cursor,
    direction_of,
)
from alphacut_schemas.formats.lp.dialects import (
    NUMBER,
    SPACED,
    TIGHT,
    Dialect,
    is_from_spaced_writer,
    lists_hyphenated_name,
)
from alphacut_schemas.formats.lp.doubtful_names import check_hyphens, check_names, refuse_typed_sums

_COMMENT = re.compile(r"\\\*[^\\\n]*+\n[^\\]*+(?<=\*)\\|\\[^\n]*+")
_SIGNED_NAME = re.compile(r"[+-] (?:[0-9.]++ )?([A-Za-z_][^\s+\-*^<>=:]*+)")
_GLPK_CONSTANT = re.compile(rf"\\\* constant term = ([+-]?{NUMBER}) \*\\")
_SEVERAL_OBJECTIVES = re.compile(r"\s*+multi-objectives?(?!\S)", re.IGNORECASE)
_ATTRIBUTE = re.compile(
    rf"\s*+(priority|weight|abstol|reltol)[ \t]*+=[ \t]*+([+-]?{NUMBER})", re.IGNORECASE
)
_WORTH_COUNTING = 2**20
_OTHER_SPELLINGS = {"\xa0": " ", "−": "-"}


def read_lp(text: str, limits: Limits) -> tuple[Problem, list[Notice]]:
    is_spaced, constant = is_from_spaced_writer(text), _constant_in_comment(text)
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    for other, plain in _OTHER_SPELLINGS.items():
        text = text.replace(other, plain)
    _check_counts(text, limits, is_spaced)
    model = _read_in_either_dialect(text, limits, is_spaced)
    if constant and not model.constants[OBJECTIVE]:
        model.constants[OBJECTIVE], line = constant
        message = "the objective has the constant {}, as GLPK's comment says."
        model.warn("constant_from_comment", message, f"{constant[0]:.15g}", line)
    return model.finish()


def _constant_in_comment(text: str) -> tuple[float, int] | None:
    found = _GLPK_CONSTANT.search(text)
    return (float(found[1]), line_at(text, found.start())) if found else None


def _read_in_either_dialect(text: str, limits: Limits, is_spaced: bool) -> CrispModel:
    """A file may have lost its writer's comments, or have been edited by hand since."""
    try:
        return _Reader(text, limits, SPACED if is_spaced else TIGHT).read()
    except InvalidInputError as error:
        if not is_spaced and not lists_hyphenated_name(text):
            raise
        faults = error.faults
    try:
        return _Reader(text, limits, TIGHT if is_spaced else SPACED).read()
    except InvalidInputError as error:
        furthest = max(faults, error.faults, key=lambda faults: faults[0].line or 0)
        raise InvalidInputError(furthest) from None


def _check_counts(text: str, limits: Limits, is_spaced: bool) -> None:
    """Refuse too many rows or terms by counting signs, in a fraction of the time of reading."""
    if len(text) < _WORTH_COUNTING:
        return
    rows = text.partition("ound")[0].partition("OUND")[0]
    check_size(limits, rows=rows.count("=") - rows.count("==") - 4 * rows.count("Weight="))
    if is_spaced or "[" in rows:
        # Names may hold signs here, so only those after a space count.
        rows = re.sub(r"-(?<=\S-)", "_", rows)
    # A term follows each label and each sign, but for the signs of exponents and of limits.
    terms = rows.count("+") + rows.count("-") + rows.count(":")
    if terms > limits.nonzeros:
        leads = ("e", "E", "=", "= ", "<", "< ", ">", "> ", ":", ": ", "+ ", "- ")
        others = sum(rows.count(lead + sign) for lead in leads for sign in "+-")
        check_size(limits, nonzeros=terms - others - len(KEYWORDS))
    if terms > limits.variables:
        names: set[str] = set()
        for run in blocks(rows):
            names.update(_SIGNED_NAME.findall(run))
            check_size(limits, variables=len(names))


class _Reader:
    def __init__(self, text: str, limits: Limits, dialect: Dialect) -> None:
        self._model, self._dialect = CrispModel(limits), dialect
        self._cursor = Cursor(text, dialect, self._model.columns)
        self._listed: set[int] = set()
        self._bounded: set[tuple[int, int]] = set()

    def read(self) -> CrispModel:
        self._read_objective()
        readers: dict[str, Callable[[], None]] = {
            "rows": self._read_row,
            "bounds": self._read_bound,
            "integer": lambda: self._read_type(self._model.integer),
            "binary": lambda: self._read_type(self._model.binary),
        }
        section = self._cursor.take_keyword("objective")
        if section is None:
            raise self._cursor.expected("+, - or a section such as 'Subject To'")
        while section != "end":
            following = self._cursor.take_keyword(section)
            if following is None:
                readers[section]()
            section = following or section
        if self._cursor.next_position() < len(self._cursor.text):
            self._model.warn(
                "text_skipped", "what follows {} was not read.", "End", self._cursor.line()
            )
        if self._dialect is TIGHT:
            check_hyphens(self._model, self._cursor.text)
        else:
            refuse_typed_sums(self._model, self._listed)
        check_names(self._model, self._listed)
        return self._model

    def _read_objective(self) -> None:
        model = self._model
        found = KEYWORD.match(self._cursor.text)
        if not found or found.lastgroup not in ("min", "max"):
            raise self._cursor.expected("'Minimize' or 'Maximize'")
        self._cursor.at, model.maximise = found.end(), found.lastgroup == "max"
        line = model.row_lines[OBJECTIVE] = self._cursor.line(self._cursor.at)
        if self._cursor.take(COLON) and re.search(r";\s*\n", self._cursor.text[:10_000]):
            raise file_error(
                "This is lp_solve's LP format, not that of CPLEX. Write the model as MPS, with "
                "lp_solve -wfmps.",
                line,
            )
        several = self._cursor.take(_SEVERAL_OBJECTIVES)
        if label := self._take_objective_label():
            model.name_row(OBJECTIVE, label, line)
        if several:
            self._read_ranked_objective(OBJECTIVE)
            while label := self._take_objective_label():
                self._read_ranked_objective(
                    model.add_row(label, self._cursor.line(self._cursor.at))
                )
        else:
            model.constants[OBJECTIVE] = self._read_terms(OBJECTIVE)

    def _take_objective_label(self) -> str | None:
        if self._cursor.keyword(self._cursor.at, "objective"):
            return None
        label = self._cursor.take(self._dialect.label)
        return label[1] if label else None

    def _read_ranked_objective(self, row: int) -> None:
        given = {"priority": 0.0, "weight": 1.0}
        while attribute := self._cursor.take(_ATTRIBUTE):
            given[attribute[1].lower()] = float(attribute[2])
        self._model.rank_objective(row, given["priority"], given["weight"])
        self._model.constants[row] = self._read_terms(row)

    def _read_terms(self, row: int) -> float:
        """Read a sum into `row`, and return its constant."""
        model, text, match = self._model, self._cursor.text, self._dialect.term.match
        is_objective = row in model.constants
        columns, values, line = model.columns, model.entry_values, self._cursor.line()
        constant, at, first = 0.0, self._cursor.at, True
        while term := match(text, at):
            signs, number, name = term.groups()
            if not signs and not first:
                break
            end = term.end()
            if name and is_objective and (number or first) and self._cursor.ends_objective(term):
                name, end = None, term.end(2) if number else at
            if not name and not number:
                break
            at, first = end, False
            value = float(number) if number else 1.0
            if signs.count("-") % 2:
                value = -value
            if not name:
                constant += value
                continue
            column = columns.get(name)
            if column is None:
                column = model.add_column(name, self._cursor.line(at))
            model.entry_rows.append(row)
            model.entry_columns.append(column)
            # The line matters only for a number that will be refused.
            model.entry_lines.append(line if abs(value) < INFINITE else self._cursor.line(at))
            values.append(value)
            if len(values) > model.limits.nonzeros:
                check_size(model.limits, nonzeros=len(values))
        self._cursor.at = at
        return constant

    def _take_limits(self, left: tuple[int, float] | None) -> list[tuple[int, float]]:
        """The limit on the left, if any, and the one that follows."""
        line = self._cursor.line(self._cursor.at)
        relation = self._cursor.take(RELATION)
        if not relation:
            if left is None:
                raise self._cursor.expected("+, -, <=, >= or =")
            return [left]
        value = self._cursor.take_value()
        if value is None:
            raise self._cursor.expected("a number (variables go on the left)")
        right = (direction_of(relation[1]), value)
        if left and left[0] * right[0] != -1:
            raise file_error("Two limits must point the same way, as in 2 <= x <= 5.", line)
        return [left, right] if left else [right]

    def _read_row(self) -> None:
        model, line = self._model, self._cursor.line()
        label = self._cursor.take(self._dialect.label)
        if label and label[1] in model.rows:
            row = model.add_namesake(label[1], line)
        else:
            row = model.add_row(label[1] if label else None, line)
        left, start = self._cursor.take_left_limit(), self._cursor.at
        constant = self._read_terms(row)
        if self._cursor.at == start and (left or not label):
            raise self._cursor.expected("a constraint")
        if not abs(constant) < inf:
            raise file_error("A constant in this row is too large.", line)
        for direction, value in self._take_limits(left):
            if direction <= 0:
                model.row_lower[row] = value - constant
            if direction >= 0:
                model.row_upper[row] = value - constant
        text, at = self._cursor.text, self._cursor.at
        if not (
            self._cursor.take(LINE_END)
            or self._dialect.label.match(text, at)
            or self._cursor.keyword(at, "rows")
        ):
            raise self._cursor.expected("the end of the row (only one number stands on the right)")

    def _take_column(self) -> tuple[str, int]:
        model, line = self._model, self._cursor.line()
        found = self._cursor.take(self._dialect.variable)
        if not found:
            raise self._cursor.expected("a variable")
        name = found[1]
        if name not in model.columns:
            message = "these variables are in no row and not in the objective: {}."
            model.warn("unused_variables", message, name, line)
            model.add_column(name, line)
        self._listed.add(model.columns[name])
        return name, model.columns[name]

    def _read_bound(self) -> None:
        model, line = self._model, self._cursor.line()
        left = self._cursor.take_left_limit()
        name, column = self._take_column()
        model.column_lines[column] = line
        if left is None and self._cursor.take(FREE):
            # CBC writes an upper bound, and then Free for the lower one.
            limits = [(-1, -inf)]
            if model.upper[column] < inf:
                message = "'free' removed only the lower bound of {}. The upper one still holds."
                model.warn("upper_bound_kept", message, name, line)
        elif left and LINE_END.match(self._cursor.text, self._cursor.at):
            limits = [left]
        else:
            limits = self._take_limits(left)
        for direction, value in limits:
            for side, bounds in ((-1, model.lower), (1, model.upper)):
                if direction == -side:
                    continue
                if (column, side) in self._bounded and bounds[column] not in (value, -inf, inf):
                    message = "a bound is given twice, and the later one counts, for {}."
                    model.warn("bound_replaced", message, name, line)
                bounds[column] = value
                self._bounded.add((column, side))

    def _read_type(self, marks: bytearray) -> None:
        marks[self._take_column()[1]] = True
