"""Query parameters."""

from datetime import UTC, datetime
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate

from alphacut.methods import all_methods
from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.api.routing import TABLE_TYPES
from alphacut_services.store.identifiers import ID_PATTERN


class DateOrTime(fields.Field[datetime]):
    def __init__(self, description: str) -> None:
        about = f"{description} An ISO date or time, in UTC unless it names a zone."
        super().__init__(metadata={"type": "string", "description": about})

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> datetime:
        try:
            moment = datetime.fromisoformat(value)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        except (ValueError, OverflowError):
            raise ValidationError("Must be like 2031-06-30 or 2031-06-30T17:00:00Z.") from None


def id_field(error: str = "Must be an id.") -> fields.String:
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
    cursor = id_field("Must be the 'next' of an earlier page.")
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1000))


class JobsQuery(PageQuery):
    status = fields.String(validate=validate.OneOf([status.value for status in JobStatus]))
    method = fields.String(validate=validate.OneOf(list(all_methods())))
    problem_id = id_field("Must be a problem's id.")
    batch_id = id_field()
    from_job = id_field()
    name = fields.String(metadata={"description": "The whole name, in any case."})
    problem_name = fields.String()
    author = fields.String(metadata={"description": "Who submitted or answered it."})
    search = fields.String(metadata={"description": "Words in its name or its problem's."})
    metadata = fields.List(
        fields.String(validate=validate.Regexp("(?s).*:", error="Must be like order.id:17.")),
        validate=validate.Length(max=10),
        metadata={"description": "`path:value`, such as `order.id:17`."},
    )
    since = DateOrTime("Jobs submitted from then on.")
    until = DateOrTime("Jobs submitted before then.")


def _format(*kinds: str) -> fields.String:
    return fields.String(load_default="json", validate=validate.OneOf(["json", *kinds]))


class ProblemQuery(Schema):
    format = _format(*TABLE_TYPES, "long")


class BatchQuery(WaitQuery):
    format = _format(*TABLE_TYPES)


class ValuesQuery(Schema):
    values = fields.String(
        load_default="all",
        validate=validate.OneOf(["all", "recommended", "none"]),
        metadata={"description": "Which plans carry per-variable maps."},
    )


class ResultQuery(ValuesQuery):
    format = _format(*TABLE_TYPES, "workbook", "html")
    plan = fields.Integer(
        validate=validate.Range(min=0),
        metadata={"description": "For a file. The default is the accepted, else the recommended."},
    )


class PlanQuery(Schema):
    format = _format("mps", "lp")
    draws = fields.Integer(
        validate=validate.Range(1, 100_000),
        metadata={"description": "Try the plan on this many random cases."},
    )


class ExportQuery(ResultQuery):
    format = fields.String(
        load_default="csv", validate=validate.OneOf([*TABLE_TYPES, "workbook", "html"])
    )
    round = fields.Integer(
        metadata={"description": "The default is the accepted, else the latest."}
    )


class BatchExportQuery(Schema):
    format = fields.String(load_default="csv", validate=validate.OneOf(list(TABLE_TYPES)))
