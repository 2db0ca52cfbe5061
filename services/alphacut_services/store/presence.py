"""Which workers are alive."""

from sqlalchemy import Connection, delete, func, insert, or_, select

from alphacut_services.store.database import Clock
from alphacut_services.store.tables import workers

BEAT_SECONDS = 2.0
_GONE_AFTER_SECONDS = 4 * BEAT_SECONDS

_GONE = workers.c.seen_at < Clock() - _GONE_AFTER_SECONDS


def leave(connection: Connection, worker_id: str) -> None:
    """Remove this worker, and any that died without a word."""
    stale = select(workers.c.id).where(or_(workers.c.id == worker_id, _GONE))
    unlocked = stale.with_for_update(skip_locked=True)
    connection.execute(delete(workers).where(workers.c.id.in_(unlocked)))


def beat(connection: Connection, worker_id: str) -> None:
    leave(connection, worker_id)
    connection.execute(insert(workers).values(id=worker_id, seen_at=Clock()))


def alive(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(workers).where(~_GONE)).scalar_one()
