"""Moves through the text of an LP file, word by word."""

import re
from collections.abc import Container

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.formats.common.faults import excerpt, file_error, not_linear
from alphacut_schemas.formats.lp.dialects import NOT_IN_NAMES, NUMBER, Dialect

KEYWORDS = {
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
_ANY_KEYWORD = "|".join(f"(?P<{kind}>{words})" for kind, words in KEYWORDS.items())

KEYWORD = re.compile(rf"\s*+(?:{_ANY_KEYWORD})(?![^\s:])", re.IGNORECASE)
_USED_AS_NAME = re.compile(r"[ \t]*+(?::[ \t]*+\S|[<>=≤≥]|free[ \t]*+\n)", re.IGNORECASE)
_SIGN_FOLLOWS = re.compile(r"[ \t]*+[+-]")
_OBJECTIVE_GOES_ON = re.compile(rf"\s*+(?:[+-]|(?:{KEYWORDS['rows']})\s)", re.IGNORECASE)
COLON = re.compile(r"[ \t]*+:")
_VALUE = re.compile(rf"\s*+([+-]?)\s*+({NUMBER}|(?i:infinity|inf)(?![^{NOT_IN_NAMES}])|∞)")
RELATION = re.compile(r"\s*+(<=|=<|>=|=>|==|[<>=≤≥])")
FREE = re.compile(r"[ \t]++free(?!\S)", re.IGNORECASE)
LINE_END = re.compile(r"[ \t]*+;?[ \t]*+(?:\n|$)")
_SPACE = re.compile(r"\s*+")


def direction_of(relation: str) -> int:
    """1 for at most, -1 for at least, 0 for equal."""
    return ("<" in relation or relation == "≤") - (">" in relation or relation == "≥")


class Cursor:
    """`variables` are the names met so far, which tell a variable from a keyword."""

    def __init__(self, text: str, dialect: Dialect, variables: Container[str]) -> None:
        self.text, self.at, self.dialect = text, 0, dialect
        self._variables = variables
        self._counted_to, self._lines_counted = 0, 1

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.at)
        if found:
            self.at = found.end()
        return found

    def next_position(self) -> int:
        space = _SPACE.match(self.text, self.at)
        return space.end() if space else self.at

    def line(self, position: int | None = None) -> int:
        """The line of a position, by default that of the next word."""
        position = self.next_position() if position is None else position
        if position < self._counted_to:
            return self._lines_counted - self.text.count("\n", position, self._counted_to)
        self._lines_counted += self.text.count("\n", self._counted_to, position)
        self._counted_to = position
        return self._lines_counted

    def expected(self, what: str) -> InvalidInputError:
        start = self.next_position()
        rest = self.text[start : start + 80].partition("\n")[0]
        if not rest:
            last = self.line(len(self.text.rstrip()))
            return file_error("The file ends before 'End', so it may be cut off.", last)
        if re.match(r"[+\-\s]*[\[^*]", rest):
            return not_linear("quadratic terms", self.line())
        if rest.startswith("->"):
            return not_linear("an indicator constraint", self.line())
        return file_error(f"Expected {what}, but found {excerpt(rest)}.", self.line())

    def keyword(self, position: int, section: str) -> re.Match[str] | None:
        """The keyword that starts a section at `position`, unless it is a name there."""
        text = self.text
        found = KEYWORD.match(text, position)
        if not found or found.lastgroup in ("min", "max"):
            return None
        kind, after, word = found.lastgroup, found.end(), found[0].strip()
        if kind == "rows":
            return found if section == "objective" or len(word.split()) > 1 else None
        if _USED_AS_NAME.match(text, after) or (kind == "end" and COLON.match(text, after)):
            return None
        is_variable = word in self._variables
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
        if not self.dialect.variable.match(self.text, found.end()):
            return found
        if self.text[start - 1] == "\n" and LINE_END.match(self.text, found.end()):
            raise file_error(
                f"{excerpt(word)} is both a variable and a keyword. Indent it if it is the "
                "variable, or else change the keyword's letter case.",
                self.line(start),
            )
        return None

    def take_keyword(self, section: str) -> str | None:
        found = self.keyword(self.at, section)
        while found and found.lastgroup == "unsupported":
            # Some writers always print these headings, even with nothing under them.
            heading, found = found, self.keyword(found.end(), "bounds")
            if not found:
                word = heading[0].strip()
                kind = _UNSUPPORTED.get(word[:3].lower(), "rows that are not plain constraints")
                raise not_linear(f"{kind} (section {excerpt(word)})", self.line(heading.end()))
        if not found:
            return None
        self.at = found.end()
        self.take(COLON)
        return found.lastgroup

    def ends_objective(self, term: re.Match[str]) -> bool:
        """Whether what looks like a term's variable is the next section's keyword, or a label."""
        before = self.text[max(term.start(), term.end(2)) : term.start(3)]
        if "\n" not in before:
            return False
        start = term.start(3)
        return bool(self.keyword(start, "objective") or self.dialect.label.match(self.text, start))

    def take_value(self) -> float | None:
        found = self.take(_VALUE)
        return float(found[1] + found[2].replace("∞", "inf")) if found else None

    def take_left_limit(self) -> tuple[int, float] | None:
        """The `2 <=` of `2 <= x`, as it bears on what follows."""
        start, value = self.at, self.take_value()
        relation = None if value is None else self.take(RELATION)
        if value is not None and relation and not self._is_bare_value():
            return -direction_of(relation[1]), value
        self.at = start
        return None

    def _is_bare_value(self) -> bool:
        value = _VALUE.match(self.text, self.at)
        return bool(value and LINE_END.match(self.text, value.end()))
