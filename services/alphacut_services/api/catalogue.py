"""Routes for what a client needs to know before it submits."""

from typing import Any

from flask import Response

from alphacut.methods import all_methods
from alphacut_schemas.api.replies.methods import MethodPageSchema
from alphacut_schemas.api.replies.operations import WebhookSecretSchema
from alphacut_schemas.options import options_json_schema
from alphacut_services.api.routing import Routes, caller, reply, service
from alphacut_services.store import outbox

routes = Routes("setup", "The methods on offer, and the secret that signs webhooks.")


@routes("GET", "/v1/methods", {200: MethodPageSchema})
def list_methods(query: dict[str, Any]) -> Response:
    """List each method, what it is for, and its options."""
    items = [
        {"name": name, "description": method.question, "options": options_json_schema(name)}
        for name, method in all_methods().items()
    ]
    return reply({"items": items, "next": None})


@routes("GET", "/v1/webhook-secret", {200: WebhookSecretSchema})
def get_webhook_secret(query: dict[str, Any]) -> Response:
    """Read the secret that signs this tenant's webhooks."""
    with service().database.write() as connection:
        secret = outbox.signing_secret(connection, caller().tenant)
    return reply({"secret": secret})
