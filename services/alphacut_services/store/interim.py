"""The best result so far of a round that has not ended."""

from sqlalchemy import Connection, delete, insert, select

from alphacut_services.store.records import Job
from alphacut_services.store.rounds import Ending
from alphacut_services.store.tables.work import interim_results

_stored = interim_results.c


def put(connection: Connection, job: Job, best: Ending) -> None:
    drop(connection, job)
    row = {"job_id": job.id, "outcome": best.outcome, "message": best.message}
    result = {"summary": best.summary, "vectors": best.vectors}
    connection.execute(insert(interim_results), row | result)


def get(connection: Connection, job: Job) -> Ending | None:
    query = select(_stored.outcome, _stored.message, _stored.summary, _stored.vectors)
    row = connection.execute(query.where(_stored.job_id == job.id)).first()
    return Ending(*row) if row else None


def drop(connection: Connection, job: Job) -> None:
    connection.execute(delete(interim_results).where(_stored.job_id == job.id))
