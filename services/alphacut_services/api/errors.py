"""Every error as `application/problem+json` (RFC 9457)."""

from collections.abc import Sequence
from functools import partial
from http import HTTPStatus
from typing import Any

import structlog
from flask import Flask, Response, g, request
from gunicorn.http.errors import NoMoreData, ParseException
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from alphacut.core.errors import Fault, InvalidInputError
from alphacut_schemas.common.fields import faults_in
from alphacut_schemas.common.limits import TooLargeError, UnreadableError
from alphacut_services.api.routing import ERROR_TYPE, reply, service
from alphacut_services.store.database import DATABASE_ERRORS
from alphacut_services.store.errors import (
    ConflictError,
    ForbiddenError,
    NotFoundError,
    ThrottledError,
)
from alphacut_services.store.idempotency import KeyReusedError

log = structlog.get_logger()

_PLAIN = {UnreadableError: 400, NotFoundError: 404, ConflictError: 409, TooLargeError: 413}
_PLAIN |= {ForbiddenError: 403, NoMoreData: 400, ParseException: 400}


def error_document(status: int, detail: str, request_id: str, **members: Any) -> dict[str, Any]:
    document = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    return {**document, "detail": detail, **members, "request_id": request_id}


def error_reply(status: int, detail: str, **members: Any) -> Response:
    response = reply(error_document(status, detail, g.request_id, **members), status)
    response.content_type = ERROR_TYPE
    return response


def _fault_document(fault: Fault) -> dict[str, Any]:
    place = {"line": fault.line, "cell": fault.cell}
    known = {name: value for name, value in place.items() if value is not None}
    return {"pointer": fault.pointer, "detail": fault.detail, **known}


def _invalid(faults: Sequence[Fault]) -> Response:
    first = faults[0]
    place = first.cell or (f"Line {first.line}" if first.line else first.pointer)
    more = f" ({len(faults) - 1} more in 'errors')" if len(faults) > 1 else ""
    detail = f"{place}: {first.detail}{more}" if place else first.detail + more
    return error_reply(422, detail, errors=[_fault_document(fault) for fault in faults])


def _plain(status: int, error: Exception) -> Response:
    return error_reply(status, str(error))


def _key_reused(error: KeyReusedError) -> Response:
    advice = "This Idempotency-Key came with another body before. Use a new key for a new request."
    return _invalid([Fault((), advice)])


def _throttled(error: ThrottledError) -> Response:
    response = error_reply(429, f"{error} Try again in {error.retry_after} s.")
    response.headers["Retry-After"] = str(error.retry_after)
    return response


def _database_down(error: Exception) -> Response:
    log.error("database unavailable", cause=str(getattr(error, "orig", error)))
    response = error_reply(503, "The database is unavailable. Try again shortly.")
    response.headers["Retry-After"] = "2"
    return response


def _too_large(error: RequestEntityTooLarge) -> Response:
    limit = service().settings.max_body_mb
    detail = f"The request is too large. A body may have {limit} MiB"
    if request.mimetype == "multipart/form-data":
        detail += f", and a form {request.max_form_parts} parts, of 16 MiB each unless it is a file"
    return error_reply(413, f"{detail}.")


def _http_error(error: HTTPException) -> Response:
    if messages := getattr(error, "data", {}).get("messages"):
        return _invalid(list(faults_in(messages["query"], ())))
    detail = "There is nothing at this address." if error.code == 404 else error.description
    response = error_reply(error.code or 500, detail or "")
    for name, value in error.get_headers():
        if name != "Content-Type":
            response.headers[name] = value
    return response


def _unexpected(error: Exception) -> Response:
    log.error("request failed", exc_info=error)
    return error_reply(500, "The service failed. Its log has the cause, under this request_id.")


def register_error_handlers(app: Flask) -> None:
    for kind, status in _PLAIN.items():
        app.register_error_handler(kind, partial(_plain, status))
    for database_error in DATABASE_ERRORS:
        app.register_error_handler(database_error, _database_down)
    app.register_error_handler(InvalidInputError, lambda error: _invalid(error.faults))
    app.register_error_handler(KeyReusedError, _key_reused)
    app.register_error_handler(ThrottledError, _throttled)
    app.register_error_handler(RequestEntityTooLarge, _too_large)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(Exception, _unexpected)
