"""The index by which jobs are found. `alphacut_schemas.api.job_labels` says what goes in it."""

from collections.abc import Iterable

from sqlalchemy import Connection, insert, select

from alphacut_schemas.api.job_labels import label, labels_of
from alphacut_services.store.records import Job
from alphacut_services.store.tables.jobs import job_labels

_INSERT = insert(job_labels)


def add(connection: Connection, jobs: Iterable[Job]) -> None:
    rows = [
        {"job_id": job.id, "label": one}
        for job in jobs
        for one in labels_of(job.tenant, job.name, job.problem_name, [job.author], job.metadata)
    ]
    if rows:
        connection.execute(_INSERT, rows)


def add_author(connection: Connection, job: Job, author: str | None) -> None:
    """The job is locked."""
    if author:
        row = {"job_id": job.id, "label": label(job.tenant, "author", author)}
        if connection.scalar(select(job_labels.c.label).filter_by(**row)) is None:
            connection.execute(_INSERT, row)
