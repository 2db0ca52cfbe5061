"""A crisp program under names that every solver's reader takes."""

import json
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from scipy.sparse import csr_array

from alphacut.solving.program import Program

# CBC takes 100 characters. This leaves room for a number, and for `.lower` or `.upper`.
_LONGEST_NAME = 80
_LONGEST_COMMENT = 250

# Turns an ASCII name into one that the format allows, and leaves such a name alone.
Spelling = Callable[[str], str]


@dataclass(frozen=True)
class NamedProgram:
    """`program` has no offset and no row without a limit. `notes` say what was changed."""

    program: Program
    name: str
    objective: str
    variables: list[str]
    rows: list[str]
    notes: list[str]


def named_program(
    program: Program,
    variable_names: Sequence[str],
    row_names: Sequence[str],
    name: str,
    objective_name: str,
    spelling: Spelling,
) -> NamedProgram:
    """A constant becomes a variable fixed at 1, since solvers disagree on its syntax and sign."""
    height, width = program.matrix.shape
    variables = [*variable_names, *(f"x{at + 1}" for at in range(len(variable_names), width))]
    all_rows = [*row_names, *(f"r{at + 1}" for at in range(len(row_names), height))]
    kept = np.flatnonzero(np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
    rows = [objective_name, *(all_rows[at] for at in kept.tolist())]
    program = replace(
        program,
        matrix=program.matrix[kept],
        row_lower=program.row_lower[kept],
        row_upper=program.row_upper[kept],
    )
    program.matrix.sum_duplicates()
    program.matrix.eliminate_zeros()
    notes = []
    if program.offset:
        program = _with_constant_as_variable(program)
        variables.append("Constant")
        notes.append("The last variable is fixed at 1, and its cost is the objective's constant.")
    safe_variables, safe_rows = _portable(variables, spelling), _portable(rows, spelling)
    notes += _renamings("Variable", variables, safe_variables)
    notes += _renamings("Row", rows, safe_rows)
    title = spelling(_ascii(name))[:_LONGEST_NAME]
    return NamedProgram(program, title, safe_rows[0], safe_variables, safe_rows[1:], notes)


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(value + 0.0).removesuffix(".0")


def _with_constant_as_variable(program: Program) -> Program:
    matrix = program.matrix
    shape = (matrix.shape[0], matrix.shape[1] + 1)
    return replace(
        program,
        cost=np.append(program.cost, program.offset),
        matrix=csr_array((matrix.data, matrix.indices, matrix.indptr), shape=shape),
        lower=np.append(program.lower, 1.0),
        upper=np.append(program.upper, 1.0),
        integer=np.append(program.integer, False),
        offset=0.0,
    )


def _ascii(name: str) -> str:
    if not name.isascii():
        letters = unicodedata.normalize("NFKD", name)
        name = "".join(
            one if one.isascii() else "_" for one in letters if not unicodedata.combining(one)
        )
    return name[:_LONGEST_NAME]


def _portable(names: list[str], spelling: Spelling) -> list[str]:
    """Distinct names. One that needs no change keeps its spelling, wherever it stands."""
    spelled = [spelling(_ascii(name)) for name in names]
    owners: dict[str, int] = {}
    for at, name in enumerate(spelled):
        if name == names[at]:
            owners.setdefault(name, at)
    numbers = count(2)
    for at, stem in enumerate(spelled):
        while owners.setdefault(spelled[at], at) != at:
            spelled[at] = f"{stem}_{next(numbers)}"
    return spelled


def _renamings(kind: str, names: list[str], safe_names: list[str]) -> Iterator[str]:
    for name, safe in zip(names, safe_names, strict=True):
        if name != safe:
            yield f"{kind} {safe} stands for {json.dumps(name)}"[:_LONGEST_COMMENT]
