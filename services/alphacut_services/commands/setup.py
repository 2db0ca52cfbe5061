"""What commands do first: read the settings, and open a database whose schema is right.

Libraries are imported where they are used, so that `alphacut --help` answers at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from alphacut_services.runtime.settings import Settings

DEFAULT_DATA_DIR = Path("alphacut-data")

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default=DEFAULT_DATA_DIR,
    envvar="ALPHACUT_DATA_DIR",
    show_default=True,
    help="Where the SQLite database lives, unless ALPHACUT_DATABASE_URL is set.",
)


class DatabaseUnusableError(click.ClickException):
    """It could not be opened or reached."""


def read_settings(data_dir: Path | None = None, **overrides: Any) -> "Settings":
    """With `data_dir`, the database defaults to a SQLite file there."""
    from pydantic import ValidationError

    from alphacut_services.runtime.logs import configure_logs
    from alphacut_services.runtime.settings import Settings
    from alphacut_services.runtime.urls import sqlite_url

    try:
        settings = Settings(**{name: value for name, value in overrides.items() if value})
    except ValidationError as error:
        faults = (f"ALPHACUT_{str(one['loc'][0]).upper()}: {one['msg']}" for one in error.errors())
        raise click.ClickException("\n".join(faults)) from None
    if settings.database_url is None:
        if data_dir is None:
            raise click.ClickException("Set ALPHACUT_DATABASE_URL, or use `alphacut serve`.")
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise click.ClickException(f"Cannot make {data_dir}: {error.strerror}.") from None
        url = sqlite_url(data_dir / "alphacut.db")
        settings = settings.model_copy(update={"database_url": url})
    configure_logs(settings)
    return settings


@contextmanager
def transaction(settings: "Settings") -> Iterator["Connection"]:
    from sqlalchemy.exc import DBAPIError

    from alphacut_services.store.database import Database, why_unfit

    database = Database(str(settings.database_url))
    try:
        with database.write() as connection:
            if reason := why_unfit(connection):
                raise click.ClickException(reason)
            yield connection
    except DBAPIError as error:
        raise DatabaseUnusableError(f"Cannot use the database: {error.orig}") from None
    finally:
        database.engine.dispose()


def prepare_schema(settings: "Settings", migrate: bool) -> None:
    import alphacut_migrations as migrations
    from alphacut_services.store.database import lock

    known = migrations.known_revisions()
    with transaction(settings) as connection:
        if connection.dialect.name == "postgresql":
            # A migration may wait, and pause, for longer than a request is allowed to.
            for limit in ("idle_in_transaction_session_timeout", "lock_timeout"):
                connection.exec_driver_sql(f"SET LOCAL {limit} = 0")
        lock(connection, "schema migration")
        current = migrations.current_revision(connection)
        if current == known[0]:
            return
        if current is not None and current not in known:
            raise click.ClickException(
                f"A later release of Alphacut wrote this database (schema {current}). Upgrade."
            )
        if not migrate:
            raise click.ClickException("The database is not up to date. Run `alphacut migrate`.")
        migrations.upgrade(connection)
