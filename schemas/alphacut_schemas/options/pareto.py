"""Options of `pareto`."""

from typing import Any

from marshmallow import post_load, validate

from alphacut.methods.objectives.pareto import Options
from alphacut_schemas.common.fields import StrictSchema, Whole
from alphacut_schemas.options.shared import level_field, reading_field

MAX_POINTS = 1000


class OptionsSchema(StrictSchema):
    level = level_field(
        load_default=Options.level,
        metadata={"title": "Level", "description": "The level of safety, from 0 to 1."},
    )
    points = Whole(
        load_default=Options.points,
        validate=validate.Range(1, MAX_POINTS, error="Must be from {min} to {max}."),
        metadata={"title": "Plans", "description": "The most plans to show."},
    )
    reading = reading_field()

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
