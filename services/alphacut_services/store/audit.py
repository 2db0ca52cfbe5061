"""The audit trail: who did what. Events are only ever added."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import orjson
from sqlalchemy import Connection, case, func, insert, or_, select

from alphacut_services.store import sizes
from alphacut_services.store.database import now
from alphacut_services.store.errors import NotFoundError
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.roles import Role
from alphacut_services.store.tables.access import audit_events

# A plan can hold a million values, so a page leaves larger snapshots to be read one at a time.
LISTED_SNAPSHOT_BYTES = 65_536

_INSERT = insert(audit_events)
_EVENT = audit_events.c
_HEAD = [column for column in _EVENT if column.name not in ("tenant", "snapshot")]


@dataclass(frozen=True)
class Actor:
    """Known from a credential, never from a request's body. The service's own acts have no role."""

    tenant: str
    request_id: str | None = None
    key_id: str | None = None
    key_name: str | None = None
    role: Role | None = None

    @property
    def name(self) -> str | None:
        return self.key_name or self.key_id


@dataclass(frozen=True)
class Search:
    """`actor` is a name or a key's id. `since` is included, and `until` is not."""

    job_id: str | None = None
    problem_id: str | None = None
    batch_id: str | None = None
    action: str | None = None
    actor: str | None = None
    since: datetime | None = None
    until: datetime | None = None


def record(
    connection: Connection,
    actor: Actor,
    action: str,
    *,
    job_id: str | None = None,
    problem_id: str | None = None,
    batch_id: str | None = None,
    details: dict[str, Any] | None = None,
    snapshot: dict[str, Any] | None = None,
) -> None:
    """Call inside the act's own transaction. `details` is small; `snapshot` may be a whole plan."""
    who = {"actor": actor.name, "key_id": actor.key_id, "role": actor.role}
    what = {"job_id": job_id, "problem_id": problem_id, "batch_id": batch_id}
    row = {"id": new_id(), "tenant": actor.tenant, "at": now(), "request_id": actor.request_id}
    kept = {"details": details or {}, "snapshot": orjson.dumps(snapshot) if snapshot else None}
    sizes.check_row(connection, "The record of this act", *kept.values())
    connection.execute(_INSERT, {**row, "action": action, **who, **what, **kept})


def page(
    connection: Connection, tenant: str, before: str | None, limit: int, search: Search
) -> list[dict[str, Any]]:
    small = case((func.length(_EVENT.snapshot) <= LISTED_SNAPSHOT_BYTES, _EVENT.snapshot))
    query = select(*_HEAD, small.label("snapshot")).where(_EVENT.tenant == tenant)
    for name in ("job_id", "problem_id", "batch_id", "action"):
        if (wanted := getattr(search, name)) is not None:
            query = query.where(_EVENT[name] == wanted)
    if search.actor is not None:
        query = query.where(or_(_EVENT.actor == search.actor, _EVENT.key_id == search.actor))
    if search.since:
        query = query.where(_EVENT.at >= search.since)
    if search.until:
        query = query.where(_EVENT.at < search.until)
    if before:
        query = query.where(_EVENT.id < before)
    found = connection.execute(query.order_by(_EVENT.id.desc()).limit(limit))
    return [_document(row._asdict()) for row in found]


def get(connection: Connection, tenant: str, event_id: str) -> dict[str, Any]:
    query = select(*_HEAD, _EVENT.snapshot).where(_EVENT.tenant == tenant, _EVENT.id == event_id)
    if row := connection.execute(query).first():
        return _document(row._asdict())
    raise NotFoundError("event")


def _document(event: dict[str, Any]) -> dict[str, Any]:
    snapshot = event["snapshot"] and orjson.Fragment(event["snapshot"])
    # The names of columns are a subclass of str, which orjson refuses as keys.
    plain = {str(name): value for name, value in event.items()}
    return plain | {"snapshot": snapshot, "links": {"self": f"/v1/audit/{event['id']}"}}
