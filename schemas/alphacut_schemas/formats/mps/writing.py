"""Writes free MPS, leaving nothing to the defaults on which solvers disagree."""

import re
from collections.abc import Iterator
from math import inf

from alphacut_schemas.formats.common.named_program import NamedProgram, number_text

_NOT_ALLOWED = re.compile(r"""[^!-~]|['"$*]""")
# Some readers take a line that starts with one of these for the start of a section.
_NEEDS_PREFIX = re.compile(
    r"(?:NAME|OBJSENSE?|OBJNAME|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA|MARKER|LAZYCONS|SOS|SETS"
    r"|QUADOBJ|Q[CS]?(?:MATRIX|ECTION)|CSECTION|INDICATORS|GENCONS|PWL(?:OBJ|NAM|CON)"
    r"|DELAYEDROWS|(?:MODEL|USER)CUTS|M(?:AX|IN)(?:IMI[SZ]E)?|BND|RNG|[+-]|)",
    re.IGNORECASE,
)


def mps_name(name: str) -> str:
    name = _NOT_ALLOWED.sub("_", name.replace(", ", ","))
    return f"_{name}" if _NEEDS_PREFIX.fullmatch(name) else name


def mps_lines(model: NamedProgram) -> Iterator[str]:
    program = model.program
    if program.maximise:
        yield "* Maximise. CBC ignores OBJSENSE and GLPK refuses it: give them the LP format."
    yield from (f"* {note}" for note in model.notes)
    # Without the word FREE, CBC looks for short names in fixed columns.
    yield f"NAME {model.name}  FREE"
    if program.maximise:
        yield from ("OBJSENSE", "    MAX")
    limits = program.row_lower.tolist(), program.row_upper.tolist()
    rows = list(zip(model.rows, *limits, strict=True))
    yield from ("ROWS", f" N {model.objective}")
    for name, low, high in rows:
        yield f" {'E' if low == high else 'G' if _from_below(low, high) else 'L'} {name}"
    yield "COLUMNS"
    yield from _columns(model)
    yield "RHS"
    for name, low, high in rows:
        yield f" RHS {name} {number_text(low if _from_below(low, high) else high)}"
    if ranged := [(name, high - low) for name, low, high in rows if -inf < low < high < inf]:
        yield "RANGES"
        yield from (f" RNG {name} {number_text(width)}" for name, width in ranged)
    yield "BOUNDS"
    yield from _bounds(model)
    yield "ENDATA"


def _from_below(low: float, high: float) -> bool:
    """A range is measured from its smaller limit, whose digits the larger would swallow."""
    return abs(low) <= abs(high)


def _columns(model: NamedProgram) -> Iterator[str]:
    program = model.program
    matrix = program.matrix.tocsc()
    starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    costs, integer = program.cost.tolist(), program.integer.tolist()
    among_integers = False
    for column, name in enumerate(model.variables):
        if integer[column] != among_integers:
            among_integers = integer[column]
            yield f" MARKER 'MARKER' '{'INTORG' if among_integers else 'INTEND'}'"
        entries = range(starts[column], starts[column + 1])
        if costs[column] or not entries:
            yield f" {name} {model.objective} {number_text(costs[column])}"
        yield from (f" {name} {model.rows[rows[at]]} {number_text(values[at])}" for at in entries)
    if among_integers:
        yield " MARKER 'MARKER' 'INTEND'"


def _bounds(model: NamedProgram) -> Iterator[str]:
    program = model.program
    sides = program.lower.tolist(), program.upper.tolist(), program.integer.tolist()
    for name, low, high, integer in zip(model.variables, *sides, strict=True):
        if low == high:
            yield f" FX BND {name} {number_text(low)}"
        elif (low, high) == (-inf, inf):
            yield f" FR BND {name}"
        else:
            if low or high < 0:
                yield f" MI BND {name}" if low == -inf else f" LO BND {name} {number_text(low)}"
            if high < inf or integer:
                yield f" PL BND {name}" if high == inf else f" UP BND {name} {number_text(high)}"
