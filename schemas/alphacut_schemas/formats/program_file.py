"""A crisp program as a file for other solvers."""

from collections.abc import Sequence
from typing import Literal

from alphacut.solving.program import Program
from alphacut_schemas.formats.common.named_program import named_program
from alphacut_schemas.formats.lp.writing import lp_lines, lp_name
from alphacut_schemas.formats.mps.writing import mps_lines, mps_name

ProgramFormat = Literal["mps", "lp"]


def write_program(
    program: Program,
    file_format: ProgramFormat,
    variable_names: Sequence[str],
    row_names: Sequence[str],
    name: str | None = None,
    objective_name: str = "objective",
) -> bytes:
    """ASCII text. Columns and rows past the given names are numbered.

    A name that repeats, or that some solver would misread, is respelled, and a comment says how.
    """
    spelling, lines = (mps_name, mps_lines) if file_format == "mps" else (lp_name, lp_lines)
    title = name or "model"
    model = named_program(program, variable_names, row_names, title, objective_name, spelling)
    return "\n".join([*lines(model), ""]).encode("ascii")
