"""Strict JSON text: what other parsers forgive or silently change is refused, with its place.

A fast parser reads the text, and a cheap test shows whether anything was lost. Only then does a
slow pass run, to find where.
"""

import codecs
import json
import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import orjson

from alphacut.core.errors import Fault, InvalidInputError, Path
from alphacut_schemas.common.assembly import DEFAULT_LIMITS, check_size
from alphacut_schemas.common.fields import MAX_FAULTS
from alphacut_schemas.common.limits import MAX_NESTING, Limits, TooLargeError, UnreadableError
from alphacut_schemas.common.memory import check_room

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},:"'))
_BRACES_AS_BRACKETS = bytes.maketrans(b"{}", b"[]")
_CHUNK = 2**20
# Room for options and metadata, beside a problem that is at every limit.
_SPARE_VALUES, _SPARE_KEYS = 500_000, 5000
# The bytes of memory that parsing takes at its peak. The parser does not survive running out.
_PER_BYTE, _PER_CONTAINER, _PER_VALUE = 14, 170, 50
_FIELDS = (
    "name",
    "lower",
    "upper",
    "type",
    "sense",
    "coefficients",
    "rhs",
    "tolerance",
    "cuts",
    "cell",
    "parameters",
    "constant",
    "value",
)
_SURROGATE = re.compile("[\ud800-\udfff]")


class JsonSyntaxError(UnreadableError):
    def __init__(self, error: json.JSONDecodeError) -> None:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        super().__init__(
            f"This is not valid JSON: {cause[:1].lower()}{cause[1:]} "
            f"at line {error.lineno}, column {error.colno}."
        )
        self.line = error.lineno


def parse_json(content: bytes, limits: Limits = DEFAULT_LIMITS) -> Any:
    """The data in UTF-8 JSON text. An integer past 64 bits becomes a float."""
    content = content.removeprefix(codecs.BOM_UTF8)
    _check_structure(content, limits)
    try:
        data = orjson.loads(content)
    except orjson.JSONDecodeError as error:
        _refuse_faults(content)
        raise JsonSyntaxError(error) from None
    # Every key has one colon, so a key that was overwritten shows as a colon lost on the way back.
    escaped_colon = b"\\u003a" in content or b"\\u003A" in content
    if escaped_colon or content.count(b":") != orjson.dumps(data).count(b":"):
        _refuse_faults(content)
    return data


def _check_structure(content: bytes, limits: Limits) -> None:
    """Refuse deep nesting, and more values than any problem needs, before building objects."""
    if b"\\" in content:
        content = content.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = content.translate(_BRACES_AS_BRACKETS, _NOT_STRUCTURE)
    if len(marks) < _SPARE_VALUES and marks.count(b"[") <= MAX_NESTING:
        return
    in_string, depth, containers, values, keys = False, 0, 0, 0, 0
    for start in range(0, len(marks), _CHUNK):
        chunk = np.frombuffer(marks[start : start + _CHUNK], dtype=np.uint8)
        quoted = np.logical_xor.accumulate(chunk == ord('"')) ^ in_string
        in_string, chunk = bool(quoted[-1]), chunk * ~quoted
        opens = chunk == ord("[")
        depths = np.cumsum(opens.view(np.int8) - (chunk == ord("]")), dtype=np.int32)
        if depth + depths.max() > MAX_NESTING:
            raise TooLargeError(f"The JSON is nested more than {MAX_NESTING} deep, the limit.")
        depth += int(depths[-1])
        containers += int(np.count_nonzero(opens))
        values += int(np.count_nonzero(chunk == ord(",")))
        keys += int(np.count_nonzero(chunk == ord(":")))
    if keys > _SPARE_VALUES:
        _check_keys(content, keys, limits)
    # A value is a coefficient or an entry of an option's map, or belongs to a small container.
    in_maps = max(limits.nonzeros, 3 * limits.variables) + _SPARE_VALUES
    most_containers = limits.nonzeros + limits.variables + 2 * limits.rows + _SPARE_VALUES
    most_values = 4 * (limits.nonzeros + limits.variables) + 5 * limits.rows + _SPARE_VALUES
    if containers > most_containers or values > min(most_values, in_maps + 8 * containers):
        raise TooLargeError(
            f"The JSON holds more values than a problem within the limits can: "
            f"{limits.nonzeros:,} nonzeros, {limits.variables:,} variables and "
            f"{limits.rows:,} rows."
        )
    check_room(_PER_BYTE * len(content) + _PER_CONTAINER * containers + _PER_VALUE * values)


def _check_keys(content: bytes, keys: int, limits: Limits) -> None:
    """Refuse a problem that is plainly past a limit, in a fraction of the time of parsing it."""
    fields = {field: content.count(f'"{field}"'.encode()) for field in _FIELDS}
    others = sum(fields.values()) + 6 * content.count(b'"spread"') + _SPARE_KEYS
    if b'"options"' in content:
        others += 3 * fields["name"]  # Options hold up to three maps by variable.
    check_size(
        limits,
        variables=fields["name"] - fields["sense"] - fields["value"] - _SPARE_KEYS,
        rows=fields["coefficients"] - _SPARE_KEYS,
        nonzeros=keys - others - fields["parameters"] if fields["coefficients"] else 0,
    )


class _Repeating(dict[str, Any]):
    """An object in which the keys in `repeated` came more than once."""

    repeated: list[str]


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    marked, seen, repeated = _Repeating(members), set(), {}
    for key, _ in pairs:
        if key in seen:
            repeated[key] = True
        seen.add(key)
    marked.repeated = list(repeated)
    return marked


def _refuse_faults(content: bytes) -> None:
    try:
        data = json.loads(content.decode(), object_pairs_hook=_object, parse_int=float)
    except UnicodeDecodeError as error:
        before = content[: error.start].decode()
        cause = json.JSONDecodeError("text that is not UTF-8", before, len(before))
        raise JsonSyntaxError(cause) from None
    except json.JSONDecodeError as error:
        raise JsonSyntaxError(error) from None
    if faults := list(islice(_faults(data, ()), MAX_FAULTS)):
        raise InvalidInputError(faults)


def _faults(value: Any, path: Path) -> Iterator[Fault]:
    if isinstance(value, float) and not math.isfinite(value):
        yield Fault(path, "Must be a finite number: NaN and infinities are not allowed.")
    elif isinstance(value, str) and _SURROGATE.search(value):
        yield Fault(path, "The text holds half of a surrogate pair, which is no character.")
    elif isinstance(value, list):
        for position, inner in enumerate(value):
            if type(inner) is not float or not math.isfinite(inner):
                yield from _faults(inner, (*path, position))
    elif isinstance(value, dict):
        yield from _member_faults(value, path)


def _member_faults(members: dict[str, Any], path: Path) -> Iterator[Fault]:
    for key in getattr(members, "repeated", ()):
        if not _SURROGATE.search(key):
            yield Fault((*path, key), "This key comes more than once in its object. Keep one.")
    for key, inner in members.items():
        if not key.isascii() and _SURROGATE.search(key):
            yield Fault(path, "A key holds half of a surrogate pair, which is no character.")
        elif type(inner) is not float or not math.isfinite(inner):
            yield from _faults(inner, (*path, key))
