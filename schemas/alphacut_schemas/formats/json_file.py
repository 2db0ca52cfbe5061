"""Reads a problem from a JSON file, and gives its faults their lines."""

import json
import re
from dataclasses import replace

from alphacut.core.errors import Fault, InvalidInputError, Path
from alphacut.core.status import Notice
from alphacut.core.wording import quoted
from alphacut.model.problem import Problem
from alphacut_schemas.api.problem import load_problem, load_rules
from alphacut_schemas.common.json_text import JsonSyntaxError, parse_json
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.faults import file_error
from alphacut_schemas.formats.common.text import line_at

# Finding a line means parsing again. In a larger file, faults have only their pointers.
_LARGEST_SEARCHED = 2**20
_BETWEEN_VALUES = re.compile(r"[\s,:]*")


def read_json(text: str, limits: Limits) -> tuple[Problem, list[Notice]]:
    try:
        return _load(text, limits)
    except JsonSyntaxError as error:
        raise file_error(str(error), error.line) from None
    except InvalidInputError as error:
        if len(text) > _LARGEST_SEARCHED:
            raise
        raise InvalidInputError(_with_line(text, fault) for fault in error.faults) from None


def _load(text: str, limits: Limits) -> tuple[Problem, list[Notice]]:
    data = parse_json(text.encode(), limits)
    if not isinstance(data, dict) or "problem" not in data or "variables" in data:
        return load_problem(data, limits), []
    # A job's body, or a stored problem as the service sends it.
    try:
        problem = load_problem(data.pop("problem"), limits)
    except InvalidInputError as error:
        raise error.under("problem") from None
    if "uncertainty" in data:
        problem = replace(problem, rules=load_rules(data.pop("uncertainty")))
    message = f"Only the problem in the file was read, and not {quoted(list(data))}."
    return problem, [Notice("fields_skipped", message)] if data else []


def _with_line(text: str, fault: Fault) -> Fault:
    return replace(fault, line=line_at(text, _position(text, fault.path)))


def _position(text: str, path: Path) -> int:
    """Where the value at `path` starts or, if it is missing, the nearest one around it."""
    decode = json.JSONDecoder(parse_int=float).raw_decode

    def skip(position: int) -> int:
        between = _BETWEEN_VALUES.match(text, position)
        return between.end() if between else position

    start = skip(0)
    for step in path:
        if text[start] not in "{[":
            break
        at, index = skip(start + 1), 0
        while text[at] not in "}]":
            key: str | int = index
            if text[start] == "{":
                key, after_key = decode(text, at)
                at = skip(after_key)
            if key == step:
                break
            at, index = skip(decode(text, at)[1]), index + 1
        else:
            break
        start = at
    return start
