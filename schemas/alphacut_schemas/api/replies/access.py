"""Replies about callers, and what they did."""

from marshmallow import fields, validate

from alphacut_schemas.api.replies.common import Page, Reply, always, list_of, nullable

ROLES = ["viewer", "planner", "decider", "admin"]


class CallerSchema(Reply):
    tenant = always(fields.String)
    name = nullable(fields.String, about="As the audit trail records it.")
    key_id = nullable(fields.String)
    role = always(fields.String, validate=validate.OneOf(ROLES))
    roles = always(fields.List, fields.String(), about="That role, and those that it includes.")
    expires_at = nullable(fields.DateTime)


class AuditEventSchema(Reply):
    id = always(fields.String)
    at = always(fields.DateTime)
    action = always(fields.String, about="Such as submit, revise, accept, cancel or delete.")
    actor = nullable(fields.String, about="From the credential, whatever `author` says.")
    key_id = nullable(fields.String)
    role = nullable(fields.String)
    request_id = nullable(fields.String)
    job_id = nullable(fields.String)
    problem_id = nullable(fields.String)
    batch_id = nullable(fields.String)
    details = always(fields.Dict)
    snapshot = nullable(fields.Dict, about="What was accepted. A page omits one above 64 KiB.")
    links = always(fields.Dict, values=fields.String())


class AuditPageSchema(Page):
    items = list_of(AuditEventSchema)
