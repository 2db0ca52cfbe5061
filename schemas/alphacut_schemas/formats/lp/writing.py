"""Writes the part of the CPLEX LP format that all its readers share."""

import re
from collections.abc import Iterable, Iterator
from math import inf

from alphacut_schemas.formats.common.named_program import NamedProgram, number_text
from alphacut_schemas.formats.lp.cursor import KEYWORDS

_LINE_LENGTH = 100
_NOT_ALLOWED = re.compile(r"[^A-Za-z0-9_.]")
_NOT_IN_INDEX = re.compile(r"[^A-Za-z0-9_.,]")
_INDEXED = re.compile(r"(.+?)[(\[](.+)[)\]]")
# What a reader may take for a number, an exponent or a keyword. HiGHS reads `inflow` as `inf low`.
_NEEDS_PREFIX = re.compile(
    rf"[0-9.]|e[0-9]|inf|nan|(?:{'|'.join(KEYWORDS.values())}|free|subject|such|s\.t|e|)$",
    re.IGNORECASE,
)


def lp_name(name: str) -> str:
    if indexed := _INDEXED.fullmatch(name):
        index = _NOT_IN_INDEX.sub("_", indexed[2].replace(", ", ","))
        name = f"{_NOT_ALLOWED.sub('_', indexed[1])}({index})"
    else:
        name = _NOT_ALLOWED.sub("_", name)
    return f"_{name}" if _NEEDS_PREFIX.match(name) else name


def lp_lines(model: NamedProgram) -> Iterator[str]:
    program, names = model.program, model.variables
    yield f"\\ Problem: {model.name}"
    yield from (f"\\ {note}" for note in model.notes)
    yield "Maximize" if program.maximise else "Minimize"
    # Costs of 0 are written too, which keeps every variable, and their order.
    yield from _wrapped(f" {model.objective}:", map(_term, program.cost.tolist(), names))
    yield "Subject To"
    yield from _rows(model)
    yield "Bounds"
    for name, low, high in zip(names, program.lower.tolist(), program.upper.tolist(), strict=True):
        if low == high:
            yield f" {name} = {number_text(low)}"
        elif high < inf:
            yield f" {number_text(low)} <= {name} <= {number_text(high)}"
        elif low:
            yield f" {name} free" if low == -inf else f" {name} >= {number_text(low)}"
    if program.integer.any():
        yield "Generals"
        yield from (f" {names[at]}" for at in program.integer.nonzero()[0].tolist())
    yield "End"


def _rows(model: NamedProgram) -> Iterator[str]:
    """A ranged row is written as two, since few readers take two limits."""
    program, names, taken = model.program, model.variables, {model.objective, *model.rows}
    matrix = program.matrix
    starts, columns, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    limits = zip(model.rows, program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
    for row, (name, low, high) in enumerate(limits):
        terms = [_term(values[at], names[columns[at]]) for at in range(*starts[row : row + 2])]
        sides = [(">=", low, ".lower"), ("<=", high, ".upper")]
        sides = [("=", low, "")] if low == high else [one for one in sides if abs(one[1]) < inf]
        for sense, limit, suffix in sides:
            label = name + suffix if len(sides) > 1 else name
            while len(sides) > 1 and label in taken:
                label += "_"
            words = [*(terms or [f"0 {names[0]}"]), f"{sense} {number_text(limit)}"]
            yield from _wrapped(f" {label}:", words)


def _term(value: float, name: str) -> str:
    return f"{'-' if value < 0 else '+'} {number_text(abs(value))} {name}"


def _wrapped(line: str, words: Iterable[str]) -> Iterator[str]:
    for word in words:
        if len(line) + len(word) >= _LINE_LENGTH:
            yield line
            line = " "
        line = f"{line} {word}"
    yield line
