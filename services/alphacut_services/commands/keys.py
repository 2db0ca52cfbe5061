"""`alphacut keys`: API keys and their tenants."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from alphacut_services.commands.setup import (
    data_dir_option,
    prepare_schema,
    read_settings,
    transaction,
)

if TYPE_CHECKING:
    from sqlalchemy import Connection


@contextmanager
def _database(data_dir: Path) -> Iterator["Connection"]:
    settings = read_settings(data_dir)
    # A key may be made before the first `serve`, but a shared database is migrated on purpose.
    prepare_schema(settings, migrate=str(settings.database_url).startswith("sqlite"))
    with transaction(settings) as connection:
        yield connection


def _label(context: click.Context, parameter: click.Parameter, text: str | None) -> str | None:
    if text is not None and not (re.fullmatch(r"\S(.{0,98}\S)?", text) and text.isprintable()):
        raise click.BadParameter("use 1 to 100 printable characters, with no space at the ends")
    return text


@click.group()
def keys() -> None:
    """Create, list and revoke API keys."""


@keys.command()
@click.option("--tenant", required=True, callback=_label, help="Whose problems and jobs it sees.")
@click.option("--name", callback=_label, help="Who holds it. Rounds show this as their author.")
@data_dir_option
def create(tenant: str, name: str | None, data_dir: Path) -> None:
    """Print a new key. It is stored hashed, and cannot be shown again."""
    from alphacut_services.store import keys as stored

    with _database(data_dir) as connection:
        key_id, key = stored.create(connection, tenant, name)
    click.echo(f"Created key {key_id} for the tenant {tenant}.", err=True)
    click.echo(key)


@keys.command("list")
@click.option("--tenant", help="Only this tenant's.")
@data_dir_option
def list_keys(tenant: str | None, data_dir: Path) -> None:
    """List keys: id, tenant, date, state and name, with tabs between."""
    from alphacut_services.store import keys as stored

    with _database(data_dir) as connection:
        found = stored.everything(connection)
    for key in found:
        if tenant in (None, key.tenant):
            state = "revoked" if key.revoked_at else "active"
            click.echo(f"{key.id}\t{key.tenant}\t{key.created_at:%F}\t{state}\t{key.name or ''}")


@keys.command()
@click.argument("key")
@data_dir_option
def revoke(key: str, data_dir: Path) -> None:
    """Revoke KEY, given as its id or in full. It stops working at once."""
    from alphacut_services.store import keys as stored

    with _database(data_dir) as connection:
        if not key.isprintable() or not stored.revoke(connection, key):
            raise click.ClickException("There is no such key. `alphacut keys list` shows the ids.")
    click.echo("Revoked.", err=True)
