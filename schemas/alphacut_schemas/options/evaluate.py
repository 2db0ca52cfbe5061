"""Options of `evaluate`."""

from typing import Any

from marshmallow import fields, post_load, validate

from alphacut.methods.evaluate.method import DEFAULT_SAMPLES, Options, RegionOptions
from alphacut_schemas.common.fields import NameMap, Number, StrictSchema, Whole
from alphacut_schemas.options.shared import seed_field

MAX_SAMPLES = 1_000_000


def _by_variable(title: str, description: str, required: bool = True) -> NameMap:
    metadata = {"title": title, "description": description}
    return NameMap(Number(), "variables", required=required, metadata=metadata)


class _RegionSchema(StrictSchema):
    values = _by_variable("Advised values", "The region's centre.")
    lower = _by_variable("Lower ends", "The least that each variable may be.")
    upper = _by_variable("Upper ends", "The most that each variable may be.")

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> RegionOptions:
        return RegionOptions(**data)


class OptionsSchema(StrictSchema):
    values = _by_variable("Plan", "The value of each variable. One that is left out counts as 0.")
    samples = Whole(
        load_default=DEFAULT_SAMPLES,
        validate=validate.Range(1, MAX_SAMPLES, error="Must be from {min} to {max:,}."),
        metadata={"title": "Draws", "description": "How many random cases to try the plan in."},
    )
    seed = seed_field()
    region = fields.Nested(
        _RegionSchema,
        metadata={
            "title": "Region",
            "description": "The values, lower and upper of a plan from regions, to see how far "
            "inside that region your plan lies.",
        },
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
