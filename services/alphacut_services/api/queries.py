"""Query parameters."""

from marshmallow import Schema, fields, validate

from alphacut.methods import all_methods
from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.api.routing import TABLE_TYPES
from alphacut_services.store.identifiers import ID_PATTERN


def _id(error: str) -> fields.String:
    shaped = validate.Regexp(f"^{ID_PATTERN}$", error=error)
    return fields.String(validate=[shaped, validate.Length(equal=32, error=error)])


class WaitQuery(Schema):
    wait = fields.Float(
        load_default=0,
        validate=validate.Range(0, 60),
        metadata={"description": "Seconds to wait for the job to be neither queued nor running."},
    )


class SubmitQuery(WaitQuery):
    dry_run = fields.Boolean(load_default=False, metadata={"description": "Only check the job."})


class PageQuery(Schema):
    cursor = _id("Must be the 'next' of an earlier page.")
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1000))


class JobsQuery(PageQuery):
    status = fields.String(validate=validate.OneOf([status.value for status in JobStatus]))
    method = fields.String(validate=validate.OneOf(list(all_methods())))
    problem_id = _id("Must be a problem's id.")


class FormatQuery(Schema):
    format = fields.String(load_default="json", validate=validate.OneOf(["json", *TABLE_TYPES]))


class ValuesQuery(Schema):
    values = fields.String(
        load_default="all",
        validate=validate.OneOf(["all", "recommended", "none"]),
        metadata={"description": "Which plans carry per-variable maps."},
    )


class ResultQuery(FormatQuery, ValuesQuery):
    pass
