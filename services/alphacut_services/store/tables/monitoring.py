"""What probes and metrics read."""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    Table,
    Text,
)

from alphacut_services.store.tables.base import metadata

workers = Table(
    "workers",
    metadata,
    Column("id", Text, primary_key=True),
    Column("seen_at", Double, nullable=False),
)

counters = Table(
    "counters",
    metadata,
    Column("name", Text, primary_key=True),
    Column("method", Text, primary_key=True),
    Column("outcome", Text, primary_key=True),
    Column("bucket", Double, primary_key=True),
    Column("count", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
)
