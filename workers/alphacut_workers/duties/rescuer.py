"""Finds work that was lost with a worker or with the broker, and queues it again."""

from datetime import timedelta

import structlog

from alphacut_services.jobs import endings
from alphacut_services.jobs.transitions import announce
from alphacut_services.runtime.broker import Broker
from alphacut_services.store import jobs, leases, pieces
from alphacut_services.store.database import Database, now

log = structlog.get_logger()

# A job younger than this may have its task on the way.
_OVERDUE = timedelta(seconds=1)
# A worker that is woken takes work until there is none, so this only has to reach them all.
_TASKS_AT_ONCE = 100


def rescue(database: Database, broker: Broker) -> None:
    cause = "the worker stopped answering"
    with database.write() as connection:
        expired = leases.lock_expired(connection)
        moved = [endings.lose(connection, job, "worker_lost", cause) for job in expired]
    for job in moved:
        log.warning("lease expired", job_id=job.id, request_id=job.request_id, status=job.status)
        announce(broker, job)
    with database.read() as connection:
        overdue = jobs.queued_before(connection, now() - _OVERDUE, _TASKS_AT_ONCE)
        overdue += pieces.count_open(connection, _TASKS_AT_ONCE - overdue)
    if overdue:
        broker.wake_workers_for(overdue)
