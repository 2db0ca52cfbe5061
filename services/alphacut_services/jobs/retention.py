"""Removes what has been kept long enough."""

from datetime import datetime

from sqlalchemy import Connection, delete, exists, select

from alphacut_services.store import batches, job_writes
from alphacut_services.store.identifiers import first_id_at
from alphacut_services.store.tables import jobs as tables

_BATCH = 200


def remove_some(connection: Connection, before: datetime) -> int:
    """Remove jobs and batches that ended before then, and inline problems that no job uses."""
    job, problem = tables.jobs.c, tables.problems.c
    # Ids sort by time, so the primary key narrows both searches.
    newest = first_id_at(before.timestamp())
    ended = select(job.id).where(job.id < newest, job.finished_at < before, job.batch_id.is_(None))
    job_ids = connection.scalars(ended.limit(_BATCH).with_for_update(skip_locked=True)).all()
    job_writes.remove(connection, job_ids)
    batch = tables.batches.c
    finished = select(batch.id).where(batch.id < newest, batch.finished_at < before).limit(1)
    if batch_id := connection.scalar(finished.with_for_update(skip_locked=True)):
        scenarios = connection.scalars(select(job.id).where(job.batch_id == batch_id)).all()
        job_writes.remove(connection, scenarios)
        batches.remove(connection, batch_id)
        job_ids = [*job_ids, *scenarios]
    unused = select(problem.id).where(
        problem.id < newest, problem.inline, ~exists().where(job.problem_id == problem.id)
    )
    some = unused.limit(_BATCH).with_for_update(skip_locked=True)
    removed = connection.execute(delete(tables.problems).where(problem.id.in_(some)))
    return len(job_ids) + removed.rowcount
