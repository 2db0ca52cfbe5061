"""What a webhook carries."""

from marshmallow import fields, validate

from alphacut_schemas.api.event_fields import LEFT_OUT_OF_EVENTS
from alphacut_schemas.api.job_status import BUSY, JobStatus
from alphacut_schemas.api.replies.batches import BatchSchema
from alphacut_schemas.api.replies.common import Reply, always
from alphacut_schemas.api.replies.jobs import JobSchema


class JobAtEventSchema(JobSchema):
    class Meta(Reply.Meta):
        exclude = LEFT_OUT_OF_EVENTS


class JobEventSchema(Reply):
    type = always(
        fields.String,
        validate=validate.OneOf([f"job.{one}" for one in JobStatus if one not in BUSY]),
    )
    timestamp = always(fields.DateTime)
    data = always(fields.Nested, JobAtEventSchema)


class BatchEventSchema(Reply):
    type = always(fields.String, validate=validate.OneOf(["batch.finished"]))
    timestamp = always(fields.DateTime)
    data = always(fields.Nested, BatchSchema)
