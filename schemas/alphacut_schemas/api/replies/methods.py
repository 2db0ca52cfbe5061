"""The catalogue of methods."""

from marshmallow import fields

from alphacut_schemas.api.replies.common import Page, Reply, always, list_of


class MethodSchema(Reply):
    name = always(fields.String)
    description = always(fields.String, about="The question it answers.")
    options = always(fields.Dict, about="A JSON Schema.")


class MethodPageSchema(Page):
    items = list_of(MethodSchema)
