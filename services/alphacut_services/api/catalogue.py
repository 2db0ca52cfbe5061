"""Routes for what a client needs to know before it submits."""

from dataclasses import asdict
from typing import Any

from flask import Response

from alphacut.methods import all_methods
from alphacut.methods.catalogue import questions
from alphacut_schemas.api.replies.methods import MethodPageSchema
from alphacut_schemas.options import options_json_schema
from alphacut_services.api.routing import Routes, reply

routes = Routes("setup", "The methods on offer.")


@routes("GET", "/v1/methods", {200: MethodPageSchema})
def list_methods(query: dict[str, Any]) -> Response:
    """List each method, its options, and the questions under which the methods are grouped."""
    groups = questions().values()
    group_of = {name: group for group in groups for name in group.methods}
    items = [
        {
            "name": name,
            "description": method.question,
            "question": group_of[name].name,
            "first_choice": name == group_of[name].methods[0],
            "options": options_json_schema(name),
        }
        for name, method in all_methods().items()
    ]
    grouped = [asdict(group) | {"first_choice": group.methods[0]} for group in groups]
    return reply({"items": items, "next": None, "questions": grouped})
