"""Options of `parametric`."""

from typing import Any

from marshmallow import post_load

from alphacut.methods.parametric import Options
from alphacut_schemas.fields import StrictSchema
from alphacut_schemas.option_fields import objective_field


class OptionsSchema(StrictSchema):
    objective = objective_field()

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
