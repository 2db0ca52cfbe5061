"""A worker's hold on a round. Only the holder of an unexpired lease can write."""

from dataclasses import replace
from enum import Enum, auto

from sqlalchemy import Connection, bindparam, select, update

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.store.database import Clock
from alphacut_services.store.records import Job
from alphacut_services.store.tables.jobs import jobs

_HELD = (
    jobs.c.id == bindparam("job_id"),
    jobs.c.lease == bindparam("held"),
    jobs.c.lease_until > Clock(),
)
_LOCK_HELD = select(jobs.c.stopping, jobs.c.best_so_far).where(*_HELD).with_for_update()
_RENEW = (
    update(jobs)
    .where(*_HELD)
    .values(lease_until=Clock() + bindparam("seconds"))
    .returning(jobs.c.stopping)
)


class Hold(Enum):
    HELD = auto()
    # It is still held, but the user has asked for the round to end now.
    STOPPING = auto()
    # The job was cancelled, or given to another worker.
    LOST = auto()

    @classmethod
    def of(cls, stopping: bool | None) -> "Hold":
        return cls.LOST if stopping is None else cls.STOPPING if stopping else cls.HELD


def renew(connection: Connection, job: Job, seconds: float, progress: tuple[int, int]) -> Hold:
    held = {"job_id": job.id, "held": job.lease, "seconds": seconds}
    done = {"progress_done": progress[0], "progress_total": progress[1]}
    return Hold.of(connection.scalar(_RENEW, held | done))


def lock_if_held(connection: Connection, job: Job) -> Job | None:
    """The fence: the job as it now stands, if this worker may still write for its round."""
    held = connection.execute(_LOCK_HELD, {"job_id": job.id, "held": job.lease}).first()
    if held is None:
        return None
    is_same = (job.stopping, job.best_so_far) == (held.stopping, held.best_so_far)
    return job if is_same else replace(job, **held._asdict())


def lock_expired(connection: Connection) -> list[Job]:
    expired = (jobs.c.status == JobStatus.RUNNING, jobs.c.lease_until <= Clock())
    query = select(jobs).where(*expired).limit(100).with_for_update(skip_locked=True)
    return [Job.from_row(row) for row in connection.execute(query)]
