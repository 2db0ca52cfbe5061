"""Stored jobs: reading them, and the one way in which their state changes."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, bindparam, delete, func, insert, select, update

from alphacut_services.store import idempotency, outbox
from alphacut_services.store.database import now
from alphacut_services.store.errors import NotFoundError
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.tables.jobs import BUSY, ENDED, JobStatus, jobs

Job = Row[*tuple[Any, ...]]

_OWN = select(jobs).where(jobs.c.tenant == bindparam("tenant"))
_GET = _OWN.where(jobs.c.id == bindparam("id"))
_GET_LOCKED = _GET.with_for_update()
_INSERT = insert(jobs).returning(jobs)
_UPDATE = update(jobs).where(jobs.c.id == bindparam("job_id")).returning(jobs)
_QUEUED = select(func.count()).where(
    jobs.c.tenant == bindparam("tenant"), jobs.c.status == JobStatus.QUEUED
)


def fresh_round() -> dict[str, Any]:
    """The columns of a job whose next round has just been asked for."""
    return {"attempts": 0, "progress_done": 0, "progress_total": 0, "queued_at": now()}


def add(connection: Connection, **columns: Any) -> Job:
    moment = now()
    row = {"id": new_id(), "status": JobStatus.QUEUED, "round": 0, **fresh_round(), **columns}
    return connection.execute(_INSERT, {**row, "created_at": moment, "updated_at": moment}).one()


def get(connection: Connection, tenant: str, job_id: str, locked: bool = False) -> Job:
    """`locked` keeps others from changing the job until this transaction ends."""
    query = _GET_LOCKED if locked else _GET
    if job := connection.execute(query, {"tenant": tenant, "id": job_id}).first():
        return job
    raise NotFoundError("job")


def page(
    connection: Connection, tenant: str, before: str | None, limit: int, filters: Mapping[str, str]
) -> Sequence[Job]:
    query = _OWN.where(jobs.c.id < before) if before else _OWN
    query = query.filter_by(**filters).order_by(jobs.c.id.desc()).limit(limit)
    return connection.execute(query, {"tenant": tenant}).all()


def move(connection: Connection, job: Job, status: JobStatus, **columns: Any) -> Job:
    """Change the state of a job that this transaction has locked, and end any lease on it.

    The webhook is written here, so that it is sent if and only if the change is committed.
    """
    moment = now()
    changes = {"status": status, "updated_at": moment, "lease": None, "lease_until": None}
    changes |= {"prompt": None, "finished_at": moment if status in ENDED else None, **columns}
    moved = connection.execute(_UPDATE, {"job_id": job.id, **changes}).one()
    if moved.webhook_url and status not in BUSY:
        outbox.add(connection, moved)
    return moved


def remove(connection: Connection, job_ids: Sequence[str]) -> None:
    connection.execute(delete(jobs).where(jobs.c.id.in_(job_ids)))
    idempotency.forget(connection, job_ids)


def queued_for(connection: Connection, tenant: str) -> int:
    return connection.execute(_QUEUED, {"tenant": tenant}).scalar_one()


def queued_before(connection: Connection, moment: datetime, at_most: int) -> int:
    waiting = select(jobs.c.queued_at).where(jobs.c.status == JobStatus.QUEUED)
    some = waiting.where(jobs.c.queued_at < moment).limit(at_most).subquery()
    return connection.execute(select(func.count()).select_from(some)).scalar_one()


def still_busy(connection: Connection, job_ids: Sequence[str]) -> set[str]:
    found = connection.execute(select(jobs.c.id, jobs.c.status).where(jobs.c.id.in_(job_ids)))
    return {job.id for job in found if job.status in BUSY}


def open_jobs(connection: Connection) -> dict[str, tuple[int, datetime]]:
    """For each state short of an end: how many jobs, and since when the oldest was queued."""
    query = (
        select(jobs.c.status, func.count(), func.min(jobs.c.queued_at))
        .where(jobs.c.status.in_([*BUSY, JobStatus.AWAITING_FEEDBACK]))
        .group_by(jobs.c.status)
    )
    return {status: (count, oldest) for status, count, oldest in connection.execute(query)}
