"""Reads stored jobs. `job_writes` changes them."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, bindparam, func, select

from alphacut_schemas.api.job_status import BUSY, JobStatus
from alphacut_services.store.errors import NotFoundError
from alphacut_services.store.records import Job
from alphacut_services.store.tables.jobs import jobs

_OWN = select(jobs).where(jobs.c.tenant == bindparam("tenant"))
_GET = _OWN.where(jobs.c.id == bindparam("id"))
_GET_LOCKED = _GET.with_for_update()
_QUEUED = select(func.count()).where(
    jobs.c.tenant == bindparam("tenant"), jobs.c.status == JobStatus.QUEUED
)


def get(connection: Connection, tenant: str, job_id: str, locked: bool = False) -> Job:
    """`locked` keeps others from changing the job until this transaction ends."""
    query = _GET_LOCKED if locked else _GET
    if row := connection.execute(query, {"tenant": tenant, "id": job_id}).first():
        return Job.from_row(row)
    raise NotFoundError("job")


def queued_for(connection: Connection, tenant: str) -> int:
    return connection.execute(_QUEUED, {"tenant": tenant}).scalar_one()


def queued_before(connection: Connection, moment: datetime, at_most: int) -> int:
    waiting = select(jobs.c.queued_at).where(jobs.c.status == JobStatus.QUEUED)
    some = waiting.where(jobs.c.queued_at < moment).limit(at_most).subquery()
    return connection.execute(select(func.count()).select_from(some)).scalar_one()


def any_in(connection: Connection, status: JobStatus) -> bool:
    return connection.scalar(select(jobs.c.id).filter_by(status=status).limit(1)) is not None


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
