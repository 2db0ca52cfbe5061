"""Options of `reliable`."""

from typing import Any

from marshmallow import fields, post_load, validate

from alphacut.methods.reliable.options import DEFAULT_CURVE, DEFAULT_RATE, Options
from alphacut_schemas.common.fields import Number, StrictSchema
from alphacut_schemas.options.shared import objective_field, seed_field

MAX_RATES = 20


def _rate(**metadata: Any) -> Number:
    error = "Must be from 0.5 to 0.999, such as 0.95 for 95%."
    return Number(validate=validate.Range(0.5, 0.999, error=error), metadata=metadata)


class OptionsSchema(StrictSchema):
    objective = objective_field()
    rate = _rate(
        title="Rate",
        description="The share of random cases in which the plan must hold.",
        default=DEFAULT_RATE,
    )
    scope = fields.String(
        load_default="all",
        validate=validate.OneOf(["all", "each"]),
        metadata={
            "title": "Scope",
            "description": "Whether all rows must hold together at that rate, or each by itself.",
        },
    )
    max_price = Number(
        validate=validate.Range(min=0, error="Must be 0 or more, such as 0.03 for 3%."),
        metadata={
            "title": "Highest price",
            "description": "In place of the rate: the share of the ordinary optimum that you "
            "would give up for safety.",
        },
    )
    curve = fields.List(
        _rate(),
        validate=validate.Length(max=MAX_RATES, error="Must have at most {max} rates."),
        metadata={
            "title": "Other rates",
            "description": "More rates to solve, to see the price against safety.",
            "default": list(DEFAULT_CURVE),
        },
    )
    objective_rate = _rate(
        title="Objective's rate",
        description="Optimise the value that is reached in this share of cases, and not the "
        "expected one.",
    )
    seed = seed_field()

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
