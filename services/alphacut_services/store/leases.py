"""A worker's hold on a round. Only the holder of an unexpired lease can write."""

import secrets
from collections.abc import Sequence

from sqlalchemy import Connection, bindparam, func, select, update

from alphacut_services.store import counters, jobs, rounds
from alphacut_services.store.database import Clock, now
from alphacut_services.store.jobs import Job
from alphacut_services.store.rounds import Ending
from alphacut_services.store.tables import jobs as tables
from alphacut_services.store.tables.base import Moment
from alphacut_services.store.tables.jobs import JobStatus

MAX_ATTEMPTS = 3

_job = tables.jobs.c
_NEXT = (
    select(_job.id)
    .where(_job.status == JobStatus.QUEUED)
    .order_by(_job.priority.desc(), _job.queued_at)
    .limit(1)
    .with_for_update(skip_locked=True)
    .scalar_subquery()
)
_CLAIM = (
    update(tables.jobs)
    .where(_job.id == _NEXT)
    .values(
        status=JobStatus.RUNNING,
        attempts=_job.attempts + 1,
        lease=bindparam("new_lease"),
        lease_until=Clock() + bindparam("seconds"),
        updated_at=bindparam("moment", type_=Moment),
        started_at=func.coalesce(_job.started_at, bindparam("moment", type_=Moment)),
    )
    .returning(tables.jobs)
)
_HELD = (
    _job.id == bindparam("job_id"),
    _job.lease == bindparam("held"),
    _job.lease_until > Clock(),
)
_LOCK_HELD = select(_job.id).where(*_HELD).with_for_update()
_RENEW = update(tables.jobs).where(*_HELD).values(lease_until=Clock() + bindparam("seconds"))


def claim(connection: Connection, seconds: float) -> Job | None:
    """Take the queued job with the highest priority that has waited longest."""
    lease = {"new_lease": secrets.token_hex(16), "seconds": seconds, "moment": now()}
    return connection.execute(_CLAIM, lease).first()


def renew(connection: Connection, job: Job, seconds: float, progress: tuple[int, int]) -> bool:
    """False when the job was cancelled or given to another worker."""
    held = {"job_id": job.id, "held": job.lease, "seconds": seconds}
    done = {"progress_done": progress[0], "progress_total": progress[1]}
    return bool(connection.execute(_RENEW, held | done).rowcount)


def lock_if_held(connection: Connection, job: Job) -> bool:
    """The fence. `finish`, `lose` and `hand_back` may follow only when this is true."""
    return connection.scalar(_LOCK_HELD, {"job_id": job.id, "held": job.lease}) is not None


def lock_expired(connection: Connection) -> Sequence[Job]:
    expired = (_job.status == JobStatus.RUNNING, _job.lease_until <= Clock())
    query = select(tables.jobs).where(*expired).limit(100).with_for_update(skip_locked=True)
    return connection.execute(query).all()


def finish(connection: Connection, job: Job, ending: Ending, steps: int = 1) -> Job:
    counters.count_round(connection, job.method, ending.outcome, ending.seconds)
    if ending.error and job.round == 0:
        return jobs.move(connection, job, JobStatus.FAILED, error=ending.error)
    prompt = rounds.add(connection, job, ending)
    return jobs.move(
        connection,
        job,
        JobStatus.AWAITING_FEEDBACK if job.interactive else JobStatus.SUCCEEDED,
        round=job.round + 1,
        outcome=ending.outcome,
        prompt=prompt if job.interactive else None,
        error=ending.error,
        progress_done=steps,
        progress_total=steps,
    )


def lose(connection: Connection, job: Job, code: str, cause: str) -> Job:
    """The attempt died. Try again, unless it was the last."""
    if job.attempts >= MAX_ATTEMPTS:
        message = f"All {MAX_ATTEMPTS} attempts were lost. In the last, {cause}."
        return finish(connection, job, Ending.failure(code, message))
    counters.count_event(connection, counters.RESCUES, code)
    return jobs.move(connection, job, JobStatus.QUEUED, progress_done=0)


def hand_back(connection: Connection, job: Job) -> Job:
    """The worker is being stopped, which is not the job's fault and costs it no attempt."""
    return jobs.move(connection, job, JobStatus.QUEUED, progress_done=0, attempts=job.attempts - 1)
