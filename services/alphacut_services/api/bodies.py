"""Reads request bodies, within the limits."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from threading import BoundedSemaphore
from typing import Any

import orjson
from flask import Request, request
from werkzeug.datastructures import ImmutableMultiDict
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType
from werkzeug.formparser import FormDataParser

from alphacut.core.errors import InvalidInputError
from alphacut.core.wording import quoted
from alphacut_schemas.common.json_text import parse_json
from alphacut_schemas.common.limits import UnreadableError
from alphacut_schemas.formats.common.text import inflate
from alphacut_services.api.routing import caller, service
from alphacut_services.store.idempotency import RequestKey

_LARGE_BYTES = 2**20
# Reading a model takes many times its size in memory, so large ones take turns.
_large_bodies = BoundedSemaphore(2)


class StrictRequest(Request):
    """Werkzeug would take a damaged form for an empty one."""

    def make_form_data_parser(self) -> FormDataParser:
        parser = super().make_form_data_parser()
        parser.silent = False
        return parser


def _uploaded_form() -> ImmutableMultiDict[str, str]:
    """Reads the whole body, which also fills `request.files`."""
    try:
        return request.form
    except ValueError as error:
        raise BadRequest(
            f"The form is damaged or cut off, or a file's name is not UTF-8 ({error})."
        ) from None


def upload_parts(optional: Sequence[str]) -> dict[str, bytes]:
    """The form's `file`, and those of the `optional` fields that it has."""
    form = _uploaded_form()
    if "\ufffd" in form.get("file", ""):
        advice = "Send a file that is not UTF-8 text with its name: curl -F file=@model.csv"
        raise InvalidInputError.at(("file",), advice)
    sent = [(name, text.encode()) for name, text in form.items(multi=True)]
    sent += [(name, file.read()) for name, file in request.files.items(multi=True)]
    parts: dict[str, bytes] = {}
    for name, content in sent:
        if name not in ("file", *optional) or name in parts:
            advice = f"An upload has one 'file', at most one {quoted(optional)}, and nothing else."
            raise InvalidInputError.at((name or "",), advice)
        parts[name] = content
    if "file" not in parts:
        raise InvalidInputError.at(("file",), "Send it as 'file': curl -F file=@model.mps")
    return parts


def json_part(parts: Mapping[str, bytes], name: str) -> Any:
    if name not in parts:
        raise InvalidInputError.at((name,), "Send it as a form field that holds JSON text.")
    try:
        return parse_json(parts[name])
    except UnreadableError as error:
        raise InvalidInputError.at((name,), str(error)) from None
    except InvalidInputError as error:
        raise error.under(name) from None


@contextmanager
def in_turn(content: bytes) -> Iterator[None]:
    packed = content.startswith((b"\x1f\x8b", b"PK"))
    large = len(content) > (_LARGE_BYTES // 64 if packed else _LARGE_BYTES)
    with _large_bodies if large else nullcontext():
        yield


@contextmanager
def json_body() -> Iterator[Any]:
    """The body, read as JSON whatever its stated type: `curl -d` states a wrong one."""
    limits = service().settings.limits
    encoding = request.headers.get("Content-Encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        raise UnsupportedMediaType("The only Content-Encoding taken is gzip.")
    content = request.get_data(cache=False)
    # Werkzeug cuts a chunked body off at the limit without a word.
    if request.content_length is None and len(content) >= limits.body_bytes:
        raise RequestEntityTooLarge
    with in_turn(content):
        yield parse_json(inflate(content, limits) if encoding == "gzip" else content, limits)


def request_key(body: Any, file: bytes = b"") -> RequestKey | None:
    """Two bodies count as the same when they hold the same JSON, however it is laid out."""
    key = request.headers.get("Idempotency-Key")
    if key is None:
        return None
    if not re.fullmatch("[ -~]{1,255}", key):
        raise InvalidInputError.at((), "An Idempotency-Key has 1 to 255 ASCII characters.")
    digest = hashlib.sha256(orjson.dumps(body, option=orjson.OPT_SORT_KEYS))
    digest.update(file)
    return RequestKey(caller().tenant, request.path, key, digest.hexdigest())
