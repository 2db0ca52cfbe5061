"""Cancels and deletes jobs."""

from alphacut_schemas.api.job_status import ENDED, JobStatus
from alphacut_services.jobs.service import Caller, Service
from alphacut_services.jobs.transitions import move
from alphacut_services.store import job_writes, jobs
from alphacut_services.store.errors import ConflictError
from alphacut_services.store.records import Job


def cancel(service: Service, caller: Caller, job_id: str) -> Job:
    with service.database.write() as connection:
        job = jobs.get(connection, caller.tenant, job_id, locked=True)
        if job.status not in ENDED:
            # This ends the lease, and the worker stops its solver when it fails to renew.
            job = move(connection, job, JobStatus.CANCELLED)
        elif job.status != JobStatus.CANCELLED:
            raise ConflictError(f"The job has already {job.status}.")
    service.broker.announce_settled(job_id)
    return job


def delete(service: Service, caller: Caller, job_id: str) -> None:
    with service.database.write() as connection:
        job = jobs.get(connection, caller.tenant, job_id, locked=True)
        if job.status not in ENDED:
            raise ConflictError(f"The job has not ended: it is {job.status}. Cancel it first.")
        job_writes.remove(connection, [job_id])
