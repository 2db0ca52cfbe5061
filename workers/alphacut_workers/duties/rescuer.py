"""Finds work that was lost with a worker or with the broker, and queues it again."""

from datetime import timedelta

import structlog

from alphacut_services.jobs import leases
from alphacut_services.runtime.broker import Broker
from alphacut_services.store import jobs
from alphacut_services.store.database import Database, now
from alphacut_workers.rounds.runner import announce

log = structlog.get_logger()

# A job younger than this may have its task on the way.
_OVERDUE = timedelta(seconds=1)
_TASKS_AT_ONCE = 1000


def rescue(database: Database, broker: Broker) -> None:
    cause = "the worker stopped answering"
    with database.write() as connection:
        expired = leases.lock_expired(connection)
        moved = [leases.lose(connection, job, "worker_lost", cause) for job in expired]
    for job in moved:
        log.warning("lease expired", job_id=job.id, request_id=job.request_id, status=job.status)
        announce(broker, job)
    with database.read() as connection:
        overdue = jobs.queued_before(connection, now() - _OVERDUE, _TASKS_AT_ONCE)
    if overdue:
        broker.wake_workers_for(overdue)
