"""Options of `tradeoff`."""

from typing import Any

from marshmallow import fields, post_load, validate

from alphacut.methods.objectives.tradeoff import Options
from alphacut_schemas.common.fields import NameMap, Number, StrictSchema
from alphacut_schemas.options.shared import goals_field, level_field, reading_field

MAX_LEVELS = 101


class OptionsSchema(StrictSchema):
    aspiration = NameMap(
        Number(),
        "objectives",
        metadata={
            "title": "Wishes",
            "description": "The value that you would like for each objective. You get the "
            "nearest efficient plan, and the weights are not used.",
        },
    )
    levels = fields.List(
        level_field(),
        validate=validate.Length(1, MAX_LEVELS, error="Must have from {min} to {max} levels."),
        metadata={
            "title": "Levels",
            "description": "The levels of safety to solve, from 0 to 1.",
            "default": list(Options.levels),
        },
    )
    reading = reading_field()
    weights = NameMap(
        Number(
            validate=validate.Range(0, 1e9, error="Must be from 0 to 1,000,000,000."),
            metadata={"default": 1},
        ),
        "objectives",
        metadata={"title": "Weights", "description": "How much each objective matters."},
    )
    gamma = level_field(
        load_default=Options.gamma,
        metadata={
            "title": "Evenness",
            "description": "At 1, only the least satisfied objective counts. At 0, only the "
            "weighted sum does.",
        },
    )
    goals = goals_field()

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
