"""Tells of names that may be arithmetic, and of arithmetic that may be a name.

The LP format allows brackets and `/` in names, so `2(x + y)` and `x/2` make new variables.
"""

import re
from collections import Counter
from collections.abc import Container

from alphacut_schemas.formats.common.crisp_model import CrispModel
from alphacut_schemas.formats.common.faults import excerpt, file_error
from alphacut_schemas.formats.common.text import line_at
from alphacut_schemas.formats.lp.dialects import NUMBER

_PLAIN = re.compile(r"[A-Za-z_][A-Za-z0-9_.#~]*+")
_INDEXED = re.compile(r"(\w++)[(\[].*[)\]]")
_FACTOR = re.compile(r"\([0-9./%+\-]++\)")
_FUNCTIONS = {"abs", "sqrt", "log", "ln", "exp", "min", "max", "sum", "pow", "sin", "cos"}
_SIGNS = "×·⋅∙•∗÷–—‐‑＋－＊"
_OPERATORS = re.compile(rf"[{_SIGNS}/%$€£|(){{}},+\-*^<>=²³\u200b\ufeff]")
_LEADING_NUMBER = re.compile(rf"^{NUMBER}")
_SHARE = re.compile(rf"(.*)/{NUMBER}")
_HYPHENATED = re.compile(r"(?<![^\s:])[^\W\d][\w.]*+(?:-[\w.]++)++(?![^\s<>=])")
_TIGHT_PLUS = re.compile(r"\+(?<=[^\s:=<>eE]\+)\S")
_TIGHT_SUM = re.compile(r"^[0-9.]|[+*-]")
_MOST_CHECKED = 1000
_ADVICE = "The LP format has no arithmetic: write each term as a number and a name, as in 0.5 x."


def check_names(model: CrispModel, listed: Container[int]) -> None:
    """`listed` are the columns named under Bounds, General or Binary, which are surely meant."""
    odd = {name: at for name, at in model.columns.items() if not _PLAIN.fullmatch(name)}
    unlisted = {name: model.column_lines[at] for name, at in odd.items() if at not in listed}
    _refuse_brackets(unlisted)
    uses = Counter(model.entry_columns) if any("/" in name for name in unlisted) else Counter()
    for name, line in unlisted.items():
        share = _SHARE.fullmatch(name)
        if name[0] in _SIGNS or (share and share[1] in model.columns and uses[odd[name]] == 1):
            raise file_error(f"{excerpt(name)} would be a new variable. {_ADVICE}", line)
        if _is_made_of_variables(name, model.columns):
            message = f"these look like arithmetic, but each was read as one name: {{}}. {_ADVICE}"
            model.warn("doubtful_names", message, name, line)


def refuse_typed_sums(model: CrispModel, listed: Container[int]) -> None:
    """Refuse an `x-y` or `2x` that is used once: it was typed into the file, and is no name."""
    typed = [
        (name, at)
        for name, at in model.columns.items()
        if at not in listed and _TIGHT_SUM.search(name)
        if _is_made_of_variables(name, model.columns)
    ]
    uses = Counter(model.entry_columns) if typed else Counter()
    if typed and all(uses[at] == 1 for _, at in typed):
        name, at = typed[0]
        detail = f"{excerpt(name)} would be a new variable. Put spaces around numbers and signs."
        raise file_error(detail, model.column_lines[at])


def _refuse_brackets(lines: dict[str, int]) -> None:
    """A bracket that opens in one name and closes in a later one encloses a sum."""
    for left, right in ("()", "{}"):
        opener = None
        for name, line in lines.items():
            excess = name.count(left) - name.count(right)
            if excess < 0 and opener and (opener[0] == left or lines[opener] == line):
                detail = f"The bracket in {excerpt(opener)} must be multiplied out. {_ADVICE}"
                raise file_error(detail, lines[opener])
            opener = name if excess > 0 else opener


def _is_made_of_variables(name: str, variables: Container[str]) -> bool:
    indexed = _INDEXED.fullmatch(name)
    if indexed and indexed[1].lower() not in _FUNCTIONS:
        return indexed[1] in variables and bool(_FACTOR.fullmatch(name, indexed.end(1)))
    pieces = _OPERATORS.split(name[indexed.end(1) :] if indexed else name)
    words = [word for piece in pieces if (word := _LEADING_NUMBER.sub("", piece))]
    if name[0] in "/%(" or name.count("(") != name.count(")"):
        return True
    return bool(words) and all(word != name and word in variables for word in words)


def check_hyphens(model: CrispModel, text: str) -> None:
    """Warn of an `a-b` that was read as a subtraction, though a part of it never stands alone."""
    if "-" not in text or not (first := _HYPHENATED.search(text)) or _TIGHT_PLUS.search(text):
        return
    words: dict[str, int] = {}
    for found in _HYPHENATED.finditer(text, first.start()):
        words.setdefault(found[0], found.start())
        if len(words) == _MOST_CHECKED:
            break
    alone = set(re.findall(r"[^\W\d][\w.]*+", _HYPHENATED.sub(" ", text)))
    line = 0
    for word, position in words.items():
        parts = [_LEADING_NUMBER.sub("", part) for part in word.split("-")]
        numbered = not parts[-1] and len(parts[0]) > 2
        if numbered or not alone.issuperset(filter(None, parts)):
            message = (
                "a hyphen was read as a minus sign in {}. If it is part of a name, write _ in its "
                "place. If it is a minus sign, put spaces around it."
            )
            line = line or line_at(text, position)
            model.warn("hyphen_read_as_minus", message, word, line)
