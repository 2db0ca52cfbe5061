"""Who may call the service."""

from sqlalchemy import (
    Column,
    Index,
    Table,
    Text,
)

from alphacut_services.store.tables.base import Moment, metadata

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("name", Text),
    Column("digest", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    Index("api_keys_by_digest", "digest", unique=True),
)
