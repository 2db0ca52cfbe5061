"""The statements that change jobs. Only `alphacut_services.jobs` may use them."""

import secrets
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.store import idempotency
from alphacut_services.store.database import Clock, now
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.records import Job
from alphacut_services.store.tables.base import Moment
from alphacut_services.store.tables.jobs import jobs

_INSERT = insert(jobs).returning(jobs)
_UPDATE = update(jobs).where(jobs.c.id == bindparam("job_id")).returning(jobs)
_NEXT = (
    select(jobs.c.id)
    .where(jobs.c.status == JobStatus.QUEUED)
    .order_by(jobs.c.priority.desc(), jobs.c.queued_at)
    .limit(1)
    .with_for_update(skip_locked=True)
    .scalar_subquery()
)
_CLAIM = (
    update(jobs)
    .where(jobs.c.id == _NEXT)
    .values(
        status=JobStatus.RUNNING,
        attempts=jobs.c.attempts + 1,
        lease=bindparam("new_lease"),
        lease_until=Clock() + bindparam("seconds"),
        updated_at=bindparam("moment", type_=Moment),
        started_at=func.coalesce(jobs.c.started_at, bindparam("moment", type_=Moment)),
    )
    .returning(jobs)
)
_HELD = (
    jobs.c.id == bindparam("job_id"),
    jobs.c.lease == bindparam("held"),
    jobs.c.lease_until > Clock(),
)
_LOCK_HELD = select(jobs.c.id).where(*_HELD).with_for_update()
_RENEW = update(jobs).where(*_HELD).values(lease_until=Clock() + bindparam("seconds"))


def fresh_round() -> dict[str, Any]:
    """The columns of a job whose next round has just been asked for."""
    counts = {"attempts": 0, "progress_done": 0, "progress_total": 0}
    return {**counts, "known_long": False, "queued_at": now()}


def add(connection: Connection, **columns: Any) -> Job:
    moment = now()
    row = {"id": new_id(), "status": JobStatus.QUEUED, "round": 0, **fresh_round(), **columns}
    added = connection.execute(_INSERT, {**row, "created_at": moment, "updated_at": moment})
    return Job.from_row(added.one())


def change(connection: Connection, job: Job, **columns: Any) -> Job:
    changes = {"job_id": job.id, "updated_at": now(), **columns}
    return Job.from_row(connection.execute(_UPDATE, changes).one())


def remove(connection: Connection, job_ids: Sequence[str]) -> None:
    connection.execute(delete(jobs).where(jobs.c.id.in_(job_ids)))
    idempotency.forget(connection, job_ids)


def claim(connection: Connection, seconds: float) -> Job | None:
    """Take the queued job with the highest priority that has waited longest."""
    lease = {"new_lease": secrets.token_hex(16), "seconds": seconds, "moment": now()}
    row = connection.execute(_CLAIM, lease).first()
    return Job.from_row(row) if row else None


def renew(connection: Connection, job: Job, seconds: float, progress: tuple[int, int]) -> bool:
    held = {"job_id": job.id, "held": job.lease, "seconds": seconds}
    done = {"progress_done": progress[0], "progress_total": progress[1]}
    return bool(connection.execute(_RENEW, held | done).rowcount)


def lock_if_held(connection: Connection, job: Job) -> bool:
    return connection.scalar(_LOCK_HELD, {"job_id": job.id, "held": job.lease}) is not None


def lock_expired(connection: Connection) -> list[Job]:
    expired = (jobs.c.status == JobStatus.RUNNING, jobs.c.lease_until <= Clock())
    query = select(jobs).where(*expired).limit(100).with_for_update(skip_locked=True)
    return [Job.from_row(row) for row in connection.execute(query)]
