"""Options of `compromise`."""

from typing import Any

from marshmallow import fields, post_load, validate

from alphacut.methods.satisfaction.compromise import Options
from alphacut_schemas.common.fields import Number
from alphacut_schemas.options.satisfaction import MeanSchema

MAX_FLOORS = 101


class OptionsSchema(MeanSchema):
    floors = fields.List(
        Number(validate=validate.Range(0, 1, error="Must be from 0 to 1.")),
        validate=validate.Length(1, MAX_FLOORS, error="Must have from {min} to {max} floors."),
        metadata={
            "title": "Floors",
            "description": "Each floor, from 0 to 1, gives a plan in which nothing is satisfied "
            "less. Leave it out for five floors from 0 to the highest possible.",
        },
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
