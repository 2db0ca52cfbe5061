"""Pages of jobs, newest first. Every filter has an index that gives its jobs in that order."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, exists, func, select

from alphacut_schemas.api.job_labels import Kind, label, words_of
from alphacut_services.store.identifiers import first_id_at
from alphacut_services.store.records import Job
from alphacut_services.store.tables.jobs import job_labels, jobs

_COLUMNS = ("status", "method", "problem_id", "batch_id", "from_job")
# Most of the jobs can share one value of these.
_WIDE_COLUMNS = ("tenant", "status", "method", "problem_id")
_MOST_WORDS = 10
# Labels are counted this far to find the rarest.
_COUNTED = 2000


@dataclass(frozen=True)
class JobFilter:
    cursor: str | None = None
    status: str | None = None
    method: str | None = None
    problem_id: str | None = None
    batch_id: str | None = None
    from_job: str | None = None
    name: str | None = None
    problem_name: str | None = None
    author: str | None = None
    search: str = ""
    metadata: Sequence[str] = ()
    since: datetime | None = None
    until: datetime | None = None

    def labels(self, tenant: str) -> list[int]:
        texts: list[tuple[Kind, str | None]] = [
            ("name", self.name),
            ("problem_name", self.problem_name),
            ("author", self.author),
        ]
        words = words_of(self.search)[:_MOST_WORDS] or [self.search.strip()]
        texts += [("word", word) for word in words]
        texts += [("metadata", pair) for pair in self.metadata]
        return [label(tenant, kind, text) for kind, text in texts if text]


def page(connection: Connection, tenant: str, wanted: JobFilter, limit: int) -> list[Job]:
    equal = {name: value for name in _COLUMNS if (value := getattr(wanted, name))}
    query, key, labels = select(jobs), jobs.c.id, wanted.labels(tenant)
    for name, value in {"tenant": tenant, **equal}.items():
        # An expression has no index. Given one, SQLite would prefer it to the label's, and sort.
        column = jobs.c[name].concat("") if labels and name in _WIDE_COLUMNS else jobs.c[name]
        query = query.where(column == value)
    if labels:
        if len(labels) > 1:
            labels.sort(key=lambda one: _count(connection, one))
        key = job_labels.c.job_id
        query = query.join(job_labels, key == jobs.c.id).where(job_labels.c.label == labels[0])
        for other in labels[1:]:
            also = job_labels.alias()
            query = query.where(exists().where(also.c.job_id == key, also.c.label == other))
    if wanted.cursor:
        query = query.where(key < wanted.cursor)
    # An id begins with the moment at which it was made.
    if wanted.since:
        query = query.where(key >= first_id_at(wanted.since.timestamp() - 1))
        query = query.where(jobs.c.created_at >= wanted.since)
    if wanted.until:
        query = query.where(key < first_id_at(wanted.until.timestamp() + 1))
        query = query.where(jobs.c.created_at < wanted.until)
    return [
        Job.from_row(row) for row in connection.execute(query.order_by(key.desc()).limit(limit))
    ]


def _count(connection: Connection, one: int) -> int:
    some = select(job_labels.c.label).where(job_labels.c.label == one).limit(_COUNTED).subquery()
    return connection.execute(select(func.count()).select_from(some)).scalar_one()
