"""Routes for who is calling, and for who did what."""

from typing import Any

from flask import Response
from marshmallow import ValidationError, fields

from alphacut_schemas.api.replies.access import AuditEventSchema, AuditPageSchema, CallerSchema
from alphacut_services.api.queries import DateOrTime, PageQuery, id_field
from alphacut_services.api.routing import Routes, caller, page_of, reply, service
from alphacut_services.store import audit
from alphacut_services.store.roles import Role

routes = Routes("audit", "Who is calling, and who did what.")


def _printable(text: str) -> None:
    if not text.isprintable():
        raise ValidationError("Must be printable text.")


class AuditQuery(PageQuery):
    job_id = id_field()
    problem_id = id_field()
    batch_id = id_field()
    action = fields.String(validate=_printable)
    actor = fields.String(validate=_printable, metadata={"description": "A name or a `key_id`."})
    since = DateOrTime("Events from then on.")
    until = DateOrTime("Events before then.")


@routes("GET", "/v1/me", {200: CallerSchema})
def get_caller(query: dict[str, Any]) -> Response:
    """Read your own tenant, name and role."""
    me = caller()
    who = {"tenant": me.tenant, "name": me.name, "key_id": me.key_id, "role": me.role}
    roles = [role for role in Role if me.role.includes(role)]
    return reply({**who, "roles": roles, "expires_at": me.expires_at})


@routes("GET", "/v1/audit", {200: AuditPageSchema}, query=AuditQuery, role=Role.ADMIN)
def list_audit_events(query: dict[str, Any]) -> Response:
    """List the tenant's events, newest first."""
    cursor, limit = query.pop("cursor", None), query.pop("limit")
    with service().database.read() as connection:
        found = audit.page(connection, caller().tenant, cursor, limit + 1, audit.Search(**query))
    return page_of(found, limit)


@routes("GET", "/v1/audit/<id:event_id>", {200: AuditEventSchema}, role=Role.ADMIN)
def get_audit_event(query: dict[str, Any], event_id: str) -> Response:
    """Read one event, with its snapshot however large."""
    with service().database.read() as connection:
        return reply(audit.get(connection, caller().tenant, event_id))
