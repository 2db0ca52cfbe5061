"""The structure of a problem's JSON form. It words the faults and feeds the OpenAPI document."""

from typing import Any

from marshmallow import fields, validate

from alphacut_schemas.api.fuzzy_numbers import FuzzyNumber
from alphacut_schemas.api.rules import MAX_RULES, RuleSchema
from alphacut_schemas.api.sums import NumberOrSum
from alphacut_schemas.common.assembly import MAX_OBJECTIVES, SENSES, VARIABLE_TYPES
from alphacut_schemas.common.fields import NameMap, Number, StrictSchema
from alphacut_schemas.common.limits import MAX_NAME_LENGTH


class Bound(Number):
    """Programs write their largest float for "no bound", so any finite size is taken."""

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> float:
        if type(value) in (int, float) and abs(value) <= LARGEST_FLOAT:
            return float(value)
        return super()._deserialize(value, attr, data, **kwargs)


LARGEST_FLOAT = 1.7976931348623157e308


def _name() -> fields.String:
    length = validate.Length(1, MAX_NAME_LENGTH, error="Must have {min} to {max} characters.")
    return fields.String(required=True, validate=length)


def _coefficients() -> NameMap:
    description = "By variable. A variable that is left out has the coefficient 0."
    return NameMap(NumberOrSum(), "variables", required=True, metadata={"description": description})


def _cell() -> fields.String:
    about = {"description": "Its address in the workbook that the problem was read from."}
    return fields.String(validate=validate.Length(max=MAX_NAME_LENGTH), metadata=about)


class ParameterSchema(StrictSchema):
    name = _name()
    value = FuzzyNumber(required=True)


class VariableSchema(StrictSchema):
    name = _name()
    cell = _cell()
    lower = Bound(load_default=0, allow_none=True, metadata={"description": "null is no bound."})
    upper = Bound(load_default=None, metadata={"description": "null is no bound."})
    type = fields.String(load_default="continuous", validate=validate.OneOf(VARIABLE_TYPES))


class ObjectiveSchema(StrictSchema):
    name = _name()
    cell = _cell()
    sense = fields.String(required=True, validate=validate.OneOf(["min", "max"]))
    coefficients = _coefficients()
    constant = NumberOrSum(fuzzy=False, load_default=0)


class ConstraintSchema(StrictSchema):
    name = _name()
    cell = _cell()
    coefficients = _coefficients()
    sense = fields.String(required=True, validate=validate.OneOf(list(SENSES)))
    rhs = NumberOrSum(required=True)
    tolerance = Number(
        load_default=0,
        validate=validate.Range(min=0, error="Must be 0 or more."),
        metadata={"description": "How far the row may be stretched, at a loss of satisfaction."},
    )


class ProblemSchema(StrictSchema):
    name = fields.String(allow_none=True, validate=validate.Length(max=MAX_NAME_LENGTH))
    variables = fields.List(
        fields.Nested(VariableSchema),
        required=True,
        validate=validate.Length(min=1, error="The problem needs at least one variable."),
    )
    objectives = fields.List(
        fields.Nested(ObjectiveSchema),
        required=True,
        validate=validate.Length(1, MAX_OBJECTIVES, error="Give {min} to {max} objectives."),
    )
    constraints = fields.List(fields.Nested(ConstraintSchema))
    parameters = fields.List(
        fields.Nested(ParameterSchema),
        metadata={"description": "Numbers that feed many places, such as a price."},
    )
    uncertainty = fields.List(
        fields.Nested(RuleSchema),
        validate=validate.Length(max=MAX_RULES),
        metadata={"description": "Rules that make crisp numbers fuzzy. A later rule wins."},
    )
