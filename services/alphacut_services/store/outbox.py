"""Webhooks that are still to be delivered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import orjson
from sqlalchemy import Connection, delete, func, insert, select, update

from alphacut_services.store import counters
from alphacut_services.store.database import Clock
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.tables.webhooks import outbox


@dataclass(frozen=True)
class Message:
    """An event about a job or a batch. `attempts` counts the one in hand."""

    id: str
    tenant: str
    job_id: str | None
    batch_id: str | None
    url: str
    attempts: int
    due_at: float
    body: bytes


def post(
    connection: Connection,
    tenant: str,
    url: str,
    event: Mapping[str, Any],
    *,
    job_id: str | None = None,
    batch_id: str | None = None,
) -> None:
    """Call inside the transaction that makes the change which `event` reports."""
    row = {"id": new_id(), "tenant": tenant, "job_id": job_id, "batch_id": batch_id, "url": url}
    body = orjson.dumps(event, option=orjson.OPT_UTC_Z)
    connection.execute(insert(outbox).values(**row, attempts=0, due_at=Clock(), body=body))


def any_due(connection: Connection) -> bool:
    due = select(outbox.c.id).where(outbox.c.due_at <= Clock())
    return connection.scalar(due.limit(1)) is not None


def claim(
    connection: Connection, seconds: float, not_to: Sequence[str] = (), not_for: Sequence[str] = ()
) -> Message | None:
    """Take the message that has been due longest. If its sender dies, it falls due again.

    It passes over URLs that start with one of `not_to`, and the tenants in `not_for`.
    """
    due = select(outbox.c.id).where(outbox.c.due_at <= Clock()).order_by(outbox.c.due_at)
    passed_over = (outbox.c.url.startswith(origin, autoescape=True) for origin in not_to)
    due = due.where(outbox.c.tenant.not_in(not_for), *(~match for match in passed_over))
    first = due.limit(1).with_for_update(skip_locked=True).scalar_subquery()
    taken = update(outbox).values(attempts=outbox.c.attempts + 1, due_at=Clock() + seconds)
    row = connection.execute(taken.where(outbox.c.id == first).returning(outbox)).first()
    return Message(**row._asdict()) if row else None


def postpone(connection: Connection, message: Message, seconds: float) -> None:
    later = update(outbox).values(due_at=Clock() + seconds)
    connection.execute(later.where(outbox.c.id == message.id))
    counters.count_event(connection, counters.WEBHOOKS, "retried")


def close(connection: Connection, message: Message, outcome: str) -> None:
    connection.execute(delete(outbox).where(outbox.c.id == message.id))
    counters.count_event(connection, counters.WEBHOOKS, outcome)


def pending(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(outbox)).scalar_one()
