"""The parts of the OpenAPI document that no route declares, in a form that generators can use."""

from typing import Any

from apispec import APISpec

from alphacut.methods import all_methods
from alphacut_schemas.api.changes_schema import ChangesSchema
from alphacut_schemas.api.problem import ProblemSchema
from alphacut_schemas.api.replies.events import BatchEventSchema, JobEventSchema
from alphacut_schemas.options import options_json_schema


def _component(method: str) -> str:
    return f"{method.title().replace('_', '')}Options"


def add_components(spec: APISpec) -> None:
    for schema in (ProblemSchema, ChangesSchema, JobEventSchema, BatchEventSchema):
        spec.components.schema(schema.__name__.removesuffix("Schema"), schema=schema)
    for method in all_methods():
        spec.components.schema(_component(method), options_json_schema(method))
    spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})


def webhooks() -> dict[str, Any]:
    def event(component: str, summary: str) -> dict[str, Any]:
        body = {"application/json": {"schema": {"$ref": f"#/components/schemas/{component}"}}}
        answers = {"2XX": {"description": "Any other answer is retried."}}
        return {
            "post": {"summary": summary, "requestBody": {"content": body}, "responses": answers}
        }

    return {
        "job": event("JobEvent", "A job waits for feedback, or has ended."),
        "batch": event("BatchEvent", "Every scenario of a batch has ended."),
    }


def finish(spec: APISpec) -> None:
    """Call once every route is in."""
    schemas = spec.components.schemas
    for name in schemas:
        schemas[name] = _for_generators(schemas[name])
    choices = [{"$ref": f"#/components/schemas/{_component(method)}"} for method in all_methods()]
    about = "Those of the method, such as `ReliableOptions` for `reliable`."
    schemas["Submission"]["properties"]["options"] = {"anyOf": choices, "description": about}


def _for_generators(schema: Any) -> Any:
    """They take a default for required, a bare object for empty, and a title for a name."""
    if isinstance(schema, list):
        return [_for_generators(one) for one in schema]
    if not isinstance(schema, dict):
        return schema
    kept = {
        key: {name: _for_generators(one) for name, one in value.items()}
        if key == "properties"
        else _for_generators(value)
        for key, value in schema.items()
        if key not in ("title", "default")
    }
    if schema.get("default") is not None:
        kept["x-default"] = schema["default"]
    is_object = "object" in (kinds if isinstance(kinds := kept.get("type"), list) else [kinds])
    if is_object and not kept.get("additionalProperties", kept.get("properties")):
        kept["additionalProperties"] = kept.get("additionalProperties") is not False
    return kept
