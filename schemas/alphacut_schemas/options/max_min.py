"""Options of `max_min`."""

from typing import Any

from marshmallow import post_load

from alphacut.methods.max_min import Options
from alphacut_schemas.satisfaction_options import SatisfactionSchema


class OptionsSchema(SatisfactionSchema):
    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
