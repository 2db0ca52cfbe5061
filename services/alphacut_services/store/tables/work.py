"""What workers keep while rounds run. Losing any of it loses no job and no result."""

from sqlalchemy import Column, Double, Index, Integer, LargeBinary, Table, Text

from alphacut_services.store.tables.base import Json, metadata
from alphacut_services.store.tables.jobs import job_key

# Of tenants that hold equally many workers, the one that is due first goes next.
turns = Table(
    "turns",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("due_at", Double, nullable=False),
)

interim_results = Table(
    "interim_results",
    metadata,
    job_key(),
    Column("outcome", Text, nullable=False),
    Column("message", Json, nullable=False),
    Column("summary", LargeBinary, nullable=False),
    Column("vectors", LargeBinary),
)

# What some pieces have in common. Digests are of content, so a second attempt finds the first's.
piece_sets = Table(
    "piece_sets",
    metadata,
    job_key(),
    Column("digest", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

pieces = Table(
    "pieces",
    metadata,
    job_key(),
    Column("digest", Text, primary_key=True),
    Column("set_digest", Text, nullable=False),
    Column("tenant", Text, nullable=False),
    Column("position", Integer, nullable=False),
    Column("state", Text, nullable=False),
    # The round's time limit, by the database's clock.
    Column("ends_at", Double, nullable=False),
    Column("lease", Text),
    Column("lease_until", Double),
    Column("content", LargeBinary, nullable=False),
    Column("answer", LargeBinary),
    Index("pieces_in_turn", "state", "tenant", "job_id", "position"),
)
