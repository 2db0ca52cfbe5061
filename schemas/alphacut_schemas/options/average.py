"""Options of `average`."""

from typing import Any

from marshmallow import post_load

from alphacut.methods.satisfaction.options import SharedOptions
from alphacut_schemas.options.satisfaction import SatisfactionSchema


class OptionsSchema(SatisfactionSchema):
    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> SharedOptions:
        return SharedOptions(**data)
