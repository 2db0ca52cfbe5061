"""Routes for the secret that signs a tenant's webhooks."""

from datetime import timedelta
from typing import Any

from flask import Response
from marshmallow import Schema, fields, validate

from alphacut_schemas.api.replies.operations import WebhookSecretSchema
from alphacut_services.api.routing import Routes, caller, reply, service
from alphacut_services.store import audit, webhook_secrets
from alphacut_services.store.roles import Role
from alphacut_services.store.webhook_secrets import Secrets

routes = Routes("webhooks", "The secret that signs webhooks.")


class RotationQuery(Schema):
    overlap_hours = fields.Float(
        load_default=24,
        validate=validate.Range(0, 720),
        metadata={"description": "How long the old secret also signs. Use 0 if it has leaked."},
    )


def _reply(secrets: Secrets) -> Response:
    return reply({"secret": secrets.current, "previous_until": secrets.previous_until})


@routes("GET", "/v1/webhook-secret", {200: WebhookSecretSchema}, role=Role.ADMIN)
def get_webhook_secret(query: dict[str, Any]) -> Response:
    """Read the secret that signs this tenant's webhooks."""
    with service().database.write() as connection:
        secrets = webhook_secrets.get(connection, caller().tenant)
    return _reply(secrets)


@routes(
    "POST",
    "/v1/webhook-secret/rotate",
    {200: WebhookSecretSchema},
    query=RotationQuery,
    role=Role.ADMIN,
)
def rotate_webhook_secret(query: dict[str, Any]) -> Response:
    """Make a new secret. For a while, webhooks carry a signature by each."""
    overlap = timedelta(hours=query["overlap_hours"])
    with service().database.write() as connection:
        secrets = webhook_secrets.rotate(connection, caller().tenant, overlap)
        audit.record(connection, caller(), "rotate_secret", details=query)
    return _reply(secrets)
