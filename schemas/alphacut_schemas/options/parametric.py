"""Options of `parametric`."""

from typing import Any

from marshmallow import post_load

from alphacut.methods.parametric.method import Options
from alphacut_schemas.common.fields import StrictSchema
from alphacut_schemas.options.shared import objective_field


class OptionsSchema(StrictSchema):
    objective = objective_field()

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
