"""Declares a route once, for Flask and for the OpenAPI document."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, wraps
from http import HTTPStatus
from typing import Any, TypeVar

import orjson
from flask import Response, current_app, g, request
from flask_smorest import Blueprint
from marshmallow import RAISE, Schema
from werkzeug.routing import BaseConverter

from alphacut_schemas.api.replies.common import ErrorSchema
from alphacut_services.jobs.service import Caller, Service
from alphacut_services.runtime.links import with_prefix
from alphacut_services.store.identifiers import ID_PATTERN
from alphacut_services.store.roles import Role

ViewT = TypeVar("ViewT", bound=Callable[..., Response])

ERROR_TYPE = "application/problem+json"
TABLE_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
FILE_TYPES = {
    **TABLE_TYPES,
    "xlsm": "application/vnd.ms-excel.sheet.macroEnabled.12",
    "html": "text/html",
    "mps": "text/plain",
    "lp": "text/plain",
}

_ROLE_BY_VERB = {"GET": Role.VIEWER, "POST": Role.PLANNER}
_ANY_KEYED_ROUTE = (401, 403, 414, 422, 429, 503)
_IDEMPOTENCY_KEY = {
    "in": "header",
    "name": "Idempotency-Key",
    "description": "Makes a retry safe: the same key and body give the first request's resource.",
    "schema": {"type": "string", "pattern": "^[ -~]{1,255}$"},
}


class IdConverter(BaseConverter):
    regex = ID_PATTERN


class NoQuery(Schema):
    """A misspelt parameter is refused, even on a route that takes none."""


def service() -> Service:
    found: Service = current_app.extensions["alphacut"]
    return found


def caller() -> Caller:
    found: Caller = g.caller
    return found


def least_role(view: Callable[..., Any]) -> Role:
    """A view that was not declared through `Routes` is for admins alone."""
    return getattr(view, "least_role", Role.ADMIN)


def reply(document: Any, status: int = 200, **headers: str) -> Response:
    """`Location` and the document's `links` are given from the root, and get any path prefix."""
    if "Location" in headers:
        headers["Location"] = request.script_root + headers["Location"]
    document = with_prefix(document, request.script_root)
    body = orjson.dumps(document, option=orjson.OPT_UTC_Z | orjson.OPT_APPEND_NEWLINE)
    return Response(body, status, headers, mimetype="application/json")


def no_content() -> Response:
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def download(content: bytes, stem: str, kind: str) -> Response:
    """`stem` is made of ids and numbers, never of users' text."""
    disposition = {"Content-Disposition": f'attachment; filename="{stem}.{kind}"'}
    return Response(content, headers=disposition, mimetype=FILE_TYPES[kind])


def page_of(documents: list[dict[str, Any]], limit: int) -> Response:
    """`documents` holds one more than `limit` when there is another page."""
    cursor = documents[limit - 1]["id"] if len(documents) > limit else None
    return reply({"items": documents[:limit], "next": cursor})


class Routes:
    """Under `/v1`, a view gets the loaded query as its first argument."""

    def __init__(self, name: str, description: str) -> None:
        self.blueprint = Blueprint(name, __name__, description=description)

    def __call__(
        self,
        verb: str,
        rule: str,
        replies: Mapping[int, type[Schema] | None],
        *,
        query: type[Schema] = NoQuery,
        bodies: Mapping[str, Any] | None = None,
        errors: Sequence[int] = (),
        also_as: Sequence[str] = (),
        role: Role | None = None,
    ) -> Callable[[ViewT], ViewT]:
        """`bodies` maps media types to schemas, and `also_as` lists other media types of a 200.
        With no `replies`, it is always a file.

        `role` is the least that may call. By default a viewer may GET, a planner may POST, and any
        other verb needs an admin.
        """
        keyed = rule.startswith("/v1/")
        least = role or _ROLE_BY_VERB.get(verb, Role.ADMIN)
        codes = {*errors, *(_ANY_KEYED_ROUTE if keyed else (403,))}
        codes |= {404} if "<" in rule else set()
        notes: dict[str, Any] = {"security": [{"key": []}] if keyed else []}
        if keyed:
            notes["x-role"] = least.value
        if bodies:
            codes |= {400, 413, 415}
            content = {kind: {"schema": schema} for kind, schema in bodies.items()}
            notes["requestBody"] = {"required": True, "content": content}
        if also_as:
            file = {} if replies else {"schema": {"type": "string", "format": "binary"}}
            kinds = also_as if replies else ["application/octet-stream", *also_as]
            notes["responses"] = {200: {"description": "OK", "content": dict.fromkeys(kinds, file)}}

        def declare(view: ViewT) -> ViewT:
            api = self.blueprint
            routed = api.doc(operationId=view.__name__, **notes)(view)
            for status, schema in replies.items():
                routed = api.alt_response(status, schema=schema, success=True)(routed)
            for status in sorted(codes):
                routed = api.alt_response(
                    HTTPStatus(status).value, schema=ErrorSchema, content_type=ERROR_TYPE
                )(routed)
            # Each of those wraps the view only to describe it. A request need not pass them all.
            routed = wraps(routed)(partial(view))
            if keyed:
                routed = api.arguments(query(), location="query", unknown=RAISE)(routed)
            parameters = [_IDEMPOTENCY_KEY] if bodies else None
            routed.least_role = least
            api.route(rule, methods=[verb], parameters=parameters)(routed)
            return view

        return declare
