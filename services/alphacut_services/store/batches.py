"""Stored batches. A batch's scenarios are its jobs, in the order of their ids."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from alphacut_services.store import idempotency
from alphacut_services.store.database import now
from alphacut_services.store.errors import NotFoundError
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.records import Batch, Job, Scenario
from alphacut_services.store.tables.jobs import batches, jobs

_CHANGE = update(batches).where(batches.c.id == bindparam("batch_id")).returning(batches)
_COUNT_ONE = _CHANGE.values(ended=batches.c.ended + 1)
_RUNNING = select(batches.c.id).where(
    batches.c.id.in_(bindparam("batch_ids", expanding=True)), batches.c.finished_at.is_(None)
)


def add(connection: Connection, **columns: Any) -> Batch:
    row = {"id": new_id(), "ended": 0, "created_at": now(), **columns}
    return Batch(**connection.execute(insert(batches).returning(batches), row).one()._asdict())


def get(connection: Connection, tenant: str, batch_id: str) -> Batch:
    if row := connection.execute(select(batches).filter_by(tenant=tenant, id=batch_id)).first():
        return Batch(**row._asdict())
    raise NotFoundError("batch")


def page(connection: Connection, tenant: str, before: str | None, limit: int) -> list[Batch]:
    query = select(batches).filter_by(tenant=tenant).order_by(batches.c.id.desc()).limit(limit)
    query = query.where(batches.c.id < before) if before else query
    return [Batch(**row._asdict()) for row in connection.execute(query)]


def scenarios(connection: Connection, batch: Batch) -> list[Scenario]:
    query = select(*(jobs.c[name] for name in Scenario.__slots__)).filter_by(batch_id=batch.id)
    return [Scenario(*row) for row in connection.execute(query.order_by(jobs.c.id))]


def lock_jobs(connection: Connection, batch: Batch) -> list[Job]:
    """Workers lock a job and then its batch, so all the jobs must be locked before the batch is."""
    query = select(jobs).filter_by(batch_id=batch.id).order_by(jobs.c.id).with_for_update()
    return [Job.from_row(row) for row in connection.execute(query)]


def count_ended(connection: Connection, batch_id: str) -> Batch:
    """One more of its jobs has ended."""
    row = connection.execute(_COUNT_ONE, {"batch_id": batch_id}).one()
    if row.ended == row.total:
        row = connection.execute(_CHANGE, {"batch_id": batch_id, "finished_at": now()}).one()
    return Batch(**row._asdict())


def still_running(connection: Connection, batch_ids: Sequence[str]) -> set[str]:
    return set(connection.scalars(_RUNNING, {"batch_ids": batch_ids}))


def remove(connection: Connection, batch_id: str) -> None:
    """Its jobs have been removed."""
    connection.execute(delete(batches).filter_by(id=batch_id))
    idempotency.forget(connection, [batch_id])
