"""Webhooks that are still to be delivered, and the secrets that sign them."""

import base64
import secrets
from collections.abc import Sequence
from typing import Any

import orjson
from sqlalchemy import Connection, Row, delete, func, insert, select, text, update

from alphacut_services.store import counters
from alphacut_services.store.database import Clock
from alphacut_services.store.documents import job_event
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.tables.webhooks import outbox, webhook_secrets

Message = Row[*tuple[Any, ...]]

_ADD_SECRET = text(
    "INSERT INTO webhook_secrets (tenant, secret) VALUES (:tenant, :secret) ON CONFLICT DO NOTHING"
)


def add(connection: Connection, job: Row[*tuple[Any, ...]]) -> None:
    row = {"id": new_id(), "tenant": job.tenant, "job_id": job.id, "url": job.webhook_url}
    body = orjson.dumps(job_event(job), option=orjson.OPT_UTC_Z)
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
    return connection.execute(taken.where(outbox.c.id == first).returning(outbox)).first()


def postpone(connection: Connection, message: Message, seconds: float) -> None:
    later = update(outbox).values(due_at=Clock() + seconds)
    connection.execute(later.where(outbox.c.id == message.id))
    counters.count_event(connection, counters.WEBHOOKS, "retried")


def close(connection: Connection, message: Message, outcome: str) -> None:
    connection.execute(delete(outbox).where(outbox.c.id == message.id))
    counters.count_event(connection, counters.WEBHOOKS, outcome)


def pending(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(outbox)).scalar_one()


def signing_secret(connection: Connection, tenant: str) -> str:
    """Made on first use. Each tenant has its own, so none can forge another's webhooks."""
    fresh = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    connection.execute(_ADD_SECRET, {"tenant": tenant, "secret": fresh})
    query = select(webhook_secrets.c.secret).where(webhook_secrets.c.tenant == tenant)
    return str(connection.execute(query).scalar_one())
