"""Problems, the jobs on them, and their rounds."""

from enum import StrEnum

from sqlalchemy import (
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from alphacut_services.store.tables.base import Json, Moment, metadata


class JobStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    AWAITING_FEEDBACK = "awaiting_feedback"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


BUSY = (JobStatus.QUEUED, JobStatus.RUNNING)

ENDED = (JobStatus.SUCCEEDED, JobStatus.FAILED, JobStatus.CANCELLED)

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
    Index("jobs_by_tenant", "tenant", "id"),
    Index("jobs_by_status", "tenant", "status", "id"),
    Index("jobs_by_method", "tenant", "method", "id"),
    Index("jobs_by_problem", "problem_id", "tenant", "id"),
)

Index("jobs_in_turn", jobs.c.status, jobs.c.priority.desc(), jobs.c.queued_at)

rounds = Table(
    "rounds",
    metadata,
    Column("job_id", Text, ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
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

# A key lives as long as the problem or job that its request made or answered.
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
