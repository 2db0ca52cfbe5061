"""Webhooks to deliver, and the secrets that sign them."""

from sqlalchemy import (
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from alphacut_services.store.tables.base import Moment, metadata

# No foreign key: deleting a job does not take back the news that it ended.
outbox = Table(
    "outbox",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("job_id", Text),
    Column("batch_id", Text),
    Column("url", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("due_at", Double, nullable=False),
    Column("body", LargeBinary, nullable=False),
    Index("outbox_by_due_time", "due_at"),
)

webhook_secrets = Table(
    "webhook_secrets",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("secret", Text, nullable=False),
    Column("previous", Text),
    Column("previous_until", Moment),
)
