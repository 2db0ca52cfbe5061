"""Strict marshmallow fields: JSON types are never coerced into one another."""

import math
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from marshmallow import Schema, ValidationError, fields

from alphacut.core.errors import Fault, InvalidInputError, Path
from alphacut.model.names import no_such_name

MAX_FAULTS = 20


class Number(fields.Float):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValidationError("Must be a number.")
        # Past this size, sums and products of numbers could overflow.
        if not abs(value) <= 1e100 or math.isnan(value):
            raise ValidationError("Must be a finite number, no larger than 1e100.")
        return float(value)


class Whole(fields.Integer):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> int:
        if isinstance(value, float) and value.is_integer():
            return int(value)
        if isinstance(value, bool) or not isinstance(value, int):
            raise ValidationError("Must be a whole number.")
        return value


class Flag(fields.Boolean):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError("Must be true or false.")
        return value


class NameMap(fields.Dict):
    """An object keyed by names. `keyed_by` tells a form which names to offer."""

    def __init__(self, values: fields.Field[Any], keyed_by: str, **kwargs: Any) -> None:
        metadata = {**kwargs.pop("metadata", {}), "x-keys": keyed_by}
        super().__init__(keys=fields.String(), values=values, metadata=metadata, **kwargs)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        try:
            return super()._deserialize(value, attr, data, **kwargs)  # type: ignore[no-untyped-call]
        except ValidationError as error:
            if not isinstance(error.messages, dict):
                raise
            # marshmallow files each fault under "key" or "value", which is no part of the path.
            flat = {name: next(iter(sides.values())) for name, sides in error.messages.items()}
            raise ValidationError(flat) from None


class StrictSchema(Schema):
    """Refuses unknown fields, and says which one was probably meant."""

    error_messages = {"type": "Must be an object."}  # noqa: RUF012

    def handle_error(self, error: ValidationError, data: Any, **kwargs: Any) -> None:
        if not isinstance(error.messages, dict) or not isinstance(data, Mapping):
            return
        known = [field.data_key or name for name, field in self.load_fields.items()]
        for name in islice((name for name in data if name not in known), MAX_FAULTS):
            advice = no_such_name(name[:255], "field", known, owner="This object")
            error.messages[name] = [advice]


def load(schema: Schema, data: Any, path: Path = ()) -> Any:
    """Load `data`, which stands at `path` in its document, or raise `InvalidInputError`."""
    try:
        return schema.load(data)
    except ValidationError as error:
        raise InvalidInputError(islice(faults_in(error.messages, path), MAX_FAULTS)) from None


def faults_in(messages: Any, path: Path) -> Iterator[Fault]:
    if isinstance(messages, Mapping):
        for key, inner in messages.items():
            yield from faults_in(inner, path if key == "_schema" else (*path, key))
    elif isinstance(messages, list):
        for inner in messages:
            yield from faults_in(inner, path)
    else:
        yield Fault(path, str(messages))
