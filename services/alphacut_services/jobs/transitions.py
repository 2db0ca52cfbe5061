"""The one way in which a job leaves a status, with all that must happen in the same transaction."""

from typing import Any

from sqlalchemy import Connection

from alphacut_schemas.api.job_status import BUSY, ENDED, TRANSITIONS, JobStatus
from alphacut_services.runtime.broker import Broker
from alphacut_services.store import batches, interim, job_writes, outbox, pieces
from alphacut_services.store.database import now
from alphacut_services.store.documents import batch_event, job_event
from alphacut_services.store.records import Job


def move(connection: Connection, job: Job, status: JobStatus, **columns: Any) -> Job:
    """Change the status of a job that this transaction has locked, and end any lease on it.

    The webhook is written here, so that it is sent if and only if the change is committed.
    """
    if status not in TRANSITIONS.get(job.status, ()):
        raise ValueError(f"A job cannot go from {job.status} to {status}.")
    moment = now()
    changes = {"status": status, "updated_at": moment, "lease": None, "lease_until": None}
    changes |= {"prompt": None, "finished_at": moment if status in ENDED else None}
    if job.status in BUSY and status in BUSY:
        pieces.drop_untouched(connection, job)
    elif job.status in BUSY:
        pieces.drop_all(connection, job)
        if job.best_so_far:
            interim.drop(connection, job)
        changes |= {"stopping": False, "best_so_far": None}
    moved = job_writes.change(connection, job, **changes | columns)
    if moved.webhook_url and status not in BUSY:
        outbox.post(connection, moved.tenant, moved.webhook_url, job_event(moved), job_id=moved.id)
    if moved.batch_id and status in ENDED:
        batch = batches.count_ended(connection, moved.batch_id)
        if batch.finished_at and batch.webhook_url:
            event = batch_event(batch, batches.scenarios(connection, batch))
            outbox.post(connection, batch.tenant, batch.webhook_url, event, batch_id=batch.id)
    return moved


def announce(broker: Broker, job: Job, may_end_batch: bool = True) -> None:
    """After the commit, tell whoever is waiting for the job's new state."""
    if job.status == JobStatus.QUEUED:
        broker.wake_worker()
    else:
        broker.announce_settled(job.id)
        if job.batch_id and may_end_batch:
            broker.announce_settled(job.batch_id)
