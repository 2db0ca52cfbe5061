"""One module per method, named as the method is and holding its `OptionsSchema`."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from marshmallow import Schema

from alphacut.methods import all_methods
from alphacut.model.problem import Problem
from alphacut_schemas.common.fields import load


@cache
def options_schema(method: str) -> Schema:
    schema: Schema = import_module(f"{__name__}.{method}").OptionsSchema()
    return schema


def load_options(method: str, sent: Mapping[str, Any], problem: Problem) -> Any:
    """The method's options object, checked against a problem whose rules are applied."""
    options = load(options_schema(method), sent, ("options",))
    all_methods()[method].check(problem, options)
    return options


@cache
def options_json_schema(method: str) -> dict[str, Any]:
    """A JSON Schema with no references, from which a form can be drawn."""
    plugin = MarshmallowPlugin(schema_name_resolver=lambda schema: None)  # type: ignore[arg-type,return-value]
    APISpec("options", "1", "3.1.0", plugins=[plugin])
    assert plugin.converter is not None
    described: dict[str, Any] = plugin.converter.schema2jsonschema(options_schema(method))  # type: ignore[no-untyped-call]
    return described
