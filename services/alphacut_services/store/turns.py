"""Who is waiting for a worker, and who holds how many."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from sqlalchemy import Connection, Dialect, TextClause, bindparam, column, func, select, text

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.store.database import Clock
from alphacut_services.store.tables.jobs import IS_REVISED, jobs
from alphacut_services.store.tables.work import turns

# A tenant that has just used a worker for long goes last among equals, but for no longer than this.
_LONGEST_REST_SECONDS = 60.0

# One step in an index for each tenant, however many jobs it has queued.
_WAITING = text("""
    WITH RECURSIVE waiting (tenant) AS (
        SELECT min(tenant) FROM jobs WHERE status = 'queued'
        UNION ALL
        SELECT (SELECT min(tenant) FROM jobs WHERE status = 'queued' AND tenant > waiting.tenant)
        FROM waiting WHERE waiting.tenant IS NOT NULL
    )
    SELECT tenant, TRUE FROM waiting WHERE tenant IS NOT NULL
    UNION ALL
    SELECT DISTINCT tenant, FALSE FROM pieces WHERE state = 'open'
""").columns(column("tenant"), column("is_round"))
_RUNNING = (
    select(jobs.c.tenant, func.count())
    .where(jobs.c.status == JobStatus.RUNNING)
    .group_by(jobs.c.tenant)
)
_DUE = select(turns).where(turns.c.tenant.in_(bindparam("tenants", expanding=True)))
_QUEUED = select(jobs.c.id, jobs.c.known_long, jobs.c.queued_at, jobs.c.round).limit(1)
_FIRST = _QUEUED.where(
    jobs.c.status == JobStatus.QUEUED, jobs.c.tenant == bindparam("tenant")
).order_by(jobs.c.priority.desc(), jobs.c.queued_at)
_FIRST_REVISED = _QUEUED.where(
    # Through `||`, the tenant cannot lead the search to the index of all its queued jobs.
    text(IS_REVISED),
    jobs.c.tenant + "" == bindparam("tenant"),
    ~jobs.c.known_long,
).order_by(jobs.c.queued_at)


@dataclass(frozen=True)
class Waiting:
    with_rounds: set[str]
    with_pieces: set[str]

    @property
    def tenants(self) -> set[str]:
        return self.with_rounds | self.with_pieces


@dataclass(frozen=True)
class Queued:
    id: str
    known_long: bool
    queued_at: datetime
    round: int


def waiting(connection: Connection) -> Waiting:
    found = Waiting(set(), set())
    for tenant, is_round in connection.execute(_WAITING):
        (found.with_rounds if is_round else found.with_pieces).add(tenant)
    return found


def rounds_running(connection: Connection) -> Counter[str]:
    return Counter(dict(connection.execute(_RUNNING).all()))


def due_times(connection: Connection, tenants: set[str]) -> dict[str, float]:
    found = connection.execute(_DUE, {"tenants": list(tenants)})
    return dict.fromkeys(tenants, 0.0) | dict(found.all())


def first_queued(connection: Connection, tenant: str) -> Queued | None:
    row = connection.execute(_FIRST, {"tenant": tenant}).first()
    return Queued(*row) if row else None


def first_revised(connection: Connection, tenant: str) -> Queued | None:
    """Of the rounds that feedback asked for, and that are not known to be long."""
    row = connection.execute(_FIRST_REVISED, {"tenant": tenant}).first()
    return Queued(*row) if row else None


def charge(connection: Connection, tenant: str, seconds: float) -> None:
    """A tenant rests for as long as it worked, so short rounds get as much time as long ones."""
    rest = {"tenant": tenant, "rest": min(seconds, _LONGEST_REST_SECONDS)}
    connection.execute(_charging(connection.dialect), rest)


@cache
def _charging(dialect: Dialect) -> TextClause:
    """SQLite and PostgreSQL spell this alike, but for the clock."""
    clock = Clock().compile(dialect=dialect)
    return text(
        f"INSERT INTO turns (tenant, due_at) VALUES (:tenant, {clock} + :rest)"
        " ON CONFLICT (tenant) DO UPDATE SET due_at = excluded.due_at"
    )
