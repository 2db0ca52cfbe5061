"""Problems, the batches and jobs on them, and their rounds."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    false,
    text,
)

from alphacut_schemas.api.job_status import JobStatus as JobStatus
from alphacut_services.store.tables.base import Json, Moment, metadata

# Large values come last in a table, so that SQLite can read the rest of a row without them.
problems = Table(
    "problems",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("inline", Boolean, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("summary", Json, nullable=False),
    Column("content", LargeBinary, nullable=False),
    Index("problems_by_tenant", "tenant", "id"),
)

batches = Table(
    "batches",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("problem_id", Text, ForeignKey("problems.id"), nullable=False),
    # How many scenarios it has, and how many of their jobs have ended.
    Column("total", Integer, nullable=False),
    Column("ended", Integer, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("finished_at", Moment),
    Column("name", Json),
    Column("webhook_url", Text),
    Column("metadata", Json),
    Index("batches_by_tenant", "tenant", "id"),
    Index("batches_by_problem", "problem_id"),
)


def _partial_index(name: str, *columns: str, where: str) -> Index:
    return Index(name, *columns, sqlite_where=text(where), postgresql_where=text(where))


# A query must spell this out, with no parameters, to use the index that has it.
IS_REVISED = "round > 0 AND status = 'queued'"

# Triggers refuse a status, or a change of status, that `alphacut_schemas.api.job_status` lacks.
jobs = Table(
    "jobs",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("problem_id", Text, ForeignKey("problems.id"), nullable=False),
    Column("method", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("interactive", Boolean, nullable=False),
    Column("solver", Text, nullable=False),
    Column("time_limit", Double, nullable=False),
    Column("mip_gap", Double, nullable=False),
    Column("priority", Integer, nullable=False),
    # The latest finished round, or 0.
    Column("round", Integer, nullable=False),
    Column("outcome", Text),
    Column("progress_done", Integer, nullable=False),
    Column("progress_total", Integer, nullable=False),
    # Of the round in hand: how often it was claimed, and the lease that fences its result.
    Column("attempts", Integer, nullable=False),
    Column("lease", Text),
    Column("lease_until", Double),
    Column("request_id", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("updated_at", Moment, nullable=False),
    Column("queued_at", Moment, nullable=False),
    Column("started_at", Moment),
    Column("finished_at", Moment),
    # Who asked for the round in hand, how, and from which round.
    Column("origin", Json, nullable=False),
    Column("prompt", Json),
    Column("decision", Json),
    Column("error", Json),
    Column("webhook_url", Text),
    Column("uncertainty", Json),
    Column("metadata", Json),
    Column("options", Json, nullable=False),
    Column("batch_id", Text, ForeignKey("batches.id")),
    # No foreign key: a job still says where it came from when that job has been deleted.
    Column("from_job", Text),
    Column("from_job_round", Integer),
    Column("simulate", Integer),
    # Of the round in hand: it outlasted the express lane; its user asked it to stop.
    Column("known_long", Boolean, nullable=False, server_default=false()),
    Column("stopping", Boolean, nullable=False, server_default=false()),
    Column("name", Json),
    Column("problem_name", Json),
    Column("author", Json),
    # While a long round runs: the objective values of its interim result, and when it came.
    Column("best_so_far", Json),
    # Of the accepted plan, else the latest recommended one, so that a list reads no result.
    Column("objectives", Json),
    Column("hold_rate", Double),
    # One patch to the stored problem, with the effect of all that led to the round in hand.
    Column("changes", Json),
    Index("jobs_by_tenant", "tenant", "id"),
    Index("jobs_by_status", "tenant", "status", "id"),
    Index("jobs_by_method", "tenant", "method", "id"),
    Index("jobs_by_problem", "problem_id", "tenant", "id"),
    _partial_index("jobs_by_batch", "batch_id", "id", where="batch_id IS NOT NULL"),
    _partial_index("jobs_by_source", "from_job", "id", where="from_job IS NOT NULL"),
    _partial_index("jobs_revised", "status", "queued_at", where=IS_REVISED),
)

Index("jobs_in_turn", jobs.c.status, jobs.c.priority.desc(), jobs.c.queued_at)
Index("jobs_in_tenant_turn", jobs.c.status, jobs.c.tenant, jobs.c.priority.desc(), jobs.c.queued_at)


def job_key() -> Column[str]:
    """The first column of a table whose rows go when their job does."""
    return Column("job_id", Text, ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)


job_labels = Table(
    "job_labels",
    metadata,
    job_key(),
    Column("label", BigInteger, primary_key=True),
    Index("jobs_by_label", "label", "job_id"),
)

rounds = Table(
    "rounds",
    metadata,
    job_key(),
    Column("number", Integer, primary_key=True),
    Column("outcome", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("finished_at", Moment, nullable=False),
    Column("origin", Json, nullable=False),
    Column("prompt", Json, nullable=False),
    Column("error", Json),
    Column("options", Json, nullable=False),
    Column("format", Integer, nullable=False),
    # The round that holds this one's vectors: itself, or an earlier one with the same plans.
    Column("vectors_in", Integer, nullable=False),
    Column("summary", LargeBinary, nullable=False),
    Column("vectors", LargeBinary),
)

# For a round that has either. In `rounds`, SQLite could reach them only by way of the vectors.
round_inputs = Table(
    "round_inputs",
    metadata,
    job_key(),
    Column("number", Integer, primary_key=True),
    Column("uncertainty", Json),
    Column("changes", Json),
)

# A key lives as long as the problem, job or batch that its request made or answered.
idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("route", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("resource_id", Text, nullable=False),
    Index("idempotency_keys_by_resource", "resource_id"),
)
