"""A round's result."""

from marshmallow import fields, validate

from alphacut_schemas.api.replies.common import (
    OUTCOMES,
    NoticeSchema,
    Reply,
    always,
    list_of,
    nullable,
)
from alphacut_schemas.api.replies.jobs import DecisionSchema, ObjectiveValueSchema
from alphacut_schemas.api.replies.method_results import detail_fields, plan_fields


class PlanSchema(Reply.from_dict(plan_fields())):  # type: ignore[misc]
    status = always(fields.String, validate=validate.OneOf(OUTCOMES[:-1]))
    values = fields.Dict(values=fields.Float())
    hold_rate = fields.Float(allow_none=True)
    objectives = fields.Dict(values=fields.Nested(ObjectiveValueSchema))


class DetailsSchema(Reply.from_dict(detail_fields())):  # type: ignore[misc]
    pass


class RowUseSchema(Reply):
    used = always(fields.Float)
    sense = always(fields.String)
    limit = always(fields.Float)
    slack = always(fields.Float, about="Negative where the limit is passed.")
    price = nullable(fields.Float)


class TrialSchema(Reply):
    draws = always(fields.Integer)
    hold_rate = always(fields.Float)
    failures = always(fields.Dict, values=fields.Float())


class DetailedPlanSchema(PlanSchema):
    rows = always(fields.Dict, values=fields.Nested(RowUseSchema), about="At the expected numbers.")
    trial = fields.Nested(TrialSchema, allow_none=True, metadata={"description": "With `draws`."})


class ResultSchema(Reply):
    round = always(fields.Integer)
    method = always(fields.String)
    status = always(fields.String, validate=validate.OneOf(OUTCOMES))
    message = always(fields.String, about="What was found, in plain words.")
    recommended = nullable(fields.Integer, about="An index into `plans`.")
    decision = nullable(fields.Nested, DecisionSchema, about="Set on the accepted round.")
    plans = list_of(PlanSchema)
    suggested_changes = fields.Dict(allow_none=True, metadata={"description": "A repair."})
    details = always(fields.Nested, DetailsSchema)
    warnings = list_of(NoticeSchema)
    solves = always(fields.Integer)
    seconds = always(fields.Float)
