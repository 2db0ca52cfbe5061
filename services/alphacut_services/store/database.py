"""Connections and transactions, with what differs between SQLite and PostgreSQL."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import orjson
from sqlalchemy import Connection, Double, Engine, create_engine, event, exc, make_url, text
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

# The database is unreachable, locked, full or overloaded, and may come back.
DATABASE_ERRORS = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_POOL_SIZE = 10
_WAIT_SECONDS = 10
# Finding that PostgreSQL is frozen takes up to 5 s, and a request must have its answer within 10.
_POSTGRESQL_POOL_SECONDS = 4
# The first with RETURNING.
_OLDEST_SQLITE = (3, 35)


class Clock(FunctionElement[float]):
    """The database's time in seconds. Leases use it, so workers' clocks need not agree."""

    type = Double()
    inherit_cache = True


@compiles(Clock, "postgresql")
def _postgresql_clock(element: Clock, compiler: Any, **kwargs: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


@compiles(Clock)
def _sqlite_clock(element: Clock, compiler: Any, **kwargs: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


def now() -> datetime:
    return datetime.now(UTC)


def _engine(url: str, **options: Any) -> Engine:
    return create_engine(
        url,
        pool_size=_POOL_SIZE,
        max_overflow=0,
        pool_use_lifo=True,
        hide_parameters=True,
        json_serializer=lambda value: orjson.dumps(value).decode(),
        json_deserializer=orjson.loads,
        **options,
    )


def _sqlite_engine(url: str) -> Engine:
    engine = _engine(
        url,
        pool_timeout=_WAIT_SECONDS,
        connect_args={"timeout": _WAIT_SECONDS, "isolation_level": None},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, record: Any) -> None:
        for pragma in ("journal_mode=WAL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql_engine(url: str) -> Engine:
    # Imported here, so that a service on SQLite does not load psycopg.
    from alphacut_services.store.postgresql import WatchfulConnection

    defaults = {"tcp_user_timeout": _WAIT_SECONDS * 1000, "keepalives_idle": 10}
    defaults |= {} if os.environ.get("PGCONNECT_TIMEOUT") else {"connect_timeout": 2}
    given = make_url(url).query
    limits = {name: value for name, value in defaults.items() if name not in given}
    engine = _engine(
        url,
        pool_timeout=_POSTGRESQL_POOL_SECONDS,
        pool_pre_ping=True,
        connect_args=limits | {"client_encoding": "utf8"},
    )

    @event.listens_for(engine, "do_connect")
    def connect(dialect: Any, record: Any, arguments: Any, parameters: Any) -> Any:
        return WatchfulConnection.connect(*arguments, **parameters)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, record: Any) -> None:
        # A process that freezes inside a transaction must not hold its locks for ever.
        connection.execute(f"SET idle_in_transaction_session_timeout = '{_WAIT_SECONDS}s'")
        connection.execute(f"SET lock_timeout = '{_WAIT_SECONDS}s'")
        connection.commit()

    return engine


def _tell_sqlite(connection: Connection, statement: str) -> None:
    """For a statement with no result, which SQLAlchemy takes far longer over than SQLite does."""
    try:
        connection.connection.cursor().execute(statement)
    except sqlite3.Error as error:
        raise exc.DBAPIError.instance(statement, None, error, sqlite3.Error) from error


class Database:
    def __init__(self, url: str) -> None:
        self.is_sqlite = url.startswith("sqlite")
        self.engine = _sqlite_engine(url) if self.is_sqlite else _postgresql_engine(url)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, durable: bool = True) -> Iterator[Connection]:
        """One transaction, committed if the block ends normally.

        Unless it is `durable`, the commit does not wait for the disk, and a power cut may undo it.
        That suits a lease: without it, the job is simply still queued.
        """
        with self.engine.begin() as connection:
            if self.is_sqlite:
                if connection.info.get("durable") is not durable:
                    level = "FULL" if durable else "NORMAL"
                    _tell_sqlite(connection, f"PRAGMA synchronous={level}")
                    connection.info["durable"] = durable
                # Taking the write lock later could fail at once, where this waits its turn.
                _tell_sqlite(connection, "BEGIN IMMEDIATE")
            elif not durable:
                connection.exec_driver_sql("SET LOCAL synchronous_commit = off")
            yield connection


def why_unfit(connection: Connection) -> str | None:
    """Why jobs would fail on this database, and what to do about it."""
    if connection.dialect.name == "sqlite":
        if sqlite3.sqlite_version_info >= _OLDEST_SQLITE:
            return None
        found = ".".join(map(str, sqlite3.sqlite_version_info))
        return (
            f"This Python has SQLite {found}, and Alphacut needs 3.35 or later. Use a Python with "
            "a newer SQLite, or set ALPHACUT_DATABASE_URL to a PostgreSQL database."
        )
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    if encoding == "UTF8":
        return None
    return (
        f"The database's encoding is {encoding}, which cannot hold every name; Alphacut needs "
        "UTF-8. Make one with `createdb --encoding UTF8 --template template0 NAME`, and move any "
        "data there with pg_dump and pg_restore."
    )


def lock(connection: Connection, name: str) -> None:
    """Let one transaction at a time past this point. On SQLite, `write` has seen to that."""
    if connection.dialect.name == "postgresql":
        connection.execute(text("SELECT pg_advisory_xact_lock(hashtext(:name))"), {"name": name})
