"""Replies about batches."""

from marshmallow import fields, validate

from alphacut_schemas.api.replies.common import NoticeSchema, Page, Reply, always, list_of, nullable
from alphacut_schemas.api.replies.jobs import (
    JOB_STATUSES,
    ProgressSchema,
    objective_values,
    outcome_field,
)


class ScenarioOutcomeSchema(Reply):
    name = always(fields.String)
    job_id = always(fields.String)
    method = always(fields.String)
    status = always(fields.String, validate=validate.OneOf(JOB_STATUSES))
    outcome = outcome_field()
    objectives = objective_values()
    hold_rate = nullable(fields.Float)
    error = nullable(fields.Nested, NoticeSchema)


class BatchSummarySchema(Reply):
    id = always(fields.String)
    name = nullable(fields.String)
    problem_id = always(fields.String)
    status = always(fields.String, validate=validate.OneOf(["running", "finished"]))
    progress = always(fields.Nested, ProgressSchema)
    metadata = nullable(fields.Dict)
    created_at = always(fields.DateTime)
    finished_at = nullable(fields.DateTime)
    links = always(fields.Dict, values=fields.String())


class BatchSchema(BatchSummarySchema):
    scenarios = list_of(ScenarioOutcomeSchema)


class BatchPageSchema(Page):
    items = list_of(BatchSummarySchema)
