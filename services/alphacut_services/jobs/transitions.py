"""The one way in which a job leaves a status, with all that must happen in the same transaction."""

from typing import Any

from sqlalchemy import Connection

from alphacut_schemas.api.job_status import BUSY, ENDED, TRANSITIONS, JobStatus
from alphacut_services.store import job_writes, outbox
from alphacut_services.store.database import now
from alphacut_services.store.records import Job


def move(connection: Connection, job: Job, status: JobStatus, **columns: Any) -> Job:
    """Change the status of a job that this transaction has locked, and end any lease on it.

    The webhook is written here, so that it is sent if and only if the change is committed.
    """
    if status not in TRANSITIONS.get(job.status, ()):
        raise ValueError(f"A job cannot go from {job.status} to {status}.")
    moment = now()
    changes = {"status": status, "updated_at": moment, "lease": None, "lease_until": None}
    changes |= {"prompt": None, "finished_at": moment if status in ENDED else None, **columns}
    moved = job_writes.change(connection, job, **changes)
    if moved.webhook_url and status not in BUSY:
        outbox.add(connection, moved)  # type: ignore[arg-type]
    return moved
