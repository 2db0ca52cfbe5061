"""The structure of `changes`: a merge patch on the model, by name."""

from typing import Any

from marshmallow import ValidationError, fields, validate

from alphacut_schemas.api.fuzzy_numbers import FuzzyNumber
from alphacut_schemas.api.problem_schema import Bound
from alphacut_schemas.api.sums import NumberOrSum
from alphacut_schemas.common.assembly import SENSES, VARIABLE_TYPES
from alphacut_schemas.common.fields import NameMap, Number, StrictSchema
from alphacut_schemas.common.limits import MAX_NAME_LENGTH

MAX_CHANGES = 100_000


def _coefficients() -> NameMap:
    about = {"description": "By variable. null removes a coefficient."}
    return NameMap(NumberOrSum(allow_none=True), "variables", metadata=about)


class VariableChangeSchema(StrictSchema):
    lower = Bound(allow_none=True, metadata={"description": "null is no bound."})
    upper = Bound(allow_none=True, metadata={"description": "null is no bound."})
    type = fields.String(validate=validate.OneOf(VARIABLE_TYPES))


class ObjectiveChangeSchema(StrictSchema):
    sense = fields.String(validate=validate.OneOf(["min", "max"]))
    coefficients = _coefficients()
    constant = NumberOrSum(fuzzy=False, allow_none=True)


class ConstraintChangeSchema(StrictSchema):
    coefficients = _coefficients()
    sense = fields.String(validate=validate.OneOf(list(SENSES)))
    rhs = NumberOrSum()
    tolerance = Number(allow_none=True, validate=validate.Range(min=0, error="Must be 0 or more."))


def _short_names(edits: dict[str, Any]) -> None:
    if not all(0 < len(name) <= MAX_NAME_LENGTH for name in edits):
        raise ValidationError(f"A name has 1 to {MAX_NAME_LENGTH} characters.")


def _by_name(edit: fields.Field[Any], kind: str, description: str) -> NameMap:
    return NameMap(edit, kind, validate=_short_names, metadata={"description": description})


def _items(schema: type[StrictSchema], kind: str) -> NameMap:
    return _by_name(fields.Nested(schema, allow_none=True), kind, "By name. null removes one.")


class ChangesSchema(StrictSchema):
    variables = _items(VariableChangeSchema, "variables")
    objectives = _items(ObjectiveChangeSchema, "objectives")
    constraints = _items(ConstraintChangeSchema, "constraints")
    parameters = _by_name(FuzzyNumber(), "parameters", "Each one's new value.")
    cells = _by_name(Number(), "cells", "New values for a workbook's input cells, by address.")


def count_changes(changes: Any, depth: int = 4) -> int:
    """The numbers and fields in a patch that has not been checked yet."""
    if not depth or not isinstance(changes, dict) or len(changes) > MAX_CHANGES:
        return len(changes) if depth and isinstance(changes, dict) else 1
    return sum(count_changes(inner, depth - 1) for inner in changes.values())
