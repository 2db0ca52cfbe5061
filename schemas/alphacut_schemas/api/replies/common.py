"""What all replies share, and errors."""

from typing import Any

from marshmallow import INCLUDE, Schema, fields

from alphacut.core.status import Status

OUTCOMES = [*(status.value for status in Status), "failed"]


def always(kind: type[fields.Field[Any]], *args: Any, about: str = "", **kwargs: Any) -> Any:
    return kind(*args, required=True, metadata={"description": about} if about else {}, **kwargs)


def nullable(kind: type[fields.Field[Any]], *args: Any, **kwargs: Any) -> Any:
    return always(kind, *args, allow_none=True, **kwargs)


def list_of(schema: type[Schema]) -> Any:
    return always(fields.List, fields.Nested(schema))


class Reply(Schema):
    class Meta:
        unknown = INCLUDE


class FaultSchema(Reply):
    pointer = always(fields.String, about="A JSON Pointer into the body or the query.")
    detail = always(fields.String)
    line = fields.Integer()
    cell = fields.String()


class ErrorSchema(Reply):
    type = always(fields.String)
    title = always(fields.String)
    status = always(fields.Integer)
    detail = always(fields.String)
    request_id = always(fields.String)
    errors = fields.List(fields.Nested(FaultSchema))


class NoticeSchema(Reply):
    code = always(fields.String)
    message = always(fields.String)


class Page(Reply):
    next = nullable(fields.String, about="The `cursor` of the next page.")
