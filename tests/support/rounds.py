"""Runs one round in this process, from a request as sent to the result as received."""

from dataclasses import dataclass

import orjson

from alphacut.methods import all_methods
from alphacut.rounds.context import Context
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.options import load_options
from alphacut_schemas.rounds.preparation import prepared
from alphacut_schemas.stored.result import (
    StoredResult,
    restore_result,
    result_document,
    store_result,
)


@dataclass
class Round:
    result: dict
    prompt: dict
    stored: StoredResult


def run_round(problem, method, options=None, earlier=None, **settings):
    """`problem` is JSON data or a `Problem`, `earlier` a `Round`; `settings` go to `Context`."""
    problem, _ = prepared(load_problem(problem) if isinstance(problem, dict) else problem)
    loaded = load_options(method, options or {}, problem)
    context = Context(earlier=earlier and restore_result(earlier.stored), **settings)
    result = all_methods()[method].run_round(problem, loaded, context)
    stored = store_result(result, problem.variables.names)
    prompt = orjson.dumps(
        {"message": result.message, "suggested": result.suggested},
        option=orjson.OPT_SERIALIZE_NUMPY,
    )
    return Round(result_document(stored), orjson.loads(prompt), stored)


def solve(problem, method, options=None, **settings):
    return run_round(problem, method, options, **settings).result
