"""Which workers are alive."""

import socket

from sqlalchemy import Connection, delete, func, insert, or_, select

from alphacut_services.store.database import Clock
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.tables.monitoring import workers

BEAT_SECONDS = 2.0
_GONE_AFTER_SECONDS = 4 * BEAT_SECONDS

_GONE = workers.c.seen_at < Clock() - _GONE_AFTER_SECONDS


def new_worker_id() -> str:
    return f"{new_id()}@{socket.gethostname()}"


def leave(connection: Connection, worker_id: str) -> None:
    """Remove this worker, and any that died without a word."""
    stale = select(workers.c.id).where(or_(workers.c.id == worker_id, _GONE))
    unlocked = stale.with_for_update(skip_locked=True)
    connection.execute(delete(workers).where(workers.c.id.in_(unlocked)))


def beat(connection: Connection, worker_id: str) -> None:
    leave(connection, worker_id)
    connection.execute(insert(workers).values(id=worker_id, seen_at=Clock()))


def alive(connection: Connection, host: str | None = None) -> int:
    query = select(func.count()).select_from(workers).where(~_GONE)
    if host:
        query = query.where(workers.c.id.endswith(f"@{host}", autoescape=True))
    return connection.execute(query).scalar_one()
