"""Options of `two_phase`."""

from typing import Any

from marshmallow import post_load

from alphacut.methods.satisfaction.two_phase import Options
from alphacut_schemas.common.fields import Flag
from alphacut_schemas.options.satisfaction import MeanSchema


class OptionsSchema(MeanSchema):
    keep_each = Flag(
        load_default=False,
        metadata={
            "title": "Keep each satisfaction",
            "description": "Let nothing fall below its own satisfaction in the first phase, and "
            "not just below the lowest one.",
        },
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
