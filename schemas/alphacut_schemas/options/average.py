"""Options of `average`."""

from typing import Any

from marshmallow import post_load

from alphacut.methods.satisfaction.options import MeanOptions
from alphacut_schemas.options.satisfaction import MeanSchema


class OptionsSchema(MeanSchema):
    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> MeanOptions:
        return MeanOptions(**data)
