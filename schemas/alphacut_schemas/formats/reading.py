"""Tells a file's format, and hands it to that format's reader."""

from alphacut.problem import Problem
from alphacut.result import Notice
from alphacut_schemas.assembly import DEFAULT_LIMITS
from alphacut_schemas.formats.lp import read_lp
from alphacut_schemas.formats.mps import read_mps
from alphacut_schemas.formats.text import decode, inflate, with_plain_line_ends
from alphacut_schemas.json_text import parse_json
from alphacut_schemas.limits import Limits
from alphacut_schemas.problem import load_problem


def read_problem(
    content: bytes, filename: str | None = None, limits: Limits = DEFAULT_LIMITS
) -> tuple[Problem, list[Notice]]:
    text, notices = decode(inflate(content, limits))
    if text.lstrip().startswith("{"):
        return load_problem(parse_json(text.encode(), limits), limits), notices
    reader = read_lp if ".lp" in (filename or "") else read_mps
    problem, more = reader(with_plain_line_ends(text, limits), limits)
    return problem, notices + more
