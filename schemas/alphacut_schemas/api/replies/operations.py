"""Replies for probes and set-up."""

from marshmallow import fields

from alphacut_schemas.api.replies.common import Reply, always, nullable


class WebhookSecretSchema(Reply):
    secret = always(fields.String)
    previous_until = nullable(fields.DateTime, about="Until then the earlier secret also signs.")


class HealthSchema(Reply):
    status = always(fields.String)
    version = always(fields.String)
    auth = always(fields.Boolean, about="Whether requests need a key.")


class ReadinessSchema(Reply):
    status = always(fields.String)
    checks = always(fields.Dict, values=fields.Boolean())
