"""Who may call the service, and what they did."""

from sqlalchemy import Column, Index, LargeBinary, Table, Text

from alphacut_services.store.tables.base import Json, Moment, metadata

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("name", Text),
    Column("digest", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    Column("role", Text, nullable=False, server_default="admin"),
    Column("expires_at", Moment),
    Index("api_keys_by_digest", "digest", unique=True),
)

# No foreign keys: an event outlives what it is about.
audit_events = Table(
    "audit_events",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("at", Moment, nullable=False),
    Column("action", Text, nullable=False),
    Column("actor", Text),
    Column("key_id", Text),
    Column("role", Text),
    Column("request_id", Text),
    Column("job_id", Text),
    Column("problem_id", Text),
    Column("batch_id", Text),
    Column("details", Json, nullable=False),
    Column("snapshot", LargeBinary),
    Index("audit_events_by_tenant", "tenant", "id"),
    Index("audit_events_by_job", "job_id", "tenant", "id"),
)
