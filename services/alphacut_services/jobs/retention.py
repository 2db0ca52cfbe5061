"""Removes what has been kept long enough."""

from datetime import datetime

from sqlalchemy import Connection, delete, exists, select

from alphacut_services.store import job_writes
from alphacut_services.store.identifiers import first_id_at
from alphacut_services.store.tables import jobs as tables

_BATCH = 200


def remove_batch(connection: Connection, before: datetime) -> int:
    """Remove some jobs that ended before then, and inline problems that no job uses any more."""
    job, problem = tables.jobs.c, tables.problems.c
    # Ids sort by time, so the primary key narrows both searches.
    newest = first_id_at(before.timestamp())
    ended = select(job.id).where(job.id < newest, job.finished_at < before)
    job_ids = connection.scalars(ended.limit(_BATCH).with_for_update(skip_locked=True)).all()
    job_writes.remove(connection, job_ids)
    unused = select(problem.id).where(
        problem.id < newest, problem.inline, ~exists().where(job.problem_id == problem.id)
    )
    batch = unused.limit(_BATCH).with_for_update(skip_locked=True)
    removed = connection.execute(delete(tables.problems).where(problem.id.in_(batch)))
    return len(job_ids) + removed.rowcount
