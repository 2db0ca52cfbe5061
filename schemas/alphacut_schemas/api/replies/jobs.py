"""Replies about jobs and their rounds."""

from typing import Any

from marshmallow import fields, validate

from alphacut_schemas.api.job_status import JobStatus
from alphacut_schemas.api.replies.common import (
    OUTCOMES,
    NoticeSchema,
    Page,
    Reply,
    always,
    list_of,
    nullable,
)
from alphacut_schemas.api.replies.problems import SizeSchema

JOB_STATUSES = [status.value for status in JobStatus]


class ProgressSchema(Reply):
    done = always(fields.Integer)
    total = always(fields.Integer, about="0 until it is known.")


class PromptSchema(Reply):
    round = always(fields.Integer)
    message = always(fields.String)
    suggested = nullable(fields.Dict, about="A merge patch of the options.")
    suggested_changes = fields.Dict(allow_none=True, metadata={"description": "A repair."})


class DecisionSchema(Reply):
    round = always(fields.Integer)
    plan = always(fields.Integer)


class AcceptanceSchema(DecisionSchema):
    comment = nullable(fields.String)
    author = nullable(fields.String)
    key_id = nullable(fields.String)
    at = always(fields.DateTime)


class ObjectiveValueSchema(Reply):
    value = always(fields.Float)
    fuzzy = always(fields.List, fields.Float(), validate=validate.Length(equal=4))


def objective_values() -> Any:
    return nullable(fields.Dict, values=fields.Nested(ObjectiveValueSchema))


def outcome_field() -> Any:
    return nullable(fields.String, validate=validate.OneOf([*OUTCOMES, None]))


class BestSoFarSchema(Reply):
    objectives = objective_values()
    found_at = always(fields.DateTime)


class JobSchema(Reply):
    id = always(fields.String)
    status = always(fields.String, validate=validate.OneOf(JOB_STATUSES))
    method = always(fields.String)
    name = nullable(fields.String)
    author = nullable(fields.String, about="Who submitted it.")
    problem_id = always(fields.String)
    problem_name = nullable(fields.String)
    batch_id = nullable(fields.String)
    from_job = nullable(fields.String)
    from_job_round = nullable(fields.Integer)
    changes = nullable(fields.Dict, about="All that led to the latest round, as one patch.")
    simulate = nullable(fields.Integer)
    options = always(fields.Dict, about="Of the latest round asked for, as sent.")
    uncertainty = nullable(fields.List, fields.Dict())
    round = nullable(fields.Integer, about="The latest finished, from 1.")
    outcome = outcome_field()
    objectives = objective_values()
    hold_rate = nullable(fields.Float, about="Like `objectives`, of the accepted or advised plan.")
    progress = always(fields.Nested, ProgressSchema)
    best_so_far = nullable(fields.Nested, BestSoFarSchema, about="While a long round runs.")
    stopping = always(fields.Boolean, about="The round in hand has been asked to end.")
    prompt = nullable(fields.Nested, PromptSchema)
    decision = nullable(fields.Nested, DecisionSchema)
    error = nullable(fields.Nested, NoticeSchema)
    interactive = always(fields.Boolean)
    solver = always(fields.String)
    time_limit = always(fields.Float)
    mip_gap = always(fields.Float)
    priority = always(fields.Integer)
    attempts = always(fields.Integer, about="At the latest round asked for.")
    webhook_url = nullable(fields.String)
    metadata = nullable(fields.Dict)
    created_at = always(fields.DateTime)
    updated_at = always(fields.DateTime)
    started_at = nullable(fields.DateTime)
    finished_at = nullable(fields.DateTime)
    links = always(fields.Dict, values=fields.String())


class DryRunSchema(Reply):
    valid = always(fields.Boolean)
    size = always(fields.Nested, SizeSchema)
    assumptions = always(fields.List, fields.String(), about="What is uncertain, in words.")
    unbalanced = nullable(fields.Dict, about="Uncertain `=` `rows`, and the likely `absorbed_by`.")
    warnings = list_of(NoticeSchema)


class RoundSchema(Reply):
    round = always(fields.Integer)
    outcome = always(fields.String, validate=validate.OneOf(OUTCOMES))
    options = always(fields.Dict)
    changes = nullable(fields.Dict, about="To the stored problem, as one patch.")
    uncertainty = nullable(fields.List, fields.Dict(), about="Null for the problem's own rules.")
    feedback = nullable(fields.Dict, about="The answer that asked for this round.")
    from_round = nullable(fields.Integer, about="The round that it revises.")
    author = nullable(fields.String)
    key_id = nullable(fields.String)
    prompt = always(fields.Nested, PromptSchema)
    error = nullable(fields.Nested, NoticeSchema)
    accepted = nullable(fields.Nested, AcceptanceSchema)
    created_at = always(fields.DateTime)
    finished_at = always(fields.DateTime)
    links = always(fields.Dict, values=fields.String())


class JobPageSchema(Page):
    items = list_of(JobSchema)


class RoundPageSchema(Page):
    items = list_of(RoundSchema)
