"""Routes for what a client needs to know before it submits."""

from typing import Any

from flask import Response

from alphacut.methods import all_methods
from alphacut_schemas.api.replies.methods import MethodPageSchema
from alphacut_schemas.options import options_json_schema
from alphacut_services.api.routing import Routes, reply

routes = Routes("setup", "The methods on offer.")


@routes("GET", "/v1/methods", {200: MethodPageSchema})
def list_methods(query: dict[str, Any]) -> Response:
    """List each method, what it is for, and its options."""
    items = [
        {"name": name, "description": method.question, "options": options_json_schema(name)}
        for name, method in all_methods().items()
    ]
    return reply({"items": items, "next": None})
