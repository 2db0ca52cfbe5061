"""Stops, cancels and deletes jobs."""

from alphacut_schemas.api.job_status import BUSY, ENDED, JobStatus
from alphacut_services.jobs import trail
from alphacut_services.jobs.service import Caller, Service
from alphacut_services.jobs.transitions import move
from alphacut_services.store import job_writes, jobs
from alphacut_services.store.errors import ConflictError
from alphacut_services.store.records import Job


def stop(service: Service, caller: Caller, job_id: str) -> Job:
    """End the round in hand as its time limit would. The worker sees this when it renews."""
    with service.database.write() as connection:
        job = jobs.get(connection, caller.tenant, job_id, locked=True)
        if job.status == JobStatus.QUEUED and not job.best_so_far:
            raise ConflictError("The round has not started, so it has no plan. Cancel the job.")
        # A round that has just ended by itself is what the caller wanted.
        if job.status in BUSY and not job.stopping:
            job = job_writes.change(connection, job, stopping=True)
            trail.record(connection, caller, "stop", job, round=job.round + 1)
    return job


def cancel(service: Service, caller: Caller, job_id: str) -> Job:
    with service.database.write() as connection:
        job = jobs.get(connection, caller.tenant, job_id, locked=True)
        if job.status not in ENDED:
            # This ends the lease, and the worker stops its solver when it fails to renew.
            job = move(connection, job, JobStatus.CANCELLED)
            trail.record(connection, caller, "cancel", job)
        elif job.status != JobStatus.CANCELLED:
            raise ConflictError(f"The job has already {job.status}.")
    service.broker.announce_settled(job_id)
    return job


def delete(service: Service, caller: Caller, job_id: str) -> None:
    with service.database.write() as connection:
        job = jobs.get(connection, caller.tenant, job_id, locked=True)
        if job.batch_id:
            raise ConflictError(f"The job is a scenario. Delete its batch, {job.batch_id}.")
        if job.status not in ENDED:
            raise ConflictError(f"The job has not ended: it is {job.status}. Cancel it first.")
        job_writes.remove(connection, [job_id])
        trail.record(connection, caller, "delete", job, status=job.status)
