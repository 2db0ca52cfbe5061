"""Reads the CPLEX LP format."""

import re
from collections.abc import Callable
from math import inf

from alphacut.errors import InvalidInputError
from alphacut.problem import Problem
from alphacut.result import Notice
from alphacut.validation import INFINITE
from alphacut_schemas.assembly import check_size
from alphacut_schemas.formats.crisp_model import OBJECTIVE, CrispModel
from alphacut_schemas.formats.faults import excerpt, file_error, not_linear
from alphacut_schemas.limits import Limits

_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_NOT_IN_NAMES = r"\s+\-*^<>=:≤≥;"
_NAME = rf"[^{_NOT_IN_NAMES}0-9.,\[\]](?:;?[^{_NOT_IN_NAMES}]++)*+"
_KEYWORDS = {
    "min": "minimi[sz]e|minimum|min",
    "max": "maximi[sz]e|maximum|max",
    "rows": r"subject\s++to|such\s++that|s\.t\.|st\.?|lazy\s++constraints",
    "unsupported": r"semi-continuous|semi-integer|semis?|sos[12]?|pwlobj|pwl|user\s++cuts"
    r"|general\s++constraints",
    "bounds": "bounds?",
    "integer": "generals?|gen|integers?|int",
    "binary": "binary|binaries|bin",
    "end": "end",
}
_UNSUPPORTED = {"sem": "semi-continuous variables", "sos": "special ordered sets"}
_ANY_KEYWORD = "|".join(f"(?P<{kind}>{words})" for kind, words in _KEYWORDS.items())

_KEYWORD = re.compile(rf"\s*+(?:{_ANY_KEYWORD})(?![^\s:])", re.IGNORECASE)
_USED_AS_NAME = re.compile(r"[ \t]*+(?::[ \t]*+\S|[<>=≤≥]|free[ \t]*+\n)", re.IGNORECASE)
_SIGN_FOLLOWS = re.compile(r"[ \t]*+[+-]")
_OBJECTIVE_GOES_ON = re.compile(rf"\s*+(?:[+-]|(?:{_KEYWORDS['rows']})\s)", re.IGNORECASE)
_COLON = re.compile(r"[ \t]*+:")
_LABEL = re.compile(r"\s*+([^\s:<>=]++)[ \t]*+:")
_TERM = re.compile(rf"\s*+((?:[+-]\s*+)*+)(?:({_NUMBER})\s*+(?:\*\s*+(?={_NAME}))?)?({_NAME})?")
_VALUE = re.compile(rf"\s*+([+-]?)\s*+({_NUMBER}|(?i:infinity|inf)(?![^{_NOT_IN_NAMES}])|∞)")
_RELATION = re.compile(r"\s*+(<=|=<|>=|=>|==|[<>=≤≥])")
_VARIABLE = re.compile(rf"\s*+({_NAME})")
_FREE = re.compile(r"[ \t]++free(?!\S)", re.IGNORECASE)
_LINE_END = re.compile(r"[ \t]*+;?[ \t]*+(?:\n|$)")
_SPACE = re.compile(r"\s*+")
_COMMENT = re.compile(r"\\\*[^\\\n]*+\n[^\\]*+(?<=\*)\\|\\[^\n]*+")
_WORTH_COUNTING = 2**20
_OTHER_SPELLINGS = {"\xa0": " ", "−": "-"}


def read_lp(text: str, limits: Limits) -> tuple[Problem, list[Notice]]:
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    for other, plain in _OTHER_SPELLINGS.items():
        text = text.replace(other, plain)
    _check_counts(text, limits)
    return _Reader(text, limits).read().finish()


def _check_counts(text: str, limits: Limits) -> None:
    """Refuse too many rows or terms by counting signs, in a fraction of the time of reading."""
    if len(text) < _WORTH_COUNTING:
        return
    rows = text.partition("ound")[0].partition("OUND")[0]
    check_size(limits, rows=rows.count("=") - rows.count("=="))
    # A term follows each label and each sign, but for the signs of exponents and of limits.
    terms = rows.count("+") + rows.count("-") + rows.count(":")
    if terms > limits.nonzeros:
        leads = ("e", "E", "=", "= ", "<", "< ", ">", "> ", ":", ": ", "+ ", "- ")
        others = sum(rows.count(lead + sign) for lead in leads for sign in "+-")
        check_size(limits, nonzeros=terms - others - len(_KEYWORDS))


def _direction(relation: str) -> int:
    """1 for at most, -1 for at least, 0 for equal."""
    return ("<" in relation or relation == "≤") - (">" in relation or relation == "≥")


def _limits(direction: int, value: float) -> tuple[float, float]:
    return -inf if direction > 0 else value, inf if direction < 0 else value


class _Reader:
    def __init__(self, text: str, limits: Limits) -> None:
        self._text, self._at = text, 0
        self._model = CrispModel(limits)
        self._counted_to, self._lines_counted = 0, 1
        self._bounded: set[tuple[int, int]] = set()

    def read(self) -> CrispModel:
        self._read_objective()
        readers: dict[str, Callable[[], None]] = {
            "rows": self._read_row,
            "bounds": self._read_bound,
            "integer": lambda: self._read_type(self._model.integer),
            "binary": lambda: self._read_type(self._model.binary),
        }
        section = self._take_keyword("objective")
        if section is None:
            raise self._expected("+, - or a section such as 'Subject To'")
        while section != "end":
            following = self._take_keyword(section)
            if following is None:
                readers[section]()
            section = following or section
        if self._next_position() < len(self._text):
            self._model.warn("text_skipped", "what follows {} was not read.", "End", self._line())
        return self._model

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self._text, self._at)
        if found:
            self._at = found.end()
        return found

    def _next_position(self) -> int:
        space = _SPACE.match(self._text, self._at)
        return space.end() if space else self._at

    def _line(self, position: int | None = None) -> int:
        """The line of a position, by default that of the next word."""
        position = self._next_position() if position is None else position
        if position < self._counted_to:
            return self._lines_counted - self._text.count("\n", position, self._counted_to)
        self._lines_counted += self._text.count("\n", self._counted_to, position)
        self._counted_to = position
        return self._lines_counted

    def _expected(self, what: str) -> InvalidInputError:
        start = self._next_position()
        rest = self._text[start : start + 80].partition("\n")[0]
        if not rest:
            last = self._line(len(self._text.rstrip()))
            return file_error("The file ends before 'End', so it may be cut off.", last)
        if re.match(r"[+\-\s]*[\[^*]", rest):
            return not_linear("quadratic terms", self._line())
        if rest.startswith("->"):
            return not_linear("an indicator constraint", self._line())
        return file_error(f"Expected {what}, but found {excerpt(rest)}.", self._line())

    def _keyword(self, position: int, section: str) -> re.Match[str] | None:
        """The keyword that starts a section at `position`, unless it is a name there."""
        text = self._text
        found = _KEYWORD.match(text, position)
        if not found or found.lastgroup in ("min", "max"):
            return None
        kind, after, word = found.lastgroup, found.end(), found[0].strip()
        if kind == "rows":
            return found if section == "objective" or len(word.split()) > 1 else None
        if _USED_AS_NAME.match(text, after) or (kind == "end" and _COLON.match(text, after)):
            return None
        is_variable = word in self._model.columns
        if _SIGN_FOLLOWS.match(text, after) and (is_variable or kind != "bounds"):
            return None
        if section == "objective" and kind != "bounds" and _OBJECTIVE_GOES_ON.match(text, after):
            return None
        if section in ("integer", "binary") and is_variable:
            return self._keyword_among_names(found)
        return found

    def _keyword_among_names(self, found: re.Match[str]) -> re.Match[str] | None:
        word = found[0].strip()
        start = found.end() - len(word)
        if not _VARIABLE.match(self._text, found.end()):
            return found
        if self._text[start - 1] == "\n" and _LINE_END.match(self._text, found.end()):
            raise file_error(
                f"{excerpt(word)} is both a variable and a keyword. Indent it if it is the "
                "variable, or else change the keyword's letter case.",
                self._line(start),
            )
        return None

    def _take_keyword(self, section: str) -> str | None:
        found = self._keyword(self._at, section)
        while found and found.lastgroup == "unsupported":
            # Some writers always print these headings, even with nothing under them.
            heading, found = found, self._keyword(found.end(), "bounds")
            if not found:
                word = heading[0].strip()
                kind = _UNSUPPORTED.get(word[:3].lower(), "rows that are not plain constraints")
                raise not_linear(f"{kind} (section {excerpt(word)})", self._line(heading.end()))
        if not found:
            return None
        self._at = found.end()
        self._take(_COLON)
        return found.lastgroup

    def _read_objective(self) -> None:
        model = self._model
        found = _KEYWORD.match(self._text)
        if not found or found.lastgroup not in ("min", "max"):
            raise self._expected("'Minimize' or 'Maximize'")
        self._at, model.maximise = found.end(), found.lastgroup == "max"
        line = model.row_lines[OBJECTIVE] = self._line(self._at)
        if self._take(_COLON) and re.search(r";\s*\n", self._text[:10_000]):
            raise file_error(
                "This is lp_solve's LP format, not that of CPLEX. Write the model as MPS, with "
                "lp_solve -wfmps.",
                line,
            )
        if self._text[self._next_position() :][:15].lower() == "multi-objective":
            raise file_error("Send several objectives as JSON or as a table, not as LP.", line)
        if not self._keyword(self._at, "objective") and (label := self._take(_LABEL)):
            model.name_row(OBJECTIVE, label[1], line)
        model.constant = self._read_terms(OBJECTIVE)

    def _read_terms(self, row: int) -> float:
        """Read a sum into `row`, and return its constant."""
        model, text, match = self._model, self._text, _TERM.match
        columns, values, line = model.columns, model.entry_values, self._line()
        constant, at, first = 0.0, self._at, True
        while term := match(text, at):
            signs, number, name = term.groups()
            if not signs and not first:
                break
            end = term.end()
            if name and row == OBJECTIVE and (number or first) and self._ends_objective(term):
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
                column = model.add_column(name, self._line(at))
            model.entry_rows.append(row)
            model.entry_columns.append(column)
            # The line matters only for a number that will be refused.
            model.entry_lines.append(line if abs(value) < INFINITE else self._line(at))
            values.append(value)
            if len(values) > model.limits.nonzeros:
                check_size(model.limits, nonzeros=len(values))
        self._at = at
        return constant

    def _ends_objective(self, term: re.Match[str]) -> bool:
        """Whether what looks like a term's variable is the next section's keyword."""
        before = self._text[max(term.start(), term.end(2)) : term.start(3)]
        return "\n" in before and self._keyword(term.start(3), "objective") is not None

    def _take_value(self) -> float | None:
        found = self._take(_VALUE)
        return float(found[1] + found[2].replace("∞", "inf")) if found else None

    def _take_left_limit(self) -> tuple[int, float] | None:
        """The `2 <=` of `2 <= x`, as it bears on what follows."""
        start, value = self._at, self._take_value()
        relation = None if value is None else self._take(_RELATION)
        if value is not None and relation and not self._is_bare_value():
            return -_direction(relation[1]), value
        self._at = start
        return None

    def _is_bare_value(self) -> bool:
        value = _VALUE.match(self._text, self._at)
        return bool(value and _LINE_END.match(self._text, value.end()))

    def _take_limits(self, left: tuple[int, float] | None) -> list[tuple[int, float]]:
        """The limit on the left, if any, and the one that follows."""
        line = self._line(self._at)
        relation = self._take(_RELATION)
        if not relation:
            if left is None:
                raise self._expected("+, -, <=, >= or =")
            return [left]
        value = self._take_value()
        if value is None:
            raise self._expected("a number (variables go on the left)")
        right = (_direction(relation[1]), value)
        if left and left[0] * right[0] != -1:
            raise file_error("Two limits must point the same way, as in 2 <= x <= 5.", line)
        return [left, right] if left else [right]

    def _read_row(self) -> None:
        model, line = self._model, self._line()
        label = self._take(_LABEL)
        row = model.add_row(label[1] if label else None, line)
        left, start = self._take_left_limit(), self._at
        constant = self._read_terms(row)
        if self._at == start and (left or not label):
            raise self._expected("a constraint")
        if not abs(constant) < inf:
            raise file_error("A constant in this row is too large.", line)
        for direction, value in self._take_limits(left):
            if direction <= 0:
                model.row_lower[row] = value - constant
            if direction >= 0:
                model.row_upper[row] = value - constant
        text, at = self._text, self._at
        if not (self._take(_LINE_END) or _LABEL.match(text, at) or self._keyword(at, "rows")):
            raise self._expected("the end of the row (only one number stands on the right)")

    def _take_column(self) -> tuple[str, int]:
        model, line = self._model, self._line()
        found = self._take(_VARIABLE)
        if not found:
            raise self._expected("a variable")
        name = found[1]
        if name not in model.columns:
            message = "these variables are in no row and not in the objective: {}."
            model.warn("unused_variables", message, name, line)
            model.add_column(name, line)
        return name, model.columns[name]

    def _read_bound(self) -> None:
        model, line = self._model, self._line()
        left = self._take_left_limit()
        name, column = self._take_column()
        model.column_lines[column] = line
        if left is None and self._take(_FREE):
            limits = [(-1, -inf), (1, inf)]
        elif left and _LINE_END.match(self._text, self._at):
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
