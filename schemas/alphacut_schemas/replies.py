"""What the service answers, described for the OpenAPI document.

Replies are built as plain dictionaries, for speed. The contract test holds them to these shapes.
Later releases may add fields, so every shape allows more.
"""

from typing import Any

from marshmallow import INCLUDE, Schema, fields, validate

from alphacut.result import Status
from alphacut_schemas.problem_schema import ProblemSchema

JOB_STATUSES = ["queued", "running", "awaiting_feedback", "succeeded", "failed", "cancelled"]
_OUTCOMES = [*(status.value for status in Status), "failed"]


def _always(kind: type[fields.Field[Any]], *args: Any, about: str = "", **kwargs: Any) -> Any:
    return kind(*args, required=True, metadata={"description": about} if about else {}, **kwargs)


def _nullable(kind: type[fields.Field[Any]], *args: Any, **kwargs: Any) -> Any:
    return _always(kind, *args, allow_none=True, **kwargs)


def _list_of(schema: type[Schema]) -> Any:
    return _always(fields.List, fields.Nested(schema))


class _Reply(Schema):
    class Meta:
        unknown = INCLUDE


class FaultSchema(_Reply):
    pointer = _always(fields.String, about="A JSON Pointer into the body or the query.")
    detail = _always(fields.String)
    line = fields.Integer()
    cell = fields.String()


class ErrorSchema(_Reply):
    type = _always(fields.String)
    title = _always(fields.String)
    status = _always(fields.Integer)
    detail = _always(fields.String)
    request_id = _always(fields.String)
    errors = fields.List(fields.Nested(FaultSchema))


class NoticeSchema(_Reply):
    code = _always(fields.String)
    message = _always(fields.String)


class SizeSchema(_Reply):
    variables = _always(fields.Integer)
    integers = _always(fields.Integer)
    objectives = _always(fields.Integer)
    constraints = _always(fields.Integer)
    nonzeros = _always(fields.Integer, about="The constraints' coefficients.")
    tolerances = _always(fields.Integer, about="Rows that have one, once the rules are applied.")
    fuzzy_numbers = _always(fields.Integer, about="Once the rules are applied.")


class ProblemSummarySchema(_Reply):
    id = _always(fields.String)
    name = _nullable(fields.String)
    size = _always(fields.Nested, SizeSchema)
    methods = _always(fields.List, fields.String(), about="Those that fit the problem.")
    warnings = _list_of(NoticeSchema)
    created_at = _always(fields.DateTime)


class StoredProblemSchema(ProblemSummarySchema):
    problem = _always(fields.Nested, ProblemSchema)


class ProgressSchema(_Reply):
    done = _always(fields.Integer)
    total = _always(fields.Integer, about="0 until it is known.")


class PromptSchema(_Reply):
    round = _always(fields.Integer)
    message = _always(fields.String)
    suggested = _nullable(fields.Dict, about="A merge patch of the options.")


class DecisionSchema(_Reply):
    round = _always(fields.Integer)
    plan = _always(fields.Integer)


class AcceptanceSchema(DecisionSchema):
    comment = _nullable(fields.String)
    author = _nullable(fields.String)
    key_id = _nullable(fields.String)
    at = _always(fields.DateTime)


class JobSchema(_Reply):
    id = _always(fields.String)
    status = _always(fields.String, validate=validate.OneOf(JOB_STATUSES))
    method = _always(fields.String)
    problem_id = _always(fields.String)
    options = _always(fields.Dict, about="Of the latest round asked for, as sent.")
    uncertainty = _nullable(fields.List, fields.Dict())
    round = _nullable(fields.Integer, about="The latest finished, from 1.")
    outcome = _nullable(fields.String, validate=validate.OneOf([*_OUTCOMES, None]))
    progress = _always(fields.Nested, ProgressSchema)
    prompt = _nullable(fields.Nested, PromptSchema)
    decision = _nullable(fields.Nested, DecisionSchema)
    error = _nullable(fields.Nested, NoticeSchema)
    interactive = _always(fields.Boolean)
    solver = _always(fields.String)
    time_limit = _always(fields.Float)
    mip_gap = _always(fields.Float)
    priority = _always(fields.Integer)
    attempts = _always(fields.Integer, about="At the latest round asked for.")
    webhook_url = _nullable(fields.String)
    metadata = _nullable(fields.Dict)
    created_at = _always(fields.DateTime)
    updated_at = _always(fields.DateTime)
    started_at = _nullable(fields.DateTime)
    finished_at = _nullable(fields.DateTime)
    links = _always(fields.Dict, values=fields.String())


class DryRunSchema(_Reply):
    valid = _always(fields.Boolean)
    size = _always(fields.Nested, SizeSchema)
    warnings = _list_of(NoticeSchema)


class ObjectiveValueSchema(_Reply):
    value = _always(fields.Float)
    fuzzy = _always(fields.List, fields.Float(), validate=validate.Length(equal=4))


class PlanSchema(_Reply):
    status = _always(fields.String, validate=validate.OneOf(_OUTCOMES[:-1]))
    values = fields.Dict(values=fields.Float())
    objectives = fields.Dict(values=fields.Nested(ObjectiveValueSchema))


class ResultSchema(_Reply):
    round = _always(fields.Integer)
    method = _always(fields.String)
    status = _always(fields.String, validate=validate.OneOf(_OUTCOMES))
    message = _always(fields.String, about="What was found, in plain words.")
    recommended = _nullable(fields.Integer, about="An index into `plans`.")
    decision = _nullable(fields.Nested, DecisionSchema, about="Set on the accepted round.")
    plans = _list_of(PlanSchema)
    details = _always(fields.Dict)
    warnings = _list_of(NoticeSchema)
    solves = _always(fields.Integer)
    seconds = _always(fields.Float)


class RoundSchema(_Reply):
    round = _always(fields.Integer)
    outcome = _always(fields.String, validate=validate.OneOf(_OUTCOMES))
    options = _always(fields.Dict)
    feedback = _nullable(fields.Dict, about="The answer that asked for this round.")
    from_round = _nullable(fields.Integer, about="The round that it revises.")
    author = _nullable(fields.String)
    key_id = _nullable(fields.String)
    prompt = _always(fields.Nested, PromptSchema)
    error = _nullable(fields.Nested, NoticeSchema)
    accepted = _nullable(fields.Nested, AcceptanceSchema)
    created_at = _always(fields.DateTime)
    finished_at = _always(fields.DateTime)
    links = _always(fields.Dict, values=fields.String())


class MethodSchema(_Reply):
    name = _always(fields.String)
    description = _always(fields.String, about="The question it answers.")
    options = _always(fields.Dict, about="A JSON Schema.")


class _Page(_Reply):
    next = _nullable(fields.String, about="The `cursor` of the next page.")


class ProblemPageSchema(_Page):
    items = _list_of(ProblemSummarySchema)


class JobPageSchema(_Page):
    items = _list_of(JobSchema)


class RoundPageSchema(_Page):
    items = _list_of(RoundSchema)


class MethodPageSchema(_Page):
    items = _list_of(MethodSchema)


class WebhookSecretSchema(_Reply):
    secret = _always(fields.String)


class HealthSchema(_Reply):
    status = _always(fields.String)
    version = _always(fields.String)
    auth = _always(fields.Boolean, about="Whether requests need a key.")


class ReadinessSchema(_Reply):
    status = _always(fields.String)
    checks = _always(fields.Dict, values=fields.Boolean())
