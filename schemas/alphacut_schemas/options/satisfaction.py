"""The options that `max_min`, `two_phase`, `average` and `compromise` share."""

from typing import get_args

from marshmallow import fields, validate

from alphacut.methods.satisfaction.rows import ToleranceRule
from alphacut_schemas.common.fields import Flag, StrictSchema
from alphacut_schemas.options.shared import goals_field


class SatisfactionSchema(StrictSchema):
    goals = goals_field()
    tolerance_rule = fields.String(
        load_default="stretch",
        validate=validate.OneOf(get_args(ToleranceRule)),
        metadata={
            "title": "Tolerance rule",
            "description": "With stretch, a row is fully satisfied at its right-hand side and may "
            "pass it by its tolerance. With tighten, it may never pass it, and is fully satisfied "
            "only with its tolerance to spare.",
        },
    )


class MeanSchema(SatisfactionSchema):
    keep_proving = Flag(
        metadata={
            "title": "Keep proving",
            "description": "With uncertain coefficients, use all the time on the proof, even when "
            "it is too slow to end in time.",
            "default": False,
        },
    )
