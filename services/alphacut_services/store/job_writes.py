"""The statements that change jobs. Only `alphacut_services.jobs` may use them."""

import secrets
from collections.abc import Sequence
from typing import Any

from sqlalchemy import (
    Connection,
    Executable,
    Select,
    bindparam,
    delete,
    func,
    insert,
    select,
    update,
)

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.store import idempotency, labels
from alphacut_services.store.database import Clock, now
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.records import Job
from alphacut_services.store.tables.base import Moment
from alphacut_services.store.tables.jobs import jobs

_INSERT = insert(jobs).returning(jobs)
_UPDATE = update(jobs).where(jobs.c.id == bindparam("job_id")).returning(jobs)
_QUEUED = select(jobs.c.id).where(jobs.c.status == JobStatus.QUEUED)
_IN_TURN = _QUEUED.order_by(jobs.c.priority.desc(), jobs.c.queued_at)


def _claiming(queued: Select[str]) -> Executable:
    first = queued.limit(1).with_for_update(skip_locked=True).scalar_subquery()
    return (
        update(jobs)
        .where(jobs.c.id == first)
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


_CLAIM_ANY = _claiming(_IN_TURN)
_CLAIM_OF_TENANT = _claiming(_IN_TURN.where(jobs.c.tenant == bindparam("whose")))
_CLAIM_NAMED = _claiming(_QUEUED.where(jobs.c.id == bindparam("job_id"), ~jobs.c.known_long))


def fresh_round() -> dict[str, Any]:
    """The columns of a job whose next round has just been asked for."""
    counts = {"attempts": 0, "progress_done": 0, "progress_total": 0}
    return {**counts, "known_long": False, "queued_at": now()}


def add(connection: Connection, **columns: Any) -> Job:
    return add_all(connection, [columns])[0]


def add_all(connection: Connection, each: Sequence[dict[str, Any]]) -> list[Job]:
    """Their ids, and their places in the queue, are in the order given."""
    rows, moment = [], now()
    first = {"status": JobStatus.QUEUED, "round": 0, "created_at": moment, "updated_at": moment}
    for job_id, columns in zip(sorted(new_id() for _ in each), each, strict=True):
        rows.append({"id": job_id, **first, **fresh_round(), **columns})
    added = [Job.from_row(row) for row in connection.execute(_INSERT, rows)]
    labels.add(connection, added)
    return sorted(added, key=lambda job: job.id)


def change(connection: Connection, job: Job, **columns: Any) -> Job:
    changes = {"job_id": job.id, "updated_at": now(), **columns}
    return Job.from_row(connection.execute(_UPDATE, changes).one())


def remove(connection: Connection, job_ids: Sequence[str]) -> None:
    connection.execute(delete(jobs).where(jobs.c.id.in_(job_ids)))
    idempotency.forget(connection, job_ids)


def claim(connection: Connection, tenant: str, seconds: float) -> Job | None:
    """Take the tenant's queued job with the highest priority that has waited longest."""
    return _claim(connection, _CLAIM_OF_TENANT, seconds, whose=tenant)


def claim_any(connection: Connection, seconds: float) -> Job | None:
    return _claim(connection, _CLAIM_ANY, seconds)


def claim_named(connection: Connection, job_id: str, seconds: float) -> Job | None:
    return _claim(connection, _CLAIM_NAMED, seconds, job_id=job_id)


def _claim(
    connection: Connection, claiming: Executable, seconds: float, **which: str
) -> Job | None:
    lease = {"new_lease": secrets.token_hex(16), "seconds": seconds, "moment": now()}
    row = connection.execute(claiming, lease | which).first()
    return Job.from_row(row) if row else None
